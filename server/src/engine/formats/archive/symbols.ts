import { type ByteSource, type ByteString, Cursor } from '../../bytes';
import { type ArchiveKind, indexWordSize, isBsdLike } from './constants';

/** Says which member defines each symbol, as columns in the stored order. */
export interface ArchiveIndex {
  readonly names: readonly ByteString[];
  /** Positions in the list of members, or `NO_MEMBER` where no member starts at the recorded offset. */
  readonly members: readonly number[];
}

export const NO_MEMBER = -1;

/** An index as it is stored, which identifies members by the offsets of their headers. */
export interface StoredIndex {
  readonly names: ByteString[];
  readonly offsets: number[];
}

export function readIndex(contents: ByteSource, kind: ArchiveKind): StoredIndex {
  if (contents.size === 0) return { names: [], offsets: [] };
  if (kind === 'coff') return readCoffIndex(contents, contents);
  const wordSize = indexWordSize(kind);
  if (!isBsdLike(kind)) return readGnuIndex(cursorOver(contents, false, wordSize));
  // BSD uses the target's byte order and does not record it. Only the right one gives a size that fits.
  const littleEndian = cursorOver(contents, true, wordSize).sizeWord() <= contents.size;
  return readBsdIndex(cursorOver(contents, littleEndian, wordSize));
}

/** The second linker member starts with the members' offsets, which the ARM64EC index shares. */
export function readCoffIndex(contents: ByteSource, linkerMember: ByteSource): StoredIndex {
  const linker = cursorOver(linkerMember, true, 4);
  const memberOffsets = repeat(linker.checkCount(linker.u32(), 4, 'members'), () => linker.u32());
  const cursor = contents === linkerMember ? linker : cursorOver(contents, true, 4);
  const count = cursor.checkCount(cursor.u32(), 2, 'symbols');
  const offsets = repeat(count, () => memberOffsets[cursor.u16() - 1] ?? 0);
  return { names: repeat(count, () => cursor.cString()), offsets };
}

function readGnuIndex(cursor: Cursor): StoredIndex {
  const count = cursor.checkCount(cursor.sizeWord(), cursor.encoding.wordSize, 'symbols');
  const offsets = repeat(count, () => cursor.sizeWord());
  return { names: repeat(count, () => cursor.cString()), offsets };
}

function readBsdIndex(cursor: Cursor): StoredIndex {
  const entries = cursor.sub(cursor.sizeWord());
  cursor.sizeWord(); // The strings' size, which the member's own size bounds already.
  const strings = cursor.sub(cursor.remaining);
  const index: StoredIndex = { names: [], offsets: [] };
  while (!entries.atEnd) {
    index.names.push(strings.seek(entries.sizeWord()).cString());
    index.offsets.push(entries.sizeWord());
  }
  return index;
}

function cursorOver(contents: ByteSource, littleEndian: boolean, wordSize: 4 | 8): Cursor {
  return Cursor.over(contents, 0, contents.size, 'archive index', { littleEndian, wordSize });
}

function repeat<T>(count: number, read: () => T): T[] {
  return Array.from({ length: count }, read);
}
