// Whether the instruction before an address is a call. That tells a return address from any other.

/** Enough for the longest call instruction, without its prefixes. */
export const CALL_BYTES = 7;

/** At most one in this many code addresses follows what looks like a call by chance. */
export const CHANCE_OF_CALL = 20;

const X86_CALL_RELATIVE = 0xe8;
const X86_GROUP_5 = 0xff;
const X86_CALL_INDIRECT = 2;

/** Each takes the `CALL_BYTES` bytes before the address. */
const CHECKS: Readonly<Record<string, ((before: Buffer, address: bigint) => boolean) | undefined>> = {
  x86_64: endsInX86Call,
  i386: endsInX86Call,
  aarch64: (before, address) => address % 4n === 0n && isArm64Call(before.readUInt32LE(CALL_BYTES - 4)),
};

/** Undefined for a processor whose calls are not known here. */
export function callCheckFor(architecture: string): ((before: Buffer, address: bigint) => boolean) | undefined {
  return CHECKS[architecture];
}

function endsInX86Call(before: Buffer): boolean {
  if (before[CALL_BYTES - 5] === X86_CALL_RELATIVE) return true;
  for (let length = 2; length <= CALL_BYTES; length++) {
    const [opcode, modRm, sib] = before.subarray(CALL_BYTES - length);
    const isCall = opcode === X86_GROUP_5 && ((modRm >> 3) & 7) === X86_CALL_INDIRECT;
    if (isCall && 2 + operandBytes(modRm, sib) === length) return true;
  }
  return false;
}

/** The bytes that follow a ModR/M byte. */
function operandBytes(modRm: number, sib: number | undefined): number {
  const [mod, rm] = [modRm >> 6, modRm & 7];
  if (mod === 3) return 0;
  const hasSib = rm === 4;
  const hasNoBase = (hasSib ? (sib ?? 0) & 7 : rm) === 5;
  return Number(hasSib) + (mod === 1 ? 1 : mod === 2 || hasNoBase ? 4 : 0);
}

/** BL, or BLR with or without pointer authentication. */
function isArm64Call(word: number): boolean {
  return word >>> 26 === 0b100101 || (word & 0xfefff000) >>> 0 === 0xd63f0000;
}
