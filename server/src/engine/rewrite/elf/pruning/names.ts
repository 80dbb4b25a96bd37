// Rebuilds the string tables from the names that are kept.
import type { BufferedObject } from './buffered-object';

/** Points the tables' headers at their new contents, and each section and symbol at its name there. */
export function buildNameTables(object: BufferedObject): void {
  const { words, bytes, names, fields, sectionNumbers, sectionNames, symbolNames } = object;
  const symbols = object.startOf(object.symbolTable) >> 2;
  let tableAt = object.tablesAt;
  for (let table = sectionNames; table !== 0; table = table === symbolNames ? 0 : symbolNames) {
    const header = object.headerOf(sectionNumbers[table]);
    const namesAt = words[header + fields.offset];
    names.clear();
    if (table === sectionNames) addNames(object, namesAt, object.headers, fields.headerLength, object.keptSectionCount);
    if (table === symbolNames) addNames(object, namesAt, symbols, fields.symbolLength, object.keptSymbolCount);
    names.sort();
    bytes[tableAt] = 0;
    const size = names.pack(tableAt, 1, words);
    words[header + fields.offset] = tableAt;
    words[header + fields.size] = size;
    tableAt += size;
  }
}

/** Finds a name's NUL. Subtracting 1 from each byte of a word sets the top bit of its first zero, and of none before. */
export function nameEnd(view: DataView, start: number): number {
  for (let at = start; ; at += 4) {
    const word = view.getInt32(at, true);
    const zeros = ((word - 0x01010101) | 0) & ~word & ~0x7f7f7f7f;
    if (zeros !== 0) return at + ((31 - Math.clz32(zeros & (~zeros + 1))) >> 3);
  }
}

/** Both a section header and a symbol start with the name's offset. The first entry of either table is null. */
function addNames(
  { words, view, names }: BufferedObject,
  namesAt: number,
  table: number,
  step: number,
  count: number,
): void {
  for (let row = 1, entry = table + step; row < count; row++, entry += step) {
    const start = namesAt + words[entry];
    const end = nameEnd(view, start);
    words[entry] = 0;
    if (end > start) names.add(start, end, entry);
  }
}
