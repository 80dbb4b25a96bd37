import { type ByteString, toText } from '../bytes/byte-string';
import { InputError } from '../bytes/error';
import type { ByteSource } from '../bytes/source';
import type { EditField } from './edit';

/** These ask for no change by themselves, so a format that has nothing of their kind accepts them too. */
export const PERMISSIVE_FIELDS: readonly EditField[] = [
  'allowBrokenLinks',
  'keepFileSymbols',
  'newSymbolVisibility',
  'skipNoteCheck',
];

/** A template tag for an error about `source`. The strings put into it are names from the file. */
export function refusal(
  source: ByteSource,
): (text: TemplateStringsArray, ...values: (ByteString | number)[]) => InputError {
  return (text, ...values) => {
    const shown = values.map((value) => (typeof value === 'string' ? `'${toText(value)}'` : value));
    return new InputError({ file: source.name }, String.raw({ raw: text }, ...shown));
  };
}

export function missingSection(source: ByteSource, name: ByteString): InputError {
  return refusal(source)`section ${name} not found`;
}

/** Refuses new contents for a section that cannot grow. */
export function checkReplacement(source: ByteSource, name: ByteString, room: number, contents: ByteSource): void {
  if (room === 0) throw refusal(source)`section ${name} has no contents to replace`;
  if (contents.size <= room) return;
  throw refusal(source)`section ${name} cannot grow from ${room} bytes to ${contents.size}`;
}
