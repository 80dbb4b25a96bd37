// `String.trim` would also remove the byte 0xA0, which ends many UTF-8 characters, so these remove only spaces and tabs.
import type { ByteString } from './byte-string';

export function trimBlanks(line: ByteString): ByteString {
  let start = 0;
  while (line[start] === ' ' || line[start] === '\t') start++;
  return trimTrailingBlanks(line.slice(start));
}

export function trimTrailingBlanks(line: ByteString): ByteString {
  let end = line.length;
  while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
  return line.slice(0, end);
}
