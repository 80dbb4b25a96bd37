import type { ByteString } from '../bytes';
import { SectionFlag } from '../formats/coff/constants';
import { CoffFile } from '../formats/coff/file';
import { SHF, SHT } from '../formats/elf/constants';
import { ElfFile } from '../formats/elf/file';
import { FILE_TYPE } from '../formats/macho/constants';
import type { MachOFile } from '../formats/macho/file';
import type { ObjectFile, Section } from '../formats/object-file';
import { SymbolFlag } from '../formats/symbol-table';

/** The Berkeley totals. Read-only data counts as text in ELF and Mach-O, and as data in COFF. */
export interface SizeTotals {
  text: bigint;
  data: bigint;
  bss: bigint;
}

/** Mach-O's totals, which go by segment. */
export interface SegmentTotals {
  text: bigint;
  data: bigint;
  objc: bigint;
  others: bigint;
}

export interface SectionSize {
  readonly name: ByteString;
  readonly size: bigint;
  readonly address: bigint;
}

const SEGMENT_COLUMNS = new Map<string, keyof SegmentTotals>([
  ['__TEXT', 'text'],
  ['__DATA', 'data'],
  ['__OBJC', 'objc'],
]);
const COFF_BSS = SectionFlag.CNT_UNINITIALIZED_DATA | SectionFlag.MEM_READ | SectionFlag.MEM_WRITE;

export function sizeTotals(file: ObjectFile): SizeTotals {
  const totals = { text: 0n, data: 0n, bss: 0n };
  for (const section of file.sections()) {
    const column = columnOf(file, section);
    if (column) totals[column] += countedSize(file, section);
  }
  return totals;
}

/** An object has one segment without a name, so there each section counts for the segment that it names. */
export function segmentTotals(file: MachOFile, { excludePageZero = false } = {}): SegmentTotals {
  const parts =
    file.header.fileType === FILE_TYPE.OBJECT
      ? file.sectionHeaders()
      : file.segmentCommands().map(({ name, memorySize }) => ({ segment: name, size: memorySize }));
  const totals = { text: 0n, data: 0n, objc: 0n, others: 0n };
  for (const { segment, size } of parts) {
    if (!excludePageZero || segment !== '__PAGEZERO') totals[SEGMENT_COLUMNS.get(segment) ?? 'others'] += size;
  }
  return totals;
}

/** Returns the size of every section except the tables that only a linker reads. */
export function sectionSizes(file: ObjectFile): SectionSize[] {
  return file
    .sections()
    .filter((section) => !(file instanceof ElfFile && isLinkerTable(file, section)))
    .map((section) => ({ name: section.name, size: countedSize(file, section), address: section.address }));
}

/** The room that common symbols will take in bss once they are linked. */
export function commonSize(file: ObjectFile): bigint {
  const { flags, sizes } = file.symbols();
  return flags.reduce((sum, flag, row) => (flag & SymbolFlag.Common ? sum + sizes[row] : sum), 0n);
}

function columnOf(file: ObjectFile, section: Section): keyof SizeTotals | undefined {
  if (file instanceof CoffFile) {
    const { characteristics } = file.sectionHeaders[section.index];
    if (characteristics & SectionFlag.CNT_CODE) return 'text';
    if (characteristics & SectionFlag.CNT_INITIALIZED_DATA) return 'data';
    return (characteristics & COFF_BSS) === COFF_BSS ? 'bss' : undefined;
  }
  if (section.kind === 'code' || section.kind === 'read-only') return 'text';
  if (section.kind === 'data') return 'data';
  // A writable section without contents is bss even where it is not loaded, as a debug file's or an overlay's.
  const isReserved = file.format === 'elf' && section.type === 'NOBITS' && section.writable;
  return section.kind === 'zero-fill' || isReserved ? 'bss' : undefined;
}

/** For a section of a PE image, only the bytes that the file stores are counted. */
function countedSize(file: ObjectFile, section: Section): bigint {
  if (!(file instanceof CoffFile && file.image)) return section.size;
  const { virtualSize, sizeOfRawData } = file.sectionHeaders[section.index];
  return BigInt(Math.min(virtualSize, sizeOfRawData));
}

function isLinkerTable(file: ElfFile, section: Section): boolean {
  const { type, flags } = file.sectionHeaders()[section.index];
  if (type === SHT.NULL || type === SHT.SYMTAB) return true;
  return (type === SHT.STRTAB || type === SHT.REL || type === SHT.RELA) && !(flags & SHF.ALLOC);
}
