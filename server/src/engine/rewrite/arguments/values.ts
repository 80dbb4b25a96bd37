// Parsers for the values of options. A malformed value throws `OptionValueError`.
import { type ByteString, toByteString, toText } from '../../bytes';
import {
  type AddressChange,
  type CompressionChange,
  COMPRESSIONS,
  type NewSymbol,
  type NoteKind,
  SECTION_FLAGS,
  type SectionFile,
  type SectionFlag,
  type SectionRename,
  type Subsystem,
} from '../edit';
import type { NameSyntax } from '../names';

/** The caller adds the option's name and value to the message. */
export class OptionValueError extends Error {}

const SUBSYSTEMS = new Map([
  ['native', 1],
  ['windows', 2],
  ['console', 3],
  ['posix', 7],
  ['efi_application', 10],
  ['efi-app', 10],
  ['efi_boot_service_driver', 11],
  ['efi-bsd', 11],
  ['efi_runtime_driver', 12],
  ['efi-rtd', 12],
  ['efi_rom', 13],
  ['boot_application', 16],
]);

const SYMBOL_FLAGS = {
  binding: ['global', 'local', 'weak'],
  visibility: ['default', 'hidden', 'protected'],
  type: ['file', 'section', 'object', 'function', 'indirect-function'],
} as const;
/** GNU objcopy accepts these flags, which mean nothing in ELF. */
const IGNORED_SYMBOL_FLAG = /^(debug|constructor|warning|indirect|synthetic|unique-object|before.*)$/s;

/** Parses a number that is decimal, or has the prefix `0x`, `0b`, `0o` or `0`. */
export function unsigned(text: string, bits = 64): bigint {
  if (!/^(0x[\da-f]+|0b[01]+|0o?[0-7]+|0|[1-9]\d*)$/i.test(text))
    throw new OptionValueError(`'${text}' is not a number`);
  const value = BigInt(text.replace(/^0(?=\d)/, '0o'));
  if (value >> BigInt(bits)) throw new OptionValueError(`${text} does not fit in ${bits} bits`);
  return value;
}

export function signed(text: string): bigint {
  return text.startsWith('-') ? -unsigned(text.slice(1)) : unsigned(text);
}

export function oneOf<Choice extends string>(choices: readonly Choice[], text: string): Choice {
  if (choices.includes(text as Choice)) return text as Choice;
  throw new OptionValueError(`'${text}' is not one of ${choices.join(', ')}`);
}

/** Splits `text` at its first `=`. */
export function assignment(text: string): [name: ByteString, value: string] {
  const at = text.indexOf('=');
  if (at < 0) throw new OptionValueError("it has no '='");
  return [toByteString(text.slice(0, at)), text.slice(at + 1)];
}

export function sectionFile(text: string): SectionFile {
  const [section, file] = assignment(text);
  if (file === '') throw new OptionValueError('it names no file');
  return { section, file };
}

export function sectionFlags(list: string): SectionFlag[] {
  return list.split(',').map((flag) => oneOf(SECTION_FLAGS, flag.toLowerCase()));
}

export function sectionRename(text: string): SectionRename {
  const [from, rest] = assignment(text);
  const [to, ...flags] = rest.split(',');
  return { from, to: toByteString(to), flags: flags.length > 0 ? sectionFlags(flags.join(',')) : undefined };
}

export function addressChange(text: string, syntax: NameSyntax): AddressChange {
  const [, pattern, sign, digits] = /^(.+)([=+-])([^=+-]*)$/s.exec(text) ?? [];
  if (sign === undefined) throw new OptionValueError("it needs a section, then '=', '+' or '-', then a number");
  const value = sign === '-' ? -unsigned(digits) : unsigned(digits);
  return { sections: { text: toByteString(pattern), syntax }, relative: sign !== '=', value };
}

export function loadAddressShift(text: string): bigint {
  if (!/^\*[+-]/.test(text))
    throw new OptionValueError("only all sections can be moved, with '*+NUMBER' or '*-NUMBER'");
  return signed(text.replace(/^\*\+?/, ''));
}

export function compressionChange(text: string, syntax: NameSyntax): CompressionChange {
  const [pattern, format] = assignment(text);
  if (syntax === 'wildcard' && pattern.startsWith('!'))
    throw new OptionValueError("the section may not start with '!'");
  return { sections: { text: pattern, syntax }, format: oneOf([...COMPRESSIONS, 'none'], format) };
}

export function noteKind(text: string): NoteKind {
  const slash = text.indexOf('/');
  if (slash === 0) throw new OptionValueError('the owner is empty');
  const type = Number(unsigned(text.slice(slash + 1), 32));
  return slash < 0 ? { type } : { owner: toByteString(text.slice(0, slash)), type };
}

export function newSymbol(text: string): NewSymbol {
  const [name, rest] = assignment(text);
  const colon = rest.indexOf(':');
  if (colon === 0) throw new OptionValueError('the section is empty');
  const [value, ...written] = rest.slice(colon + 1).split(',');
  const flags = written.map((flag) => flag.toLowerCase()).filter((flag) => !IGNORED_SYMBOL_FLAG.test(flag));
  for (const flag of flags) oneOf(Object.values(SYMBOL_FLAGS).flat(), flag);
  const last = <Choice extends string>(choices: readonly Choice[]): Choice | undefined =>
    flags.findLast((flag): flag is Choice => choices.includes(flag as Choice));
  return {
    name,
    section: colon < 0 ? undefined : toByteString(rest.slice(0, colon)),
    value: unsigned(value),
    binding: last(SYMBOL_FLAGS.binding),
    type: last(SYMBOL_FLAGS.type),
    visibility: last(SYMBOL_FLAGS.visibility),
  };
}

/** Parses `--subsystem`. A version from an `earlier` occurrence stays unless this occurrence gives another. */
export function subsystem(text: string, earlier: Subsystem | undefined): Subsystem {
  const [, name, major, minor] = /^([^:]*)(?::(\d*)(?:\.(\d*))?)?$/.exec(text) ?? [];
  if (name === undefined) throw new OptionValueError('the version is not MAJOR or MAJOR.MINOR');
  const id = SUBSYSTEMS.get(oneOf([...SUBSYSTEMS.keys()], name))!;
  return major ? { id, major: Number(major), minor: Number(minor ?? 0) } : { ...earlier, id };
}

export function quoted(name: ByteString): string {
  return `'${toText(name)}'`;
}
