import { partitionPoint } from '../collections/sorted';
import { attempt, InputError } from '../bytes';
import { append } from '../collections/maps';
import type { ObjectFile, Section } from '../formats/object-file';
import { NO_SECTION, SymbolFlag, SymbolKind, type SymbolTable } from '../formats/symbol-table';

export interface SymbolRange {
  readonly section: Section;
  readonly offset: number;
  readonly size: number;
}

/** Returns the static symbol table, or the dynamic one if the static table is stripped or damaged. */
export function bestSymbolTable(file: ObjectFile): SymbolTable {
  const table = attempt(() => file.symbols());
  if (!(table instanceof InputError) && table.count > 0) return table;
  return file.dynamicSymbols() ?? file.symbols();
}

/** The range of bytes that each symbol covers. A symbol without a recorded size extends to the next one. */
export class SymbolRanges {
  /** Whether the format records sizes, so that a size of 0 means a mere label. */
  readonly hasSizes: boolean;
  /** Each symbol's offset in its section, or -1 if it lies in none. */
  private readonly offsets: Float64Array;
  private readonly sections: readonly Section[];
  private readonly rowsBySection = new Map<number, number[]>();
  private readonly sortedSections = new Set<number>();

  constructor(
    file: ObjectFile,
    readonly table: SymbolTable,
  ) {
    this.hasSizes = file.hasSymbolSizes;
    this.sections = file.sections();
    this.offsets = new Float64Array(table.count).fill(-1);
    const bases: (bigint | undefined)[] = [];
    for (const kind of Object.values(SymbolKind)) bases[kind] = file.symbolBase(kind);
    for (let row = 0; row < table.count; row++) {
      const section = this.sections[table.sections[row]];
      if (table.sections[row] === NO_SECTION || !section || table.flags[row] & SymbolFlag.FormatSpecific) continue;
      const base = bases[table.kinds[row]];
      if (base === undefined || table.kinds[row] === SymbolKind.Section) continue;
      const offset = table.addresses[row] + base - section.address;
      if (offset < 0n || offset >= section.size || isLabel(table, row, section, this.hasSizes)) continue;
      this.offsets[row] = Number(offset);
      append(this.rowsBySection, section.index, row);
    }
  }

  /** Returns the rows sorted by offset. At equal offsets, larger symbols come first, and then global ones. */
  rowsIn(section: Section): readonly number[] {
    const rows = this.rowsBySection.get(section.index) ?? [];
    if (this.sortedSections.has(section.index)) return rows;
    this.sortedSections.add(section.index);
    const { offsets } = this;
    const { sizes, flags } = this.table;
    const global = (row: number): number => flags[row] & SymbolFlag.Global;
    return rows.sort((a, b) => offsets[a] - offsets[b] || Number(sizes[b] - sizes[a]) || global(b) - global(a));
  }

  of(row: number): SymbolRange | undefined {
    const offset = this.offsets[row];
    if (!(offset >= 0)) return undefined;
    const section = this.sections[this.table.sections[row]];
    const room = Number(section.size) - offset;
    const recorded = this.hasSizes ? Number(this.table.sizes[row]) : 0;
    if (recorded > 0) return { section, offset, size: Math.min(recorded, room) };
    const rows = this.rowsIn(section);
    const next = rows[this.firstAfter(rows, offset)];
    return { section, offset, size: next === undefined ? room : this.offsets[next] - offset };
  }

  /** Returns the symbol that contains an offset of a section, and the offset within that symbol. */
  at(section: Section, offset: number): { row: number; distance: number } | undefined {
    const rows = this.rowsIn(section);
    for (let at = this.firstAfter(rows, offset) - 1; at >= 0; at--) {
      const row = rows[at];
      const distance = offset - this.offsets[row];
      if (at > 0 && this.offsets[rows[at - 1]] === this.offsets[row]) continue;
      return distance < this.of(row)!.size ? { row, distance } : undefined;
    }
    return undefined;
  }

  private firstAfter(rows: readonly number[], offset: number): number {
    return partitionPoint(rows.length, (at) => this.offsets[rows[at]] <= offset);
  }
}

/** An assembler's own label, or COFF's symbol for a section. It would cut short the symbol that it lies in. */
function isLabel(table: SymbolTable, row: number, section: Section, hasSizes: boolean): boolean {
  if (table.flags[row] & SymbolFlag.Global || (hasSizes && table.sizes[row] > 0n)) return false;
  const name = table.name(row);
  return name === section.name || /^(ltmp\d|\$LN\d|\.L|\.(text|r?data|bss|[ipx]data)\b)/.test(name);
}
