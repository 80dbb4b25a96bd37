// A shortcut for the members of a static library, which can have 100,000 sections between them. It compares the words
// of the section headers without making an object for each, which saves 50% of the time of `objcopy -g libstdc++.a`.
// It can only pass a member: whatever it cannot prove goes to the full comparison.
import { attempt, type ByteSource, MemorySource } from '../../bytes';
import { SHF, SHT } from '../../formats/elf/constants';
import { readHeader } from '../../formats/elf/header';

/** Where the low halves of a section header's fields lie, in 32-bit words, by word size. `sh_name` is word 0. */
const FIELDS = {
  4: { type: 1, flags: 2, address: 3, offset: 4, size: 5, length: 10, highHalf: 0 },
  8: { type: 1, flags: 2, address: 4, offset: 6, size: 8, length: 16, highHalf: -1 },
} as const;
/** Sections that lie this close together are compared in one go, with the padding between them. */
const MAX_PADDING = 15;
const READ_AHEAD = 1 << 13;
/** Memory costs nothing until it is touched, so a window starts large enough for most members. */
const MIN_WINDOW_SIZE = 1 << 20;

interface SectionTable {
  readonly fields: (typeof FIELDS)[4 | 8];
  readonly words: Int32Array;
  readonly names: Buffer;
}

/** One instance reuses its buffers for many members. */
export class ElfMemberComparer {
  private readonly headers = new ReadWindow(0);
  private readonly names = new ReadWindow(0);
  private readonly contents = new ReadWindow(READ_AHEAD);

  /** Whether both are little-endian objects with the very same loaded sections, and the output's lie inside it. */
  keepsLoadedSections(input: ByteSource, output: Buffer): boolean {
    const isProven = attempt(() => {
      const after = readTable(new MemorySource('', output));
      const before = after && readTable(input, this.headers, this.names);
      if (!before || before.fields !== after.fields || !liesInside(after, output.length)) return false;
      const places = pairLoadedSections(before, after);
      return places !== undefined && this.hasSameContents(input, output, places);
    });
    return isProven === true;
  }

  private hasSameContents(input: ByteSource, output: Buffer, places: readonly number[]): boolean {
    for (let at = 0; at < places.length; at += 3) {
      const size = places[at + 2];
      const bytes = this.contents.read(input, places[at], size);
      if (bytes.compare(output, places[at + 1], places[at + 1] + size) !== 0) return false;
    }
    return true;
  }
}

/** Holds the range that was last read, and up to `readAhead` bytes in all. */
class ReadWindow {
  private bytes = Buffer.alloc(0);
  private source: ByteSource | undefined;
  private start = 0;
  private end = 0;

  constructor(private readonly readAhead: number) {}

  /** The result is valid until the next call. */
  read(source: ByteSource, offset: number, size: number): Buffer {
    if (source !== this.source || offset < this.start || offset + size > this.end) {
      source.check(offset, size);
      const length = Math.max(size, Math.min(this.readAhead, source.size - offset));
      if (length > this.bytes.length) this.bytes = Buffer.allocUnsafeSlow(Math.max(length, MIN_WINDOW_SIZE));
      source.copyTo(this.bytes, 0, offset, length);
      this.source = source;
      this.start = offset;
      this.end = offset + length;
    }
    return this.bytes.subarray(offset - this.start, offset - this.start + size);
  }
}

/** A source that is in memory needs no windows. */
function readTable(source: ByteSource, headers?: ReadWindow, names?: ReadWindow): SectionTable | undefined {
  const { encoding, phnum, shoff, shentsize, shnum, shstrndx } = readHeader(source);
  const fields = FIELDS[encoding.wordSize];
  const isUsual = encoding.littleEndian && phnum === 0 && shoff !== 0 && shentsize === 4 * fields.length;
  if (!isUsual || shstrndx >= shnum) return undefined;
  const read = (window: ReadWindow | undefined, offset: number, size: number): Buffer =>
    window ? window.read(source, offset, size) : source.read(offset, size);
  const { buffer, byteOffset } = read(headers, shoff, shnum * shentsize);
  if (byteOffset % 4 !== 0) return undefined;
  const words = new Int32Array(buffer, byteOffset, shnum * fields.length);
  const header = shstrndx * fields.length;
  return { fields, words, names: read(names, words[header + fields.offset], words[header + fields.size]) };
}

function liesInside({ fields, words }: SectionTable, fileSize: number): boolean {
  const { type, offset, size, length, highHalf } = fields;
  for (let at = length; at < words.length; at += length) {
    const start = words[at + offset];
    const count = words[at + size];
    if (((words[at + offset + 1] | words[at + size + 1]) & highHalf) !== 0 || (start | count) < 0) return false;
    if (words[at + type] !== SHT.NOBITS && count > fileSize - start) return false;
  }
  return true;
}

/** Returns the old offset, the new offset and the size of each run of contents, or undefined if any headers differ. */
function pairLoadedSections(before: SectionTable, after: SectionTable): number[] | undefined {
  const { type, flags, address, offset, size, length, highHalf } = before.fields;
  const [old, now] = [before.words, after.words];
  const places = [0, 0, 0];
  for (let from = length, to = 0, run = 0; from < old.length; from += length) {
    if (!(old[from + flags] & SHF.ALLOC)) continue;
    do to += length;
    while (to < now.length && !(now[to + flags] & SHF.ALLOC));
    if (to >= now.length) return undefined;
    const count = old[from + size];
    const high = old[from + address + 1] | now[to + address + 1] | old[from + offset + 1] | old[from + size + 1];
    const isSame =
      (high & highHalf) === 0 &&
      old[from + type] === now[to + type] &&
      old[from + address] === now[to + address] &&
      count === now[to + size] &&
      isSameName(before.names, old[from], after.names, now[to]);
    if (!isSame) return undefined;
    if (old[from + type] === SHT.NOBITS || count === 0) continue;
    const distance = old[from + offset] - places[run];
    const padding = distance - places[run + 2];
    if (padding >= 0 && padding <= MAX_PADDING && now[to + offset] - places[run + 1] === distance)
      places[run + 2] = distance + count;
    else run = places.push(old[from + offset], now[to + offset], count) - 3;
  }
  return places;
}

function isSameName(left: Buffer, leftAt: number, right: Buffer, rightAt: number): boolean {
  for (; leftAt < left.length && left[leftAt] === right[rightAt]; leftAt++, rightAt++) {
    if (left[leftAt] === 0) return true;
  }
  return false;
}
