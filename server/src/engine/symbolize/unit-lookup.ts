import type { ByteString } from '../bytes/byte-string';
import { attempt, InputError } from '../bytes/error';
import { AT } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { filePath, type LineHeader } from '../formats/dwarf/line-header';
import { LineTable, type Liveness } from '../formats/dwarf/line-table';
import type { Unit } from '../formats/dwarf/unit';
import { type Declaration, type Frame, type LookupOptions, type Note, UNKNOWN_FRAME } from './debug-info';
import { NO_SCOPE, Scopes } from './scopes';

/** What the units of one file share. */
export interface UnitContext {
  readonly options: LookupOptions;
  readonly isLive: Liveness;
  /** The split unit that a skeleton stands for, or why it cannot be had. */
  readonly findSplit: (skeleton: Unit) => Unit | Note;
  readonly report: (note: Note) => void;
}

type FunctionInfo = Pick<Frame, 'name' | 'linkageName' | 'startFile' | 'startLine'>;

interface ScopeInfo {
  readonly described: FunctionInfo;
  readonly startAddress: bigint | undefined;
  /** The frame of the function that it is inlined into. */
  callSite: Frame | undefined;
}

/** Answers for the addresses of one compile unit. Its line table and its DIEs each fail alone. */
export class UnitLookup {
  readonly notes: Note[] = [];
  private table: LineTable | null | undefined;
  private header: LineHeader | null | undefined;
  private scopeList: Scopes | undefined;
  private entries: Unit | undefined;
  private readonly paths: (ByteString | undefined)[] = [];
  private readonly scopeInfos: (ScopeInfo | undefined)[] = [];
  /** By the offset of the abstract DIE, which every inlined copy of a function shares. */
  private readonly origins = new Map<number, FunctionInfo>();

  constructor(
    readonly unit: Unit,
    private readonly context: UnitContext,
  ) {}

  frames(address: number): Frame[] {
    const scopes = this.scopes();
    let scope = scopes.at(address);
    const frames = [this.innermostFrame(address, scope)];
    if (scope === NO_SCOPE) return frames[0].file === undefined ? [] : frames;
    for (let caller; (caller = scopes.caller(scope)) !== NO_SCOPE; scope = caller) {
      frames.push((this.scopeInfo(scope).callSite ??= this.callSite(scope, caller)));
    }
    return frames;
  }

  lines(): LineTable | undefined {
    if (this.table === undefined) this.table = this.readLines() ?? null;
    return this.table ?? undefined;
  }

  scopes(): Scopes {
    return (this.scopeList ??= new Scopes(this.fullUnit(), this.context.isLive, (error) => this.noteDamage(error)));
  }

  /** The unit that holds the DIEs: with split DWARF, that of the `.dwo` file. */
  fullUnit(): Unit {
    if (!this.entries) {
      const found = this.guard(() =>
        this.unit.dwoName() === undefined ? undefined : this.context.findSplit(this.unit),
      );
      if (found && 'kind' in found) this.note(found);
      this.entries = found && !('kind' in found) ? found : this.unit;
    }
    return this.entries;
  }

  path(index: number): ByteString | undefined {
    const header = this.lineHeader();
    return header?.files[index] && (this.paths[index] ??= filePath(header, index, this.context.options.paths));
  }

  /** `lineage` is a DIE with those that it inherits from. */
  declaration(lineage: readonly Die[], paths?: LookupOptions['paths']): Declaration {
    let line: number | undefined;
    let holder: Die | undefined;
    for (const die of lineage) {
      line ??= die.number(AT.decl_line);
      if (!holder && die.has(AT.decl_file)) holder = die;
    }
    line ??= 0;
    const index = holder?.number(AT.decl_file);
    if (!holder || index === undefined) return { file: undefined, line };
    if (holder.unit === this.entries && paths === this.context.options.paths) return { file: this.path(index), line };
    const header = holder.unit.lineHeader();
    return { file: header && filePath(header, index, paths), line };
  }

