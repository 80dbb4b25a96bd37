import type { LineSequence } from '../formats/dwarf/line-program';
import type { LineTable } from '../formats/dwarf/line-table';
import { type SymbolizedFrame, frameOf, type AddressTracker, UNKNOWN_FRAME } from './debug-info';
import type { DwarfInfo } from './dwarf-info';
import { NO_SCOPE } from './scopes';
import type { SymbolInfo } from './symbol-index';
import type { UnitLookup } from './unit-lookup';

/** The symbol at an address, and for how many bytes from there it stays the same. */
export type SymbolReach = (address: bigint) => { symbol: SymbolInfo | undefined; reach: number };

/** A range of addresses within one unit and one line sequence. */
interface SequenceRange {
  readonly lookup: UnitLookup;
  readonly table: LineTable;
  readonly sequence: LineSequence;
  readonly end: number;
}

/** Looks up a unit, a symbol or a scope only when an address lies past the end of the previous one. */
export class DwarfTracker implements AddressTracker {
  line = 0;
  column = 0;
  discriminator = 0;
  private place = Infinity;
  private range: SequenceRange | undefined;
  private row = 0;
  private scope = NO_SCOPE;
  private scopeEnd = -Infinity;
  private symbol: SymbolInfo | undefined;
  private symbolEnd = -Infinity;

  constructor(
    private readonly info: DwarfInfo,
    private readonly symbolAt: SymbolReach,
  ) {}

  moveTo(address: bigint): boolean {
    const place = this.info.dwarf.space.toNumber(address);
    if (this.range === undefined || place < this.place || place >= this.range.end) this.enter(place);
    this.place = place;
    if (this.range === undefined) return this.clearPosition();
    const { lookup, table, sequence } = this.range;
    const row = table.rowAt(sequence, place, this.row);
    let isSameFrame = table.file(row) === table.file(this.row);
    this.row = row;
    this.line = table.line(row);
    this.column = table.column(row);
    this.discriminator = table.discriminator(row);
    if (place >= this.scopeEnd) {
      const scopes = lookup.scopes();
      this.scope = scopes.at(place);
      this.scopeEnd = scopes.nextBound(place);
      isSameFrame = false;
    }
    if (place >= this.symbolEnd) {
      const { symbol, reach } = this.symbolAt(address);
      this.symbol = symbol;
      this.symbolEnd = place + reach;
      isSameFrame = false;
    }
    // Where neither a function nor a file is known, there is no frame to have a line.
    return this.scope === NO_SCOPE && lookup.path(table.file(row)) === undefined ? this.clearPosition() : isSameFrame;
  }

  namedFrames(): SymbolizedFrame[] | undefined {
    const { range, symbol, scope, row } = this;
    if (!range || !symbol || scope === NO_SCOPE) return undefined;
    const { lookup, table } = range;
    return lookup.chain(scope, lookup.positionAt(table, row), (position) =>
      frameOf(UNKNOWN_FRAME, symbol.name, symbol.address, position),
    );
  }

  private clearPosition(): false {
    this.line = this.column = this.discriminator = 0;
    return false;
  }

  private enter(place: number): void {
    const lookup = this.info.lookupAt(place);
    const table = lookup?.lines();
    const sequence = table?.sequenceAt(place);
    this.range = lookup &&
      table &&
      sequence && { lookup, table, sequence, end: Math.min(sequence.end, this.info.unitBound(place)) };
    this.row = sequence?.firstRow ?? 0;
    this.scopeEnd = this.symbolEnd = -Infinity;
  }
}
