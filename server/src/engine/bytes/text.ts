import { constants, isUtf8 } from 'node:buffer';
import { type ByteString, toByteString } from './byte-string';
import { InputError } from './error';
import type { ByteSource } from './source';

const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);
const SNIFFED_BYTES = 256;
/** A longer line of a stream is passed on in parts, so that one without an end takes bounded memory. */
const LONGEST_LINE = 1 << 26;

/** The lines of a text file as people save it, with LF, CRLF or CR. The last line needs no ending. */
export function readLines(source: ByteSource): ByteString[] {
  const lines = readText(source).split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** The lines of a list of names. Names are bytes, so one in a legacy code page is kept, but it seldom matches. */
export function readNameList(source: ByteSource, warn: (message: string) => void): ByteString[] {
  const lines = readLines(source);
  const isLegacy = (line: ByteString): boolean =>
    /^[^#]*[\x80-\xff]/.test(line) && !isUtf8(Buffer.from(line.split('#')[0], 'latin1'));
  const at = lines.findIndex(isLegacy);
  if (at >= 0)
    warn(`${source.name}: line ${at + 1} is not UTF-8, so it matches only those very bytes. Save the file as UTF-8`);
  return lines;
}

/** What to add to "not found" where a name came from text in a legacy code page. Empty for any other name. */
export function encodingHint(name: string): string {
  return name.includes('\uFFFD')
    ? ' (the name is not UTF-8: rename the file, or save the text that names it as UTF-8)'
    : '';
}

/** A text file's bytes without a byte-order mark, UTF-16 turned into UTF-8. */
export function readText(source: ByteSource): ByteString {
  if (source.size > constants.MAX_STRING_LENGTH) {
    throw new InputError({ file: source.name }, `at ${source.size} bytes it is too large for a text file`);
  }
  return decodeText(source.read(0, source.size));
}

/** As `readText`, for bytes at hand, such as the head of a file. */
export function decodeText(bytes: Buffer): ByteString {
  const order = utf16Order(bytes);
  if (!order) return bytes.toString('latin1', bytes.subarray(0, 3).equals(UTF8_MARK) ? 3 : 0);
  const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
  const text = (order === 'little' ? units : Buffer.from(units).swap16()).toString('utf16le');
  return toByteString(text.replace(/^\uFEFF/, ''));
}

/** The bytes as they are, but UTF-16 turned into UTF-8: for a source file, whose columns count its own bytes. */
export function withoutUtf16(bytes: Buffer): Buffer {
  return utf16Order(bytes) ? Buffer.from(decodeText(bytes), 'latin1') : bytes;
}

/** Cuts text that arrives in pieces into lines, decoded as `decodeText` does. Each keeps its ending. */
export class LineSplitter {
  private encoding: 'bytes' | InstanceType<typeof TextDecoder> | undefined;
  private head: Buffer = Buffer.alloc(0);
  private unfinished = '';

  /** The lines that this piece completes. */
  take(piece: Buffer): ByteString[] {
    const text = this.decode(piece, false);
    // A CR at the very end may yet be followed by its LF.
    const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1;
    const whole = end > 0 ? this.unfinished + text.slice(0, end) : '';
    this.unfinished = end > 0 ? text.slice(end) : this.unfinished + text;
    if (this.unfinished.length < LONGEST_LINE) return splitLines(whole);
    return [...splitLines(whole), ...this.end()];
  }

  /** What is left, which may lack an ending. */
  end(): ByteString[] {
    const rest = this.unfinished + this.decode(Buffer.alloc(0), true);
    this.unfinished = '';
    return splitLines(rest);
  }

  private decode(piece: Buffer, isLast: boolean): ByteString {
    if (this.encoding === undefined) {
      piece = this.head = Buffer.concat([this.head, piece]);
      if (piece.length < 4 && !isLast) return '';
      const order = utf16Order(piece);
      this.encoding = order ? new TextDecoder(order === 'little' ? 'utf-16le' : 'utf-16be') : 'bytes';
      if (!order) return decodeText(piece);
    }
    if (this.encoding === 'bytes') return piece.toString('latin1');
    return toByteString(this.encoding.decode(piece, { stream: true }));
  }
}

function splitLines(text: ByteString): ByteString[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
}

export function utf16Order(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  // Without a mark, mostly-ASCII UTF-16 shows as a NUL in every other byte.
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (bytes[2 * pair] !== 0 && bytes[2 * pair + 1] === 0) little++;
    if (bytes[2 * pair] === 0 && bytes[2 * pair + 1] !== 0) big++;
  }
  return little > pairs * 0.6 ? 'little' : big > pairs * 0.6 ? 'big' : undefined;
}
