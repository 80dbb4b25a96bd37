import { attempt, InputError } from '../bytes';
import { AT, TAG } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import type { Dwarf } from '../formats/dwarf/dwarf';
import { joinPath } from '../formats/dwarf/line-header';
import { type RangeVisitor, visitAranges, visitRanges } from '../formats/dwarf/ranges';
import { sectionLayout } from '../formats/dwarf/relocate';
import type { ObjectFile } from '../formats/object-file';
import {
  type AddressRange,
  type CompileUnit,
  damageNote,
  type DebugInfo,
  type Declaration,
  type SymbolizedFrame,
  type LineRow,
  type LocalVariable,
  type DebugInfoNote,
} from './debug-info';
import { type GlobalVariable, LiveVariables } from './live-variables';
import { type OverlapResolver, highest, lowest, NO_VALUE, RangeMap } from './range-map';
import { NO_SCOPE } from './scopes';
import { type UnitContext, UnitLookup } from './unit-lookup';
import { readLocals, visitGlobals } from './variables';

/** Several units describe an inline function, and the linker kept the first one's copy, next to its other code. */
const preferKeptCopy: OverlapResolver = (units, previous) =>
  units.includes(previous) ? previous : lowest(units, previous);

/** Debug info in DWARF. Only an index of the units' addresses is built before the first answer. */
export class DwarfInfo implements DebugInfo {
  readonly format = 'dwarf';
  readonly file: string;
  private readonly lookups = new Map<number, UnitLookup | DebugInfoNote>();
  private readonly layout: readonly number[];
  private aranges: RangeMap | undefined;
  private unitRanges: RangeMap | undefined;
  private globals: { ranges: RangeMap; variables: [UnitLookup, Die][] } | undefined;

  constructor(
    private readonly object: ObjectFile,
    readonly dwarf: Dwarf,
    private readonly context: UnitContext,
  ) {
    this.file = object.source.name;
    this.layout = sectionLayout(object).map(Number);
  }

  frames(address: bigint, section?: number): SymbolizedFrame[] {
    const place = this.place(address, section);
    const frames = this.lookupAt(place)?.frames(place) ?? [];
    const shift = this.shift(section);
    if (shift === 0) return frames;
    return frames.map((frame) => ({
      ...frame,
      startAddress: frame.startAddress && frame.startAddress - BigInt(shift),
    }));
  }

  declaration(address: bigint, section?: number): Declaration | undefined {
    const { ranges, variables } = (this.globals ??= this.listGlobals());
    const found = ranges.get(this.place(address, section));
    if (found === NO_VALUE) return undefined;
    const [lookup, die] = variables[found];
    return lookup.guard(() => lookup.declaration(die.originChain()));
  }

  locals(address: bigint, section?: number): LocalVariable[] {
    const place = this.place(address, section);
    const lookup = this.lookupAt(place);
    const scope = lookup?.scopes().at(place) ?? NO_SCOPE;
    return (scope !== NO_SCOPE && lookup?.guard(() => readLocals(lookup, lookup.scopes().die(scope)))) || [];
  }

  compileUnits(): CompileUnit[] {
    return this.allLookups().flatMap((lookup) => {
      const ranges: AddressRange[] = [];
      this.visitUnitRanges(lookup, (start, end) => ranges.push(this.range(start, end)));
      const name = lookup.guard(() => {
        const { root } = lookup.unit;
        const own = root.string(AT.name) ?? lookup.fullUnit().root.string(AT.name) ?? lookup.unit.dwoName() ?? '';
        return joinPath(root.string(AT.comp_dir) ?? '', own);
      });
      return { name: name ?? '', ranges };
    });
  }

  lineRows(range: AddressRange, section?: number): LineRow[] {
    const rows: LineRow[] = [];
    const base = this.place(range.start, section);
    const limit = this.place(range.end, section);
    for (let place = base; place < limit;) {
      const lookup = this.lookupAt(place);
      const table = lookup?.lines();
      const sequence = table?.sequenceAt(place);
      if (!lookup || !table || !sequence) {
        place = Math.min(lookup?.nextSequenceStart(place) ?? Infinity, this.unitBound(place));
        continue;
      }
      for (let row = table.rowAt(sequence, place); row < sequence.lastRow && place < limit; row++) {
        const end = Math.min(table.address(sequence, row + 1), limit);
        if (!(end > place)) continue;
        rows.push({
          offset: place - base,
          size: end - place,
          file: lookup.path(table.file(row)),
          line: table.line(row),
          column: table.column(row),
          discriminator: table.discriminator(row),
        });
        place = end;
      }
      place = Math.max(place, sequence.end);
    }
    return rows;
  }

  notesAt(address: bigint, section?: number): DebugInfoNote[] {
    this.frames(address, section);
    const lookup = this.lookupOrNoteAt(this.place(address, section));
    return lookup instanceof UnitLookup ? lookup.notes : lookup ? [lookup] : [];
  }