  guard<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.noteDamage(result) : result;
  }

  private lineHeader(): LineHeader | undefined {
    if (this.header === undefined) this.header = this.guard(() => this.unit.lineHeader()) ?? null;
    return this.header ?? undefined;
  }

  private readLines(): LineTable | undefined {
    const header = this.lineHeader();
    const report = (damage: InputError): void => this.noteDamage(damage);
    return header && this.guard(() => new LineTable(this.unit.dwarf, header, this.context.isLive, report));
  }

  private innermostFrame(address: number, scope: number): Frame {
    const table = this.lines();
    const sequence = table?.sequenceAt(address);
    if (!table || !sequence) return this.frame(scope, -1, 0, 0, 0);
    const exact = table.rowAt(sequence, address);
    let row = exact;
    if (this.context.options.skipLineZero) {
      while (row > sequence.firstRow && table.line(row) === 0) row--;
      if (table.line(row) === 0) row = exact;
    }
    return this.frame(
      scope,
      table.file(row),
      table.line(row),
      table.column(row),
      table.discriminator(row),
      row !== exact,
    );
  }

  private callSite(scope: number, caller: number): Frame {
    const frame = this.guard(() => {
      const call = this.scopes().die(scope);
      const line = call.number(AT.call_line) ?? 0;
      const column = call.number(AT.call_column) ?? 0;
      return this.frame(caller, call.number(AT.call_file) ?? 0, line, column, call.number(AT.GNU_discriminator) ?? 0);
    });
    return frame ?? UNKNOWN_FRAME;
  }

  private frame(
    scope: number,
    fileIndex: number,
    line: number,
    column: number,
    discriminator: number,
    approximate = false,
  ): Frame {
    const info = scope === NO_SCOPE ? undefined : this.scopeInfo(scope);
    const { name, linkageName, startFile, startLine } = info?.described ?? UNKNOWN_FRAME;
    const file = this.path(fileIndex);
    const source = this.header?.files[fileIndex]?.source;
    const startAddress = info?.startAddress;
    return {
      name,
      linkageName,
      file,
      line,
      column,
      discriminator,
      startFile,
      startLine,
      startAddress,
      source,
      approximate,
    };
  }

  private scopeInfo(scope: number): ScopeInfo {
    const { scopeInfos } = this;
    while (scopeInfos.length <= scope) scopeInfos.push(undefined);
    return (scopeInfos[scope] ??= this.readScope(scope));
  }

  private readScope(scope: number): ScopeInfo {
    return (
      this.guard(() => {
        const die = this.scopes().die(scope);
        const startAddress = die.unit.dwarf.space.toAddress(die.address(AT.low_pc) ?? NaN);
        return { described: this.describeCopy(die), startAddress, callSite: undefined };
      }) ?? { described: UNKNOWN_FRAME, startAddress: undefined, callSite: undefined }
    );
  }

  private describeCopy(die: Die): FunctionInfo {
    const addsNothing =
      !die.has(AT.name) &&
      !die.has(AT.linkage_name) &&
      !die.has(AT.MIPS_linkage_name) &&
      !die.has(AT.decl_line) &&
      !die.has(AT.decl_file);
    const origin = addsNothing ? die.origin() : undefined;
    if (origin?.unit !== die.unit) return this.describe(die);
    let described = this.origins.get(origin.offset);
    if (!described) this.origins.set(origin.offset, (described = this.describe(origin)));
    return described;
  }

  private describe(die: Die): FunctionInfo {
    const lineage = die.lineage();
    let name: ByteString | undefined;
    let linkageName: ByteString | undefined;
    for (const each of lineage) {
      name ??= each.string(AT.name);
      linkageName ??= each.string(AT.linkage_name) ?? each.string(AT.MIPS_linkage_name);
    }
    const { file, line } = this.declaration(lineage, this.context.options.paths);
    return { name, linkageName, startFile: file, startLine: line };
  }

  private noteDamage(error: InputError): void {
    this.note({ kind: 'damaged', message: error.message });
  }

  /** One note of a kind says enough about a unit. */
  private note(note: Note): void {
    if (this.notes.some(({ kind }) => kind === note.kind)) return;
    this.notes.push(note);
    this.context.report(note);
  }
}
