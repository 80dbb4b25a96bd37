import { alignUp, asByteString, type ByteString, ByteWriter, compareBytes } from '../../bytes';
import { type ArchiveKind, BSD_ALIGNMENT, indexWordSize, isBsdLike, isDarwin, SpecialName } from './constants';

/** The symbols that an object defines for others. */
export interface SymbolDefinitions {
  readonly count: number;
  /** The NUL-terminated names, concatenated as in an index. */
  readonly names: Buffer;
}

export interface MemberDefinitions extends SymbolDefinitions {
  /** A position in the list of members. */
  readonly member: number;
}

export interface IndexContents {
  readonly index: readonly MemberDefinitions[];
  /** Only the `coff` dialect has an ARM64EC index. */
  readonly ecIndex?: readonly MemberDefinitions[];
  /** Whether any member is an object, even one that defines nothing. */
  readonly hasObjects: boolean;
}

/** A member that belongs to the archive itself. Its size is known first, since the members' offsets depend on it. */
export interface SpecialMember {
  readonly name: string;
  readonly size: number;
  /** Returns the contents as a list of buffers. `offsets` holds the offset of each member's header. */
  encode(offsets: readonly number[]): Buffer[];
}

/** Solaris's tools refuse a library of objects without an index, so LLVM writes an empty one with this string table. */
const NO_NAMES = Buffer.alloc(3);

export function definitionsOf(names: readonly ByteString[]): SymbolDefinitions {
  return { count: names.length, names: Buffer.from([...names, ''].join('\0'), 'latin1') };
}

export function namesOf({ names }: SymbolDefinitions): ByteString[] {
  return names.toString('latin1').split('\0').slice(0, -1).map(asByteString);
}

/** Returns the symbol index members, which come first in the archive. */
export function indexMembers(kind: ArchiveKind, contents: IndexContents, memberCount: number): SpecialMember[] {
  const { index, hasObjects } = contents;
  // Apple's linker refuses any archive without an index.
  if (!hasObjects && !isDarwin(kind) && kind !== 'coff') return [];
  const count = index.reduce((sum, definitions) => sum + definitions.count, 0);
  const names = count > 0 ? index.map(({ names }) => names) : hasObjects && kind !== 'coff' ? [NO_NAMES] : [];
  const table = { index, count, names, namesSize: names.reduce((sum, { length }) => sum + length, 0) };
  if (isBsdLike(kind)) return [bsdIndex(table, indexWordSize(kind))];
  const first = gnuIndex(table, indexWordSize(kind));
  return kind === 'coff' ? [first, coffIndex(index, memberCount)] : [first];
}

/** Returns the ARM64EC index member, if there is one. It follows the table of long names. */
export function ecIndexMembers({ ecIndex }: IndexContents): SpecialMember[] {
  if (!ecIndex?.length) return [];
  const sorted = encodeSorted(ecIndex);
  return [{ name: SpecialName.EcIndex, size: sorted.length, encode: () => [sorted] }];
}

interface IndexTable {
  readonly index: readonly MemberDefinitions[];
  readonly count: number;
  /** The buffers that make up the string table. */
  readonly names: readonly Buffer[];
  readonly namesSize: number;
}

function gnuIndex({ index, count, names, namesSize }: IndexTable, wordSize: 4 | 8): SpecialMember {
  const size = (1 + count) * wordSize + alignUp(namesSize, 2);
  const encode = (offsets: readonly number[]): Buffer[] => {
    const bytes = Buffer.allocUnsafe((1 + count) * wordSize);
    let at = 0;
    const repeat = (value: number, times: number): void => {
      if (times === 0) return;
      if (wordSize === 8) bytes.writeBigUInt64BE(BigInt(value), at);
      else bytes.writeUInt32BE(value, at);
      if (times > 1) bytes.fill(bytes.subarray(at, at + wordSize), at + wordSize, at + times * wordSize);
      at += times * wordSize;
    };
    repeat(count, 1);
    for (const definitions of index) repeat(offsets[definitions.member], definitions.count);
    return [bytes, ...names, Buffer.alloc(namesSize % 2)];
  };
  return { name: wordSize === 8 ? SpecialName.Index64 : SpecialName.Index, size, encode };
}

function bsdIndex({ index, count, names, namesSize }: IndexTable, wordSize: 4 | 8): SpecialMember {
  const entriesSize = count * 2 * wordSize;
  const encode = (offsets: readonly number[]): Buffer[] => {
    const writer = new ByteWriter({ littleEndian: true, wordSize }).sizeWord(entriesSize);
    let nameStart = 0;
    for (const definitions of index) {
      for (const name of namesOf(definitions)) {
        writer.sizeWord(nameStart).sizeWord(offsets[definitions.member]);
        nameStart += name.length + 1;
      }
    }
    return [writer.sizeWord(namesSize).write(Buffer.concat(names)).align(BSD_ALIGNMENT).bytes()];
  };
  const size = alignUp(2 * wordSize + entriesSize + namesSize, BSD_ALIGNMENT);
  return { name: wordSize === 8 ? SpecialName.BsdIndex64 : SpecialName.BsdIndex, size, encode };
}

/** Microsoft's second linker member. */
function coffIndex(index: readonly MemberDefinitions[], memberCount: number): SpecialMember {
  const sorted = encodeSorted(index);
  const encode = (offsets: readonly number[]): Buffer[] => {
    const writer = new ByteWriter().u32(memberCount);
    for (const offset of offsets) writer.u32(offset);
    return [writer.bytes(), sorted];
  };
  return { name: SpecialName.Index, size: 4 * (1 + memberCount) + sorted.length, encode };
}

function encodeSorted(index: readonly MemberDefinitions[]): Buffer {
  const rows = index.flatMap((definitions) =>
    namesOf(definitions).map((name) => ({ name, member: definitions.member })),
  );
  rows.sort((a, b) => compareBytes(a.name, b.name));
  const writer = new ByteWriter().u32(rows.length);
  for (const { member } of rows) writer.u16(member + 1);
  for (const { name } of rows) writer.cString(name);
  return writer.align(2).bytes();
}
