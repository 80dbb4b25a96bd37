import { type ByteString, toByteString } from '../../engine/bytes/byte-string';
import { unqualified } from '../../engine/layout/types';
import { posixRegex } from '../../engine/arguments/posix-regex';
import type { Found } from './inputs';

/**
 * The types that a name means: those of exactly that name, or else those of that name in any scope, or else the
 * instances of that template. Spaces do not count, since each compiler puts them differently.
 */
export function typesNamed(all: readonly Found[], text: string): Found[] {
  const wanted = squeezed(toByteString(text).replace(/^\s*((struct|class|union|enum)\s+|::)/, ''));
  const stem = /^\w*/.exec(unqualified(wanted))![0];
  const candidates = all.filter(({ type }) => type.name.includes(stem));
  const endsWithWanted = (name: ByteString): boolean => name === wanted || name.endsWith(`::${wanted}`);
  const tests = [
    (name: ByteString) => name === wanted,
    endsWithWanted,
    (name: ByteString) => endsWithWanted(withoutArguments(name)),
  ];
  for (const test of tests) {
    const matches = candidates.filter(({ type }) => test(squeezed(type.name)));
    if (matches.length > 0) return matches;
  }
  return [];
}

export function typesMatching(all: readonly Found[], pattern: string): Found[] {
  const regex = posixRegex(pattern);
  return all.filter(({ type }) => regex.test(type.name));
}

function squeezed(name: ByteString): ByteString {
  return name.replaceAll(' ', '');
}

function withoutArguments(name: ByteString): ByteString {
  const own = unqualified(name);
  return name.slice(0, name.length - own.length) + own.replace(/<.*/s, '');
}
