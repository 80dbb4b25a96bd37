import { type ByteString, compareBytes } from '../../bytes/byte-string';
import { ByteWriter } from '../../bytes/writer';
import { type ArchiveKind, indexWordSize, isBsdLike, isDarwin, SpecialName } from './constants';
import type { ArchiveIndex } from './symbols';

/** What an archive's index is made from. */
export interface IndexContents {
  readonly index: ArchiveIndex;
  /** For the `coff` dialect alone. */
  readonly ecIndex?: ArchiveIndex;
  /** Whether any member is an object, even one that defines nothing. */
  readonly hasObjects: boolean;
}

/** A member that belongs to the archive itself. */
export interface SpecialMember {
  readonly name: ByteString;
  readonly contents: Buffer;
}

/** Solaris's tools refuse a library of objects without an index, so LLVM writes one with this for its names. */
const NO_NAMES = '\0\0\0';

/** The members that come first. Their sizes do not depend on the values in `offsets`, the headers' offsets. */
export function encodeIndex(
  kind: ArchiveKind,
  { index, hasObjects }: IndexContents,
  offsets: readonly number[],
): SpecialMember[] {
  // Apple's linker refuses any archive without an index.
  if (!hasObjects && !isDarwin(kind) && kind !== 'coff') return [];
  const names = index.names.length > 0 ? `${index.names.join('\0')}\0` : hasObjects && kind !== 'coff' ? NO_NAMES : '';
  const wordSize = indexWordSize(kind);
  const writer = new ByteWriter({ littleEndian: isBsdLike(kind), wordSize });

  if (isBsdLike(kind)) {
    writer.sizeWord(index.names.length * 2 * wordSize);
    let nameStart = 0;
    index.names.forEach((name, row) => {
      writer.sizeWord(nameStart).sizeWord(offsets[index.members[row]]);
      nameStart += name.length + 1;
    });
    const contents = writer.sizeWord(names.length).string(names).align(8).bytes();
    return [{ name: wordSize === 8 ? SpecialName.BsdIndex64 : SpecialName.BsdIndex, contents }];
  }

  writer.sizeWord(index.names.length);
  for (const member of index.members) writer.sizeWord(offsets[member]);
  const name = wordSize === 8 ? SpecialName.Index64 : SpecialName.Index;
  const first = { name, contents: writer.string(names).align(2).bytes() };
  if (kind !== 'coff') return [first];

  const second = new ByteWriter().u32(offsets.length);
  for (const offset of offsets) second.u32(offset);
  return [first, { name, contents: appendSorted(second, index) }];
}

/** The member that follows the long names in a library for ARM64EC. */
export function encodeEcIndex({ ecIndex }: IndexContents): SpecialMember[] {
  return ecIndex?.names.length
    ? [{ name: SpecialName.EcIndex, contents: appendSorted(new ByteWriter(), ecIndex) }]
    : [];
}

function appendSorted(writer: ByteWriter, { names, members }: ArchiveIndex): Buffer {
  const rows = names.map((_, row) => row).sort((a, b) => compareBytes(names[a], names[b]));
  writer.u32(rows.length);
  for (const row of rows) writer.u16(members[row] + 1);
  for (const row of rows) writer.cString(names[row]);
  return writer.align(2).bytes();
}
