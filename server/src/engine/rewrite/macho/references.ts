// What refers to symbols and sections by number: relocations, and the indirect symbol table.
import { CPU_TYPE, LC } from '../../formats/macho/constants';
import type { MachOFile } from '../../formats/macho/file';
import { R_SCATTERED, RELOCATION_SIZE } from '../../formats/macho/relocations';

export interface RelocationTarget {
  readonly isSymbol: boolean;
  /** A symbol's row, or a section's number. */
  readonly index: number;
}

/** The offset of `indirectsymoff` in `LC_DYSYMTAB`. */
export const INDIRECT_TABLE_FIELD = 56;
const INDIRECT_SYMBOL_LOCAL_OR_ABS = 0xc0000000;
const ARM64_RELOC_ADDEND = 10;
const INDEX_LENGTH = 3;

/** Calls `visit` for each relocation that names a symbol or a section, with the offset of that number. */
export function forEachTarget(
  file: MachOFile,
  relocations: Buffer,
  visit: (target: RelocationTarget, at: number) => void,
): void {
  const { littleEndian } = file.encoding;
  const { cpuType } = file.header;
  const sectionCount = file.sections().length;
  const hasAddends = cpuType === CPU_TYPE.ARM64 || cpuType === CPU_TYPE.ARM64_32;
  for (let start = 0; start < relocations.length; start += RELOCATION_SIZE) {
    const address = littleEndian ? relocations.readUInt32LE(start) : relocations.readUInt32BE(start);
    if (address & R_SCATTERED && cpuType !== CPU_TYPE.X86_64) continue;
    // The compiler that defined these bit fields filled them from the other end on big-endian machines.
    const at = start + 4;
    const bits = relocations[at + INDEX_LENGTH];
    const isSymbol = (bits & (littleEndian ? 0x08 : 0x10)) !== 0;
    if (hasAddends && bits >> 4 === ARM64_RELOC_ADDEND) continue;
    const index = littleEndian ? relocations.readUIntLE(at, INDEX_LENGTH) : relocations.readUIntBE(at, INDEX_LENGTH);
    // An absolute relocation, and the second of a pair, name no section.
    if (isSymbol || (index >= 1 && index <= sectionCount)) visit({ isSymbol, index }, at);
  }
}

export function renumberRelocations(
  file: MachOFile,
  relocations: Buffer,
  renumber: (target: RelocationTarget) => number,
): Buffer {
  const copy = Buffer.from(relocations);
  forEachTarget(file, relocations, (target, at) => {
    if (file.encoding.littleEndian) copy.writeUIntLE(renumber(target), at, INDEX_LENGTH);
    else copy.writeUIntBE(renumber(target), at, INDEX_LENGTH);
  });
  return copy;
}

export function readIndirectSymbols(file: MachOFile): number[] {
  const command = file.command(LC.DYSYMTAB)?.seek(INDIRECT_TABLE_FIELD);
  if (!command) return [];
  const [offset, count] = [command.u32(), command.u32()];
  const table = file.cursorOver(offset, count * 4, 'indirect symbol table');
  return Array.from({ length: count }, () => {
    const entry = table.u32();
    if (namesSymbol(entry) && entry >= file.symbols().count) throw table.error(`symbol ${entry} does not exist`);
    return entry;
  });
}

export function namesSymbol(indirectEntry: number): boolean {
  return (indirectEntry & INDIRECT_SYMBOL_LOCAL_OR_ABS) === 0;
}
