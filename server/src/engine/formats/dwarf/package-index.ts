import type { DwarfSections, SectionName } from './sections';

/** The sections that a package's columns stand for, by their `DW_SECT` numbers: GNU's version 2, and DWARF 5. */
const COLUMNS: Readonly<Record<2 | 5, Readonly<Record<number, SectionName | undefined>>>> = {
  2: { 1: 'info', 3: 'abbrev', 4: 'line', 5: 'loc', 6: 'str_offsets' },
  5: { 1: 'info', 3: 'abbrev', 4: 'line', 5: 'loclists', 6: 'str_offsets', 8: 'rnglists' },
};
const HEADER_SIZE = 16;

/** Returns the contributions to a `.dwp` file's sections of the unit whose DWO ID is `id`. */
export function findInPackage(sections: DwarfSections, id: bigint): DwarfSections | undefined {
  // A file without an index, such as a lone `.dwo`, is one contribution.
  if (sections.source('cu_index').size === 0) return sections;
  const cursor = sections.whole('cu_index').seek(0);
  const version = cursor.u32() === 2 ? 2 : cursor.seek(0).u16();
  if (version !== 2 && version !== 5) throw cursor.error(`package index version ${version} is not supported`);
  const [columnCount, unitCount, slotCount] = [cursor.seek(4).u32(), cursor.u32(), cursor.u32()];
  cursor.checkCount(slotCount, 12, 'slots');
  const rowsAt = HEADER_SIZE + 8 * slotCount;
  const columnsAt = rowsAt + 4 * slotCount;

  const mask = slotCount - 1;
  const step = (Number(id >> 32n) & mask) | 1;
  let slot = Number(id & 0xffffffffn) & mask;
  for (let tries = 0; tries < slotCount; tries++, slot = (slot + step) & mask) {
    const row = cursor.seek(rowsAt + 4 * slot).u32();
    if (row === 0) break;
    if (cursor.seek(HEADER_SIZE + 8 * slot).u64() !== id) continue;
    const cell = (line: number, column: number): number =>
      cursor.seek(columnsAt + 4 * (line * columnCount + column)).u32();
    const contributions = new Map<SectionName, { offset: number; size: number }>();
    for (let column = 0; column < columnCount; column++) {
      const name = COLUMNS[version][cell(0, column)];
      if (name) contributions.set(name, { offset: cell(row, column), size: cell(unitCount + row, column) });
    }
    return sections.within(contributions);
  }
  return undefined;
}
