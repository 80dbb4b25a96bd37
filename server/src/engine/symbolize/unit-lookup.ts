import { attempt, type ByteString, InputError } from '../bytes';
import { AT } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { filePath, type LineHeader } from '../formats/dwarf/line-header';
import { LineTable, type LiveRangeTest } from '../formats/dwarf/line-table';
import type { Unit } from '../formats/dwarf/unit';
import {
  damageNote,
  type Declaration,
  type SymbolizedFrame,
  frameOf,
  type FunctionInfo,
  type LookupOptions,
  type DebugInfoNote,
  type SourcePosition,
  UNKNOWN_FRAME,
} from './debug-info';
import { NO_SCOPE, Scopes } from './scopes';

/** What the units of one file share. */
export interface UnitContext {
  readonly options: LookupOptions;
  readonly isLive: LiveRangeTest;
  /** Returns the split unit for a skeleton unit, or a note that says why it is unavailable. */
  readonly findSplit: (skeleton: Unit) => Unit | DebugInfoNote;
  readonly report: (note: DebugInfoNote) => void;
}

type FunctionDescription = FunctionInfo & Pick<SymbolizedFrame, 'linkageName'>;

interface ScopeInfo {
  readonly description: FunctionDescription;
  readonly startAddress: bigint | undefined;
}

const UNKNOWN_SCOPE: ScopeInfo = { description: UNKNOWN_FRAME, startAddress: undefined };

/** Looks up the addresses of one compile unit. Damage to its line table does not affect its DIEs, nor the reverse. */
export class UnitLookup {
  readonly notes: DebugInfoNote[] = [];
  private table: LineTable | null | undefined;
  private header: LineHeader | null | undefined;
  private scopeList: Scopes | undefined;
  private dieUnit: Unit | undefined;
  private readonly paths: (ByteString | undefined)[] = [];
  private readonly scopeInfos: (ScopeInfo | undefined)[] = [];
  /** The call site of each inlined scope. */
  private readonly callSites: (SourcePosition | undefined)[] = [];
  /** The key is the offset of the abstract DIE, which every inlined copy of a function shares. */
  private readonly origins = new Map<number, FunctionDescription>();

  constructor(
    readonly unit: Unit,
    private readonly context: UnitContext,
  ) {}

  frames(address: number): SymbolizedFrame[] {
    const scope = this.scopes().at(address);
    const position = this.positionOf(address);
    if (scope !== NO_SCOPE) return this.chain(scope, position);
    return position.file === undefined ? [] : [frameOf(UNKNOWN_FRAME, undefined, undefined, position)];
  }

  /** Whether the unit has a line or a function at an address. */
  covers(address: number): boolean {
    return this.lines()?.sequenceAt(address) !== undefined || this.scopes().at(address) !== NO_SCOPE;
  }

  nextSequenceStart(address: number): number {
    const sequences = this.lines()?.sequences();
    return sequences?.find(({ start }) => start > address)?.start ?? Infinity;
  }

  /** Returns the frames from a scope outwards. If given, `outermost` makes the last frame without reading DIEs. */
  chain(
    innermost: number,
    position: SourcePosition,
    outermost?: (position: SourcePosition) => SymbolizedFrame,
  ): SymbolizedFrame[] {
    const scopes = this.scopes();
    const frames: SymbolizedFrame[] = [];
    for (let scope = innermost, at = position; ;) {
      const caller = scopes.caller(scope);
      frames.push(outermost && caller === NO_SCOPE ? outermost(at) : this.frame(scope, at));
      if (caller === NO_SCOPE) return frames;
      at = this.callSite(scope);
      scope = caller;
    }
  }

  positionAt(table: LineTable, row: number, approximate = false): SourcePosition {
    return this.position(table.file(row), table.line(row), table.column(row), table.discriminator(row), approximate);
  }

  lines(): LineTable | undefined {
    if (this.table === undefined) this.table = this.readLines() ?? null;
    return this.table ?? undefined;
  }

  scopes(): Scopes {
    return (this.scopeList ??= new Scopes(this.fullUnit(), this.context.isLive, this.noteDamage));
  }

  /** The unit that holds the DIEs: with split DWARF, that of the `.dwo` file. */
  fullUnit(): Unit {
    if (!this.dieUnit) {
      const found = this.guard(() => (this.unit.isSkeleton() ? this.context.findSplit(this.unit) : undefined));
      if (found && 'kind' in found) this.note(found);
      this.dieUnit = found && !('kind' in found) ? found : this.unit;
    }
    return this.dieUnit;
  }

  path(index: number): ByteString | undefined {
    const header = this.lineHeader();
    return header?.files[index] && (this.paths[index] ??= filePath(header, index, this.context.options.paths));
  }

