import { posixRegex } from '../arguments/posix-regex';
import { UsageError } from '../arguments/options';
import { asByteString, type ByteString, toText } from '../bytes';

export type NameSyntax = 'literal' | 'wildcard' | 'regex';

/** A wildcard that starts with `!` excludes what it matches, whatever the other patterns say. */
export interface NamePattern {
  readonly text: ByteString;
  readonly syntax: NameSyntax;
}

export type NameTest = (name: ByteString) => boolean;

/** A table of the bytes that one token of a wildcard accepts, or undefined for `*`. */
type WildcardToken = Uint8Array | undefined;

const WILDCARD_SPECIALS = /[*?[\\]/;
const WILDCARD_TOKEN = /\\(.)|\[([!^]?)(.[^\]]*)\]|(.)/gs;
const BYTE_VALUES = 256;

/** With no patterns, nothing matches. A malformed pattern is a `UsageError`. */
export function nameMatcher(patterns: readonly NamePattern[] = []): NameTest {
  const isExclusion = ({ text, syntax }: NamePattern): boolean => syntax === 'wildcard' && text.startsWith('!');
  const included = anyOf(patterns.filter((pattern) => !isExclusion(pattern)));
  const exclusions = patterns.filter(isExclusion).map((pattern) => ({ ...pattern, text: pattern.text.slice(1) }));
  if (exclusions.length === 0) return included;
  const excluded = anyOf(exclusions);
  return (name) => included(name) && !excluded(name);
}

/** Returns the pattern itself or, after a warning, one that takes a malformed wildcard literally. */
export function wellFormed(pattern: NamePattern, warn: (message: string) => void): NamePattern {
  try {
    nameMatcher([pattern]);
    return pattern;
  } catch (error) {
    if (pattern.syntax !== 'wildcard' || !(error instanceof UsageError)) throw error;
    warn(`${error.message}, so it is taken literally`);
    return { ...pattern, text: asByteString(pattern.text.replace(new RegExp(WILDCARD_SPECIALS, 'g'), '\\$&')) };
  }
}

function anyOf(patterns: readonly NamePattern[]): NameTest {
  if (patterns.length === 0) return () => false;
  const exact = new Set<ByteString>();
  const tests: NameTest[] = [];
  for (const { text, syntax } of patterns) {
    if (syntax === 'regex') tests.push(regexTest(text));
    else if (syntax === 'wildcard' && WILDCARD_SPECIALS.test(text)) tests.push(wildcardTest(text));
    else exact.add(text);
  }
  return (name) => exact.has(name) || tests.some((test) => test(name));
}

/** The anchors are added without a group, as in LLVM, so `a|b` means "starts with a, or ends with b". */
function regexTest(text: ByteString): NameTest {
  const regex = posixRegex(`^${toText(text).replace(/^\^+|\$+$/g, '')}$`);
  return (name) => regex.test(name);
}

/** Backtracking only to the last `*` is enough, which keeps the time polynomial. */
function wildcardTest(text: ByteString): NameTest {
  const tokens = [...text.matchAll(WILDCARD_TOKEN)].map((match) => parseToken(text, match));
  return (name) => {
    let next = 0;
    let afterStar = -1;
    let starEnd = 0;
    for (let at = 0; at < name.length;) {
      if (next < tokens.length && tokens[next] === undefined) {
        afterStar = ++next;
        starEnd = at;
      } else if (next < tokens.length && tokens[next]![name.charCodeAt(at)]) {
        next++;
        at++;
      } else if (afterStar >= 0) {
        next = afterStar;
        at = ++starEnd;
      } else {
        return false;
      }
    }
    while (next < tokens.length && tokens[next] === undefined) next++;
    return next === tokens.length;
  };
}

function parseToken(text: ByteString, [, escaped, negation, members, plain]: RegExpMatchArray): WildcardToken {
  const malformed = (reason: string): UsageError => new UsageError(`'${toText(text)}' is not a wildcard: ${reason}`);
  if (plain === '*') return undefined;
  if (plain === '[') throw malformed("a '[' is not closed");
  if (plain === '\\') throw malformed('it ends with a backslash');
  const accepted = new Uint8Array(BYTE_VALUES);
  if (plain === '?') return accepted.fill(1);
  for (const [, first, last = first] of (members ?? escaped ?? plain).matchAll(/(.)(?:-(.))?/gs)) {
    if (last < first) throw malformed(`the range ${first}-${last} is backwards`);
    accepted.fill(1, first.charCodeAt(0), last.charCodeAt(0) + 1);
  }
  return negation ? accepted.map((bit) => 1 - bit) : accepted;
}
