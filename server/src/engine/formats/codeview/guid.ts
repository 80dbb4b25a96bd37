export const GUID_SIZE = 16;

/** Formats a GUID as Windows does: `{4156350B-A086-49A2-896F-9988FAE52FF0}`. */
export function formatGuid(bytes: Buffer): string {
  const digits = swapFields(bytes).toString('hex').toUpperCase();
  return `{${digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}}`;
}

export function parseGuid(text: string): Buffer | undefined {
  if (!/^\{[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\}$/i.test(text)) return undefined;
  return swapFields(Buffer.from(text.replace(/[{}-]/g, ''), 'hex'));
}

/** The first three fields are stored little-endian. */
function swapFields(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  copy.subarray(0, 4).swap32();
  copy.subarray(4, 8).swap16();
  return copy;
}