  /** `place` is an address that the `AddressSpace` has converted to a number. */
  lookupAt(place: number): UnitLookup | undefined {
    const lookup = this.lookupOrNoteAt(place);
    return lookup instanceof UnitLookup ? lookup : undefined;
  }

  /** The first place after `place` at which the unit may change. */
  unitBound(place: number): number {
    const bound = this.arangesIndex().nextBound(place);
    const listed = this.listedAt(place);
    if (listed instanceof UnitLookup && listed.covers(place)) return bound;
    const resumes = listed instanceof UnitLookup ? listed.nextSequenceStart(place) : Infinity;
    return Math.min(bound, resumes, this.unitIndex().nextBound(place));
  }

  private shift(section: number | undefined): number {
    return section === undefined ? 0 : (this.layout[section] ?? 0);
  }

  private place(address: bigint, section: number | undefined): number {
    return this.dwarf.space.toNumber(address) + this.shift(section);
  }

  private range(start: number, end: number): AddressRange {
    return { start: this.dwarf.space.toAddress(start)!, end: this.dwarf.space.toAddress(end)! };
  }

  /** `.debug_aranges` can be stale or incomplete, so the unit that it names must have code at the address. */
  private lookupOrNoteAt(place: number): UnitLookup | DebugInfoNote | undefined {
    const listed = this.listedAt(place);
    if (listed instanceof UnitLookup && listed.covers(place)) return listed;
    const offset = this.unitIndex().get(place);
    return offset === NO_VALUE ? listed : this.lookup(offset);
  }

  private listedAt(place: number): UnitLookup | DebugInfoNote | undefined {
    const offset = this.arangesIndex().get(place);
    return offset === NO_VALUE ? undefined : this.lookup(offset);
  }

  private lookup(offset: number): UnitLookup | DebugInfoNote {
    let lookup = this.lookups.get(offset);
    if (!lookup) {
      const unit = attempt(() => this.dwarf.unit(offset));
      lookup = unit instanceof InputError ? this.reportDamage(unit) : new UnitLookup(unit, this.context);
      this.lookups.set(offset, lookup);
    }
    return lookup;
  }

  private allLookups(): UnitLookup[] {
    return (this.guard(() => this.dwarf.unitOffsets()) ?? [])
      .map((offset) => this.lookup(offset))
      .filter((lookup) => lookup instanceof UnitLookup)
      .filter(({ unit }) => unit.header.typeOffset === undefined && unit.root.tag !== TAG.partial_unit);
  }

  /** Indexes `.debug_aranges`, which saves opening every unit. Clang writes no such table. */
  private arangesIndex(): RangeMap {
    if (this.aranges) return this.aranges;
    const ranges = new RangeMap(preferKeptCopy);
    const add = (start: number, end: number, unit: number): void => {
      if (this.context.isLive(start, end)) ranges.add(start, end, unit);
    };
    let firstFlaw: DebugInfoNote | undefined;
    this.guard(() => visitAranges(this.dwarf, add, (flaw) => (firstFlaw ??= this.reportDamage(flaw))));
    return (this.aranges = ranges);
  }

  /** Indexes the ranges that the units themselves state. */
  private unitIndex(): RangeMap {
    if (this.unitRanges) return this.unitRanges;
    const ranges = new RangeMap(preferKeptCopy);
    for (const lookup of this.allLookups()) {
      this.visitUnitRanges(lookup, (start, end) => ranges.add(start, end, lookup.unit.header.offset));
    }
    return (this.unitRanges = ranges);
  }

  private visitUnitRanges(lookup: UnitLookup, visit: RangeVisitor): void {
    const { root } = lookup.unit;
    if (root.has(AT.ranges) || root.has(AT.high_pc)) {
      lookup.guard(() => visitRanges(root, (start, end) => this.context.isLive(start, end) && visit(start, end)));
    } else {
      // Some compilers state no ranges for a unit, but its line table has them.
      for (const { start, end } of lookup.lines()?.sequences() ?? []) visit(start, end);
    }
  }

  private listGlobals(): { ranges: RangeMap; variables: [UnitLookup, Die][] } {
    const ranges = new RangeMap(highest);
    const variables: [UnitLookup, Die][] = [];
    const live = new LiveVariables(this.object, this.dwarf.space);
    for (const lookup of this.allLookups().reverse()) {
      const found: GlobalVariable[] = [];
      lookup.guard(() => visitGlobals(lookup.fullUnit(), (die, start, end) => found.push({ die, start, end })));
      for (const { die, start, end } of lookup.guard(() => live.filter(found)) ?? []) {
        ranges.add(start, end, variables.push([lookup, die]) - 1);
      }
    }
    return { ranges, variables };
  }

  private guard<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.reportDamage(result) : result;
  }

  private reportDamage(error: InputError): DebugInfoNote {
    const note = damageNote(error);
    this.context.report(note);
    return note;
  }
}