  /** `lineage` is a DIE with those that it inherits from. */
  declaration(lineage: readonly Die[], paths?: LookupOptions['paths']): Declaration {
    let line: number | undefined;
    let fileDie: Die | undefined;
    for (const die of lineage) {
      line ??= die.number(AT.decl_line);
      if (!fileDie && die.has(AT.decl_file)) fileDie = die;
    }
    line ??= 0;
    const index = fileDie?.number(AT.decl_file);
    if (!fileDie || index === undefined) return { file: undefined, line };
    if (fileDie.unit === this.dieUnit && paths === this.context.options.paths) return { file: this.path(index), line };
    const header = this.headerOf(fileDie.unit);
    return { file: header && filePath(header, index, paths), line };
  }

  /** Reads a string attribute so that it fails alone, since strings lie in other sections than their DIEs. */
  string(die: Die, attribute: number): ByteString | undefined {
    return this.guard(() => die.string(attribute));
  }

  guard<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.noteDamage(result) : result;
  }

  private lineHeader(): LineHeader | undefined {
    if (this.header === undefined) this.header = this.headerOf(this.unit) ?? null;
    return this.header ?? undefined;
  }

  private headerOf(unit: Unit): LineHeader | undefined {
    const header = this.guard(() => unit.lineHeader());
    if (header?.directoryError) this.noteDamage(header.directoryError);
    return header;
  }

  private readLines(): LineTable | undefined {
    const header = this.lineHeader();
    return header && this.guard(() => new LineTable(this.unit.dwarf, header, this.context.isLive, this.noteDamage));
  }

  private positionOf(address: number): SourcePosition {
    const table = this.lines();
    const sequence = table?.sequenceAt(address);
    if (!table || !sequence) return UNKNOWN_FRAME;
    const exact = table.rowAt(sequence, address);
    let row = exact;
    if (this.context.options.skipLineZero) {
      while (row > sequence.firstRow && table.line(row) === 0) row--;
      if (table.line(row) === 0) row = exact;
    }
    return this.positionAt(table, row, row !== exact);
  }

  private position(
    file: number,
    line: number,
    column: number,
    discriminator: number,
    approximate = false,
  ): SourcePosition {
    const path = this.path(file);
    return { file: path, line, column, discriminator, source: this.header?.files[file]?.source, approximate };
  }

  private callSite(scope: number): SourcePosition {
    const { callSites } = this;
    while (callSites.length <= scope) callSites.push(undefined);
    return (callSites[scope] ??= this.guard(() => this.readCallSite(this.scopes().die(scope))) ?? UNKNOWN_FRAME);
  }

  private readCallSite(call: Die): SourcePosition {
    const line = call.number(AT.call_line) ?? 0;
    const column = call.number(AT.call_column) ?? 0;
    return this.position(call.number(AT.call_file) ?? 0, line, column, call.number(AT.GNU_discriminator) ?? 0);
  }

  private frame(scope: number, position: SourcePosition): SymbolizedFrame {
    const { scopeInfos } = this;
    while (scopeInfos.length <= scope) scopeInfos.push(undefined);
    const { description, startAddress } = (scopeInfos[scope] ??=
      this.guard(() => this.readScope(this.scopes().die(scope))) ?? UNKNOWN_SCOPE);
    return frameOf(description, description.linkageName, startAddress, position);
  }

  private readScope(die: Die): ScopeInfo {
    const startAddress = die.unit.dwarf.space.toAddress(this.guard(() => die.address(AT.low_pc)) ?? NaN);
    return { description: this.describeCopy(die), startAddress };
  }

  private describeCopy(die: Die): FunctionDescription {
    const addsNothing =
      !die.has(AT.name) &&
      !die.has(AT.linkage_name) &&
      !die.has(AT.MIPS_linkage_name) &&
      !die.has(AT.decl_line) &&
      !die.has(AT.decl_file);
    const origin = addsNothing ? die.origin() : undefined;
    if (origin?.unit !== die.unit) return this.describe(die);
    let description = this.origins.get(origin.offset);
    if (!description) this.origins.set(origin.offset, (description = this.describe(origin)));
    return description;
  }

  private describe(die: Die): FunctionDescription {
    const lineage = die.originChain();
    let name: ByteString | undefined;
    let linkageName: ByteString | undefined;
    for (const each of lineage) {
      name ??= this.string(each, AT.name);
      linkageName ??= this.string(each, AT.linkage_name) ?? this.string(each, AT.MIPS_linkage_name);
    }
    const { file, line } = this.declaration(lineage, this.context.options.paths);
    return { name, linkageName, startFile: file, startLine: line };
  }

  private readonly noteDamage = (error: InputError): void => this.note(damageNote(error));

  /** A unit keeps only the first note of each kind. */
  private note(note: DebugInfoNote): void {
    if (this.notes.some(({ kind }) => kind === note.kind)) return;
    this.notes.push(note);
    this.context.report(note);
  }
}
