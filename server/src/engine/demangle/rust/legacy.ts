// Rust's legacy scheme: an Itanium nested name whose parts hold escapes, and whose last part is a hash.
import { asByteString, type ByteString, toByteString } from '../../bytes';
import { rejected } from '../rejection';
import { NameCursor } from '../name-cursor';

const LEGACY_NAME = /^_?_ZN(?=[\w$.]+$)(.+?)17h[\da-f]{16}E(\..*)?$/;
const LENGTH = /[1-9]\d*/y;
const ESCAPES: Readonly<Record<string, string>> = {
  '..': '::',
  $SP$: '@',
  $BP$: '*',
  $RF$: '&',
  $LT$: '<',
  $GT$: '>',
  $LP$: '(',
  $RP$: ')',
  $C$: ',',
};
const MAX_CODE_POINT = 0x10ffff;

/** Returns the path in Rust's syntax, without the hash. Without `withSuffix`, a suffix such as `.cold` is dropped too. */
export function demangleLegacyRust(name: ByteString, withSuffix = true): ByteString | undefined {
  const [, body, suffix] = LEGACY_NAME.exec(name) ?? [];
  if (body === undefined) return undefined;
  try {
    const cursor = new NameCursor(asByteString(body));
    const segments: string[] = [];
    while (!cursor.atEnd) segments.push(unescape(cursor.bytes(Number(cursor.match(LENGTH) ?? Infinity))));
    return asByteString(segments.join('::') + (suffix && withSuffix ? ` (${suffix})` : ''));
  } catch (error) {
    return rejected(error);
  }
}

function unescape(segment: ByteString): string {
  // The compiler puts an underscore before a leading escape, to make an identifier of it.
  return segment.replace(/^_\$/, '$').replace(/\.\.|\$[A-Z]+\$|\$u([\da-f]+)\$/g, (escape, digits?: string) => {
    if (digits === undefined) return ESCAPES[escape] ?? escape;
    const codePoint = parseInt(digits, 16);
    return codePoint < 0x20 || codePoint > MAX_CODE_POINT ? escape : toByteString(String.fromCodePoint(codePoint));
  });
}
