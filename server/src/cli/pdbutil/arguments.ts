import { extname } from 'node:path';
import { type ParsedOptions, spelling, UsageError } from '../../engine/arguments/options';

export function inputPaths({ positionals }: ParsedOptions<string>): readonly string[] {
  if (positionals.length === 0) throw new UsageError('no input file');
  return positionals;
}

export function onlyInput(options: ParsedOptions<string>): string {
  const [path, extra] = inputPaths(options);
  if (extra !== undefined) throw new UsageError(`only one input file is taken, so '${extra}' is one too many`);
  return path;
}

export function wholeNumbers<Name extends string>(options: ParsedOptions<Name>, name: Name): number[] {
  return options.values(name).map((text) => parseWholeNumber(text, name));
}

/** Parses a decimal number, or a hexadecimal, binary or octal number with C's prefixes. */
export function parseWholeNumber(text: string, option: string): number {
  const value = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(text) ? Number(text.replace(/^0(?=\d)/, '0o')) : NaN;
  if (!Number.isSafeInteger(value)) throw new UsageError(`${spelling(option)} takes a whole number, not '${text}'`);
  return value;
}

/** Returns the value of `--pdb`, or else the input's path with its extension replaced by `ending`. */
export function outputPath(options: ParsedOptions<'pdb'>, input: string, ending: string): string {
  const path = options.value('pdb') ?? input.slice(0, input.length - extname(input).length) + ending;
  if (!options.has('pdb') && (input === '-' || path === input)) throw new UsageError('name the output with --pdb');
  return path;
}
