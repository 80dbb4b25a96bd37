import { asByteString, attempt, type ByteString, InputError } from '../bytes';
import type { ObjectFile, RelocationTable, Section } from '../formats/object-file';
import type { SymbolRanges } from '../symbols/symbol-ranges';

export interface ReferenceTarget {
  readonly name: ByteString;
  /** The offset in bytes from the start of the named symbol or section. */
  readonly distance: number;
  /** This is set if the reference is to a stub or a GOT entry that leads to the named symbol. */
  readonly through?: 'plt' | 'stub' | 'got';
  /** The symbol's row, where it is defined in this file. */
  readonly row?: number;
}

/** These x86 relocations count from the end of their four-byte field, so the addend is 4 short of the target. */
const X86_RELATIVE = /^R_X86_64_(PC32|PLT32|\w*GOTPCREL\w*)$/;

/** Names the places that a file's code refers to. */
export class TargetResolver {
  private slots: Map<bigint, ByteString> | undefined;

  constructor(
    private readonly file: ObjectFile,
    private readonly ranges: SymbolRanges,
  ) {}

  /** Returns the symbol that contains an address of a linked file, or else the section that does. */
  at(address: bigint): ReferenceTarget | undefined {
    const section = this.sectionAt(address);
    if (!section) return undefined;
    const distance = Number(address - section.address);
    return this.symbolIn(section, distance) ?? { name: section.name, distance };
  }

  sectionAt(address: bigint): Section | undefined {
    return this.file
      .sections()
      .find((each) => each.allocated && address >= each.address && address < each.address + each.size && !isTbss(each));
  }

  symbolIn(section: Section, offset: number): ReferenceTarget | undefined {
    const found = this.ranges.at(section, offset);
    return found && { name: this.ranges.table.name(found.row), ...found };
  }

  /** The import whose address the loader writes at `address`. */
  slotAt(address: bigint): ByteString | undefined {
    return (this.slots ??= this.readSlots()).get(address);
  }

  /** The targets of an object file's relocations, by their offsets in a section. */
  relocated(section: Section, start: number, end: number): Map<number, ReferenceTarget> {
    const targets = new Map<number, ReferenceTarget>();
    for (const table of this.file.relocations().filter((each) => each.section === section.index)) {
      for (let row = 0; row < table.count; row++) {
        const offset = Number(table.offsets[row]);
        if (offset < start || offset >= end || (targets.has(offset) && table.symbols[row] < 0)) continue;
        const target = this.relocationTarget(table, row);
        if (target.name !== '') targets.set(offset, target);
      }
    }
    return targets;
  }

  private relocationTarget(table: RelocationTable, row: number): ReferenceTarget {
    const symbol = table.symbols[row];
    const distance = Number(table.addends?.[row] ?? 0) + (X86_RELATIVE.test(table.typeName(row)) ? 4 : 0);
    const named = { name: table.targetName(row), distance };
    if (symbol < 0 || table.symbolTable !== this.ranges.table) return named;
    if (this.ranges.of(symbol)) return { ...named, row: symbol };
    // The relocation names a section or a label, so the target lies inside some other symbol.
    const { addresses, sections } = table.symbolTable;
    const section = table.addends && this.file.sections()[sections[symbol]];
    return (section && this.symbolIn(section, Number(addresses[symbol] - section.address) + distance)) || named;
  }

  private readSlots(): Map<bigint, ByteString> {
    const slots = new Map<bigint, ByteString>();
    const tables = attempt(() => this.file.relocations());
    for (const table of tables instanceof InputError ? [] : tables) {
      if (table.section !== undefined) continue;
      for (let row = 0; row < table.count; row++) {
        const name = table.symbolTable && table.symbols[row] <= 0 ? '' : table.targetName(row);
        if (name !== '') slots.set(table.offsets[row], name);
      }
    }
    const imports = attempt(() => this.file.imports());
    for (const { slot, name, library, ordinal } of imports instanceof InputError ? [] : imports) {
      if (slot !== undefined) slots.set(slot, name || asByteString(`${library}#${ordinal}`));
    }
    return slots;
  }
}

/** `.tbss` has an address, but the memory there belongs to the next section. */
function isTbss({ name }: Section): boolean {
  return name === '.tbss';
}
