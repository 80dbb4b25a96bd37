// The names under which sources are shown, and those of the files that are written for them.
import { createHash } from 'node:crypto';
import { asByteString, type ByteString, type FileSystem, toByteString, toText } from '../../../engine/bytes';
import type { GcovOptions } from './options';

const SEPARATOR = /[\\/]/;

export function withoutSourcePrefix(name: ByteString, options: GcovOptions): ByteString {
  const prefix = toByteString(options.value('source-prefix') ?? '');
  return prefix !== '' && name.startsWith(prefix) && SEPARATOR.test(name.charAt(prefix.length))
    ? name.slice(prefix.length + 1)
    : name;
}

/** Drops `.` and repeated slashes. gcov drops `folder/..` only if the folder is there. */
export function gccCanonicalPath(recorded: ByteString, files: FileSystem): ByteString {
  const root = recorded.startsWith('/') ? '/' : '';
  const kept: string[] = [];
  let lastUp = -1;
  for (const part of recorded.split(process.platform === 'win32' ? SEPARATOR : '/')) {
    if (part === '' || part === '.') continue;
    if (part !== '..') kept.push(part);
    else if (kept.length - 1 > lastUp && files.stat(toText(asByteString(root + kept.join('/'))))) kept.pop();
    else lastUp = kept.push(part) - 1;
  }
  return asByteString(root + kept.join('/'));
}

export function llvmListingName(source: ByteString, main: ByteString, options: GcovOptions): ByteString {
  const parts = [
    ...(options.flag('long-file-names') && source !== main ? [flatten(main, options)] : []),
    flatten(source, options),
    ...(options.flag('hash-filenames') ? [md5(source)] : []),
  ];
  return asByteString(`${parts.join('##')}.gcov`);
}

/** In gcov, `-x` overrides `-l`. */
export function gccListingName(source: ByteString, main: ByteString, options: GcovOptions): ByteString {
  if (!options.flag('hash-filenames')) return llvmListingName(source, main, options);
  return asByteString(`${flatten(source, options)}##${md5(source)}.gcov`);
}

export function jsonName(input: ByteString, options: GcovOptions): ByteString {
  const base = input.split(SEPARATOR).at(-1)!;
  const stem = (name: string): string => name.replace(/\.[^.]*$/, '');
  let suffix = '';
  if (options.flag('hash-filenames')) suffix = `##${md5(input)}`;
  else if (options.flag('preserve-paths') && base !== input) suffix = `##${stem(flatten(input, options))}`;
  return asByteString(`${stem(base)}${suffix}.gcov.json.gz`);
}

function flatten(name: ByteString, options: GcovOptions): string {
  const names = name.split(SEPARATOR);
  if (!options.flag('preserve-paths')) return names.at(-1)!;
  return names
    .filter((each) => each !== '.')
    .map((each) => (each === '..' ? '^' : each))
    .join('#');
}

function md5(name: ByteString): string {
  return createHash('md5').update(name, 'latin1').digest('hex');
}
