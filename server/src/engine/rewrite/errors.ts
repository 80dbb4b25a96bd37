import { type ByteSource, type ByteString, InputError, toText } from '../bytes';

/** Returns a template tag that makes an error about `source`. Interpolated strings are names, and are quoted. */
export function editError(
  source: ByteSource,
): (text: TemplateStringsArray, ...values: (ByteString | number)[]) => InputError {
  return (text, ...values) => {
    const shown = values.map((value) => (typeof value === 'string' ? `'${toText(value)}'` : value));
    return new InputError({ file: source.name }, String.raw({ raw: text }, ...shown));
  };
}

export function missingSection(source: ByteSource, name: ByteString): InputError {
  return editError(source)`section ${name} not found`;
}

/** Refuses new contents for a section that cannot grow. */
export function checkReplacement(source: ByteSource, name: ByteString, capacity: number, contents: ByteSource): void {
  if (capacity === 0) throw editError(source)`section ${name} has no contents to replace`;
  if (contents.size <= capacity) return;
  throw editError(source)`section ${name} cannot grow from ${capacity} bytes to ${contents.size}`;
}
