import { type ByteSource, Cursor } from '../../bytes';
import { FAT_MAGIC, FAT_MAGIC_64 } from './constants';
import { archName, type Cpu } from './machines';

export interface UniversalSlice extends Cpu {
  /** The architecture's name for `-arch`. */
  readonly arch: string;
  readonly offset: number;
  readonly size: number;
  /** The base-2 logarithm of the alignment. */
  readonly alignment: number;
}

export const HEADER_SIZE = 8;
export const ENTRY_SIZE = { 4: 20, 8: 32 };
/** A Java class file has the same magic number. Its version, which is at least this, lies where the count would. */
const FIRST_JAVA_VERSION = 43;

export function isUniversal(head: Buffer): boolean {
  if (head.length < HEADER_SIZE) return false;
  const magic = head.readUInt32BE(0);
  return (magic === FAT_MAGIC || magic === FAT_MAGIC_64) && head.readUInt32BE(4) < FIRST_JAVA_VERSION;
}

/** A universal (fat) binary, which holds a Mach-O file or an archive for each of several processors. */
export class UniversalFile {
  /** Whether the table has 64-bit offsets. */
  readonly wide: boolean;
  readonly slices: readonly UniversalSlice[];

  constructor(readonly source: ByteSource) {
    const header = Cursor.over(source, 0, HEADER_SIZE, 'universal header', { littleEndian: false, wordSize: 4 });
    if (!isUniversal(header.bytes)) throw header.error('not a universal binary');
    this.wide = header.u32() === FAT_MAGIC_64;
    const count = header.u32();
    if (count === 0) throw header.error('the universal binary has no slices');
    const wordSize = this.wide ? 8 : 4;
    const entrySize = ENTRY_SIZE[wordSize];
    const table = Cursor.over(source, HEADER_SIZE, count * entrySize, 'slice table', { littleEndian: false, wordSize });
    this.slices = Array.from({ length: count }, () => readSlice(table.sub(entrySize)));
  }

  contents({ offset, size, arch }: UniversalSlice): ByteSource {
    return this.source.slice(offset, size, this.source.name, `slice for ${arch || 'an unknown processor'}`);
  }
}

function readSlice(cursor: Cursor): UniversalSlice {
  const cpu = { cpuType: cursor.u32(), cpuSubtype: cursor.u32() };
  return { ...cpu, arch: archName(cpu), offset: cursor.sizeWord(), size: cursor.sizeWord(), alignment: cursor.u32() };
}
