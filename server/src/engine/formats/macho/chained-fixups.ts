import type { Cursor } from '../../bytes';
import { LC } from './constants';
import { type BindTarget, type Fixup, POINTER_FIXUP } from './dyld-info';
import type { MachOFile } from './file';
import type { SegmentCommand } from './segments';

export interface ChainedImport extends BindTarget {
  readonly addend: bigint;
}

/** One decoded pointer of a fixup chain. */
interface ChainedPointer {
  /** The distance in bytes to the next word, or 0. */
  readonly next: number;
  /** This is undefined for a rebase. */
  readonly importIndex?: number;
  readonly addend?: number;
}

const STRUCTURE = 'chained fixups';
const ImportFormat = { Plain: 1, Addend: 2, Addend64: 3 } as const;
const PointerFormat = { Arm64e: 1, Plain64: 2, Offset64: 6, Arm64eKernel: 7, Arm64eUser: 9, Arm64eUser24: 12 } as const;
const NO_CHAIN = 0xffff;

/** Each decoder takes the two halves of a 64-bit pointer. */
const POINTER_DECODERS: Readonly<Record<number, (low: number, high: number) => ChainedPointer>> = {
  [PointerFormat.Plain64]: decodePointer64,
  [PointerFormat.Offset64]: decodePointer64,
  [PointerFormat.Arm64e]: (low, high) => decodeArm64ePointer(low & 0xffff, high, 8),
  [PointerFormat.Arm64eKernel]: (low, high) => decodeArm64ePointer(low & 0xffff, high, 4),
  [PointerFormat.Arm64eUser]: (low, high) => decodeArm64ePointer(low & 0xffff, high, 8),
  [PointerFormat.Arm64eUser24]: (low, high) => decodeArm64ePointer(low & 0xffffff, high, 8),
};

export function readChainedImports(file: MachOFile): ChainedImport[] {
  const cursor = file.linkEditData(LC.DYLD_CHAINED_FIXUPS, STRUCTURE);
  if (!cursor || cursor.atEnd) return [];
  const version = cursor.u32();
  if (version !== 0) throw cursor.error(`unknown version ${version}`);
  const importsOffset = cursor.skip(4).u32();
  const [namesOffset, count, format, namesFormat] = [cursor.u32(), cursor.u32(), cursor.u32(), cursor.u32()];
  if (namesFormat !== 0) throw cursor.error(`unknown format of names ${namesFormat}`);
  const names = cursor.seek(namesOffset).sub(cursor.remaining);
  cursor.seek(importsOffset).checkCount(count, 4, 'imports');
  return Array.from({ length: count }, () => readImport(cursor, format, names));
}

/** Follows the chains through the data. Each word to be patched also holds the distance to the next. */
export function readChainedFixups(file: MachOFile): Fixup[] {
  const cursor = file.linkEditData(LC.DYLD_CHAINED_FIXUPS, STRUCTURE);
  if (!cursor || cursor.atEnd) return [];
  const imports = readChainedImports(file);
  const start = cursor.skip(4).u32();
  const segmentCount = cursor.seek(start).u32();
  return file
    .segmentCommands()
    .slice(0, segmentCount)
    .flatMap((segment, index) => {
      const offset = cursor.seek(start + 4 + 4 * index).u32();
      return offset === 0 ? [] : readSegmentChains(file, segment, cursor.seek(start + offset), imports);
    });
}

function readImport(cursor: Cursor, format: number, names: Cursor): ChainedImport {
  if (format < ImportFormat.Plain || format > ImportFormat.Addend64)
    throw cursor.error(`unknown import format ${format}`);
  const wide = format === ImportFormat.Addend64;
  const ordinalLimit = wide ? 0x10000 : 0x100;
  const fields = cursor.u32();
  const ordinal = fields % ordinalLimit;
  return {
    name: names.seek(wide ? cursor.u32() : fields >>> 9).cString(),
    // The last fifteen values are the negative ordinals.
    ordinal: ordinal > ordinalLimit - 16 ? ordinal - ordinalLimit : ordinal,
    isWeakImport: (fields & ordinalLimit) !== 0,
    addend: wide ? cursor.i64() : format === ImportFormat.Addend ? BigInt(cursor.i32()) : 0n,
  };
}

function readSegmentChains(
  file: MachOFile,
  segment: SegmentCommand,
  starts: Cursor,
  imports: ChainedImport[],
): Fixup[] {
  const pageSize = starts.skip(4).u16();
  const format = starts.u16();
  const decode = POINTER_DECODERS[format];
  if (!decode) throw starts.error(`pointer format ${format} is not supported`);
  const pageCount = starts.skip(12).u16();
  const data = file.cursorOver(segment.fileOffset, segment.fileSize, `segment ${segment.name}`);
  const fixups: Fixup[] = [];
  for (let page = 0; page < pageCount; page++) {
    const first = starts.u16();
    for (let at = first, more = first !== NO_CHAIN; more;) {
      if (at >= pageSize) throw starts.error('a chain leaves its page');
      const offset = page * pageSize + at;
      const { next, importIndex, addend = 0 } = decode(data.seek(offset).u32(), data.u32());
      const target = importIndex === undefined ? undefined : imports.at(importIndex);
      if (importIndex !== undefined && !target) throw data.error(`there is no import ${importIndex}`);
      const address = segment.address + BigInt(offset);
      fixups.push({ address, type: POINTER_FIXUP, target, addend: (target?.addend ?? 0n) + BigInt(addend) });
      at += next;
      more = next !== 0;
    }
  }
  return fixups;
}

/** From the top bit down: a bind bit, then a 12-bit distance. A bind ends with an 8-bit addend and a 24-bit index. */
function decodePointer64(low: number, high: number): ChainedPointer {
  const next = 4 * ((high >>> 19) & 0xfff);
  return high >>> 31 ? { next, importIndex: low & 0xffffff, addend: low >>> 24 } : { next };
}

/** From the top bit down: an auth bit, a bind bit, then an 11-bit distance. A bind without auth has a 19-bit addend. */
function decodeArm64ePointer(importIndex: number, high: number, stride: number): ChainedPointer {
  const next = stride * ((high >>> 19) & 0x7ff);
  if (!((high >>> 30) & 1)) return { next };
  return { next, importIndex, addend: high >>> 31 ? 0 : (high << 13) >> 13 };
}
