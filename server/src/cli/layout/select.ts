import { asByteString, type ByteString, toByteString } from '../../engine/bytes';
import { unqualified } from '../../engine/layout/types';
import { posixRegex } from '../../engine/arguments/posix-regex';
import type { FoundType } from './inputs';

/**
 * Returns the types with exactly this name, or else with this name in any scope, or else the instances of the template
 * with this name. Spaces are ignored, since each compiler places them differently.
 */
export function typesNamed(all: readonly FoundType[], text: string): FoundType[] {
  const wanted = withoutSpaces(toByteString(text).replace(/^\s*((struct|class|union|enum)\s+|::)/, ''));
  const stem = /^\w*/.exec(unqualified(wanted))![0];
  const candidates = all.filter(({ type }) => type.name.includes(stem));
  const endsWithWanted = (name: ByteString): boolean => name === wanted || name.endsWith(`::${wanted}`);
  const tests = [
    (name: ByteString) => name === wanted,
    endsWithWanted,
    (name: ByteString) => endsWithWanted(withoutArguments(name)),
  ];
  for (const test of tests) {
    const matches = candidates.filter(({ type }) => test(withoutSpaces(type.name)));
    if (matches.length > 0) return matches;
  }
  return [];
}

export function typesMatching(all: readonly FoundType[], pattern: string): FoundType[] {
  const regex = posixRegex(pattern);
  return all.filter(({ type }) => regex.test(type.name));
}

function withoutSpaces(name: ByteString): ByteString {
  return name.replace(/ /g, '');
}

function withoutArguments(name: ByteString): ByteString {
  const own = unqualified(name);
  return asByteString(name.slice(0, name.length - own.length) + own.replace(/<.*/s, ''));
}
