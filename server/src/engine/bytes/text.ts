import { constants, isUtf8 } from 'node:buffer';
import { asByteString, type ByteString, toByteString } from './byte-string';
import { InputError } from './error';
import type { ByteSource } from './source';

const UTF8_BOM = Buffer.from([0xef, 0xbb, 0xbf]);
const SNIFFED_BYTES = 256;
/** A longer line of a stream is passed on in parts, so that a line that never ends takes bounded memory. */
const MAX_LINE_LENGTH = 1 << 26;

/** Returns the lines of a text file, which may end with LF, CRLF or CR. The last line needs no ending. */
export function readLines(source: ByteSource): ByteString[] {
  const lines = readText(source).split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** Returns the lines of a list of names. A name in a legacy code page keeps its bytes, and draws a warning. */
export function readNameList(source: ByteSource, warn: (message: string) => void): ByteString[] {
  const lines = readLines(source);
  const isLegacy = (line: ByteString): boolean =>
    /^[^#]*[\x80-\xff]/.test(line) && !isUtf8(Buffer.from(line.split('#')[0], 'latin1'));
  const at = lines.findIndex(isLegacy);
  if (at >= 0)
    warn(`${source.name}: line ${at + 1} is not UTF-8, so it matches only those very bytes. Save the file as UTF-8`);
  return lines;
}

/** Returns a hint to add to "not found" if `name` came from text in a legacy code page, and otherwise nothing. */
export function encodingHint(name: string): string {
  return name.includes('\uFFFD')
    ? ' (the name is not UTF-8: rename the file, or save the text that names it as UTF-8)'
    : '';
}

/** Returns a text file's bytes without the byte-order mark. UTF-16 is converted to UTF-8. */
export function readText(source: ByteSource): ByteString {
  if (source.size > constants.MAX_STRING_LENGTH) {
    throw new InputError({ file: source.name }, `at ${source.size} bytes it is too large for a text file`);
  }
  return decodeText(source.read(0, source.size));
}

/** Like `readText`, for bytes that are already in memory, such as the head of a file. */
export function decodeText(bytes: Buffer): ByteString {
  const order = utf16Order(bytes);
  if (!order) return bytes.toString('latin1', bytes.subarray(0, 3).equals(UTF8_BOM) ? 3 : 0);
  const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
  const text = (order === 'little' ? units : Buffer.from(units).swap16()).toString('utf16le');
  return toByteString(text.replace(/^\uFEFF/, ''));
}

/** Converts UTF-16 to UTF-8 and leaves other bytes unchanged, since a source file's columns count its own bytes. */
export function withoutUtf16(bytes: Buffer): Buffer {
  return utf16Order(bytes) ? Buffer.from(decodeText(bytes), 'latin1') : bytes;
}

/** Splits text that arrives in chunks into lines, decoded as `decodeText` does. Each line keeps its ending. */
export class LineSplitter {
  private encoding: 'bytes' | InstanceType<typeof TextDecoder> | undefined;
  private head: Buffer = Buffer.alloc(0);
  private unfinished = '';

  /** Returns the lines that `chunk` completes. */
  take(chunk: Buffer): ByteString[] {
    const text = this.decode(chunk, false);
    // A CR at the very end may yet be followed by its LF.
    const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1;
    const complete = end > 0 ? this.unfinished + text.slice(0, end) : '';
    this.unfinished = end > 0 ? text.slice(end) : this.unfinished + text;
    if (this.unfinished.length < MAX_LINE_LENGTH) return splitLines(complete);
    return [...splitLines(complete), ...this.end()];
  }

  /** Returns the remaining lines, of which the last may lack an ending. */
  end(): ByteString[] {
    const rest = this.unfinished + this.decode(Buffer.alloc(0), true);
    this.unfinished = '';
    return splitLines(rest);
  }

  private decode(chunk: Buffer, isLast: boolean): ByteString {
    if (this.encoding === undefined) {
      chunk = this.head = Buffer.concat([this.head, chunk]);
      if (chunk.length < 4 && !isLast) return '';
      const order = utf16Order(chunk);
      this.encoding = order ? new TextDecoder(order === 'little' ? 'utf-16le' : 'utf-16be') : 'bytes';
      if (!order) return decodeText(chunk);
    }
    if (this.encoding === 'bytes') return chunk.toString('latin1');
    return toByteString(this.encoding.decode(chunk, { stream: true }));
  }
}

function splitLines(bytes: string): ByteString[] {
  return bytes.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g)?.map(asByteString) ?? [];
}

export function utf16Order(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  // Without a byte-order mark, mostly-ASCII UTF-16 shows as a NUL in every other byte.
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (bytes[2 * pair] !== 0 && bytes[2 * pair + 1] === 0) little++;
    if (bytes[2 * pair] === 0 && bytes[2 * pair + 1] !== 0) big++;
  }
  return little > pairs * 0.6 ? 'little' : big > pairs * 0.6 ? 'big' : undefined;
}
