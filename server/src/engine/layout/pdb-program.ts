// The functions and variables of a PDB, with their types.
import { attempt, type ByteString, InputError } from '../bytes';
import { upperBound } from '../collections/sorted';
import { RecordList } from '../formats/codeview/records';
import { LocalFlag } from '../formats/codeview/symbol-constants';
import { Sym } from '../formats/codeview/symbol-kinds';
import {
  closesScope,
  namesFunctionId,
  opensScope,
  type SymbolList,
  type SymbolOf,
  type SymbolRecord,
  SYMBOLS,
} from '../formats/codeview/symbol-records';
import { joinPath } from '../formats/dwarf/line-header';
import type { SegmentOffset } from '../formats/pdb/address-map';
import { addressKey } from '../formats/pdb/contributions';
import type { PdbFile } from '../formats/pdb/file';
import type { ModuleStream } from '../formats/pdb/module-stream';
import { pdbTypes } from './codeview-sources';
import type { CodeViewTypes } from './codeview-types';
import { declare, keyword, number, plain, type SpellingStyle, type SourceToken } from './spelling';
import { desugar, isConstructorOrDestructor, sizeOf, type DebugType, UNKNOWN_TYPE, unqualified } from './types';

export type VariableSymbol = SymbolOf<'DataSym' | 'ThreadLocalDataSym' | 'ConstantSym'>;
export const VARIABLE_FORMS: readonly string[] = ['DataSym', 'ThreadLocalDataSym', 'ConstantSym'];

/** The location of a symbol record in a module's stream. */
export interface SymbolLocation {
  /** The index of the module, counted from 0. */
  readonly module: number;
  readonly offset: number;
}

const STATIC_KINDS: readonly number[] = [Sym.S_LPROC32, Sym.S_LPROC32_ID, Sym.S_LDATA32, Sym.S_LTHREAD32];

export class PdbProgram {
  private catalog: { types: CodeViewTypes | undefined } | undefined;
  private publicStarts: Float64Array | undefined;
  private variables: SymbolOf<'DataSym'>[] | undefined;
  private opened: { index: number; stream: ModuleStream | undefined } | undefined;

  constructor(readonly pdb: PdbFile) {}

  types(): CodeViewTypes | undefined {
    return (this.catalog ??= { types: pdbTypes(this.pdb) }).types;
  }

  /** Returns the offsets in `pdb.globalRecords()` of the records with the given forms, in file order. */
  globals(forms: readonly string[]): Uint32Array {
    const records = this.pdb.globalRecords();
    if (!records) return new Uint32Array();
    // An incremental link leaves stale records that the hash tables no longer list, so the tables are preferred.
    const listed = attempt(() => (forms.includes('PublicSym32') ? this.pdb.publics()?.hash() : this.pdb.globals()));
    const offsets = listed && !(listed instanceof InputError) ? listed.offsets : Uint32Array.from(records.offsets());
    return offsets.filter((offset) => forms.includes(SYMBOLS.formOf(records.kindAt(offset)))).sort();
  }

  global<Form extends SymbolRecord['form']>(offset: number): SymbolOf<Form> {
    return this.pdb.require(this.pdb.globalRecords(), 'symbol records').at(offset) as SymbolOf<Form>;
  }

  /** Reads a single procedure record without reading the whole module. */
  procedureAt({ module, offset }: SymbolLocation): SymbolOf<'ProcSym'> {
    const descriptor = this.pdb.require(this.pdb.modules()[module], `module ${module}`);
    const stream = this.pdb.msf.stream(descriptor.stream);
    const { bytes, place } = stream.cursor(offset, 2 + stream.cursor(offset, 2, 'symbols').u16(), 'symbols');
    const record = new RecordList(SYMBOLS, bytes, place).at(0);
    if (record.form !== 'ProcSym') throw new InputError(place, 'a function is listed where there is none');
    return record;
  }

  /** Opens a module's stream. The most recently opened module is cached. */
  module(index: number): ModuleStream | undefined {
    if (this.opened?.index !== index) {
      const descriptor = this.pdb.modules()[index];
      this.opened = { index, stream: descriptor && this.pdb.openModule(descriptor) };
    }
    return this.opened.stream;
  }

  /** Yields the records of a module that are not inside a function. */
  *topLevelSymbols(module: number): Generator<{ offset: number; record: SymbolRecord }> {
    const symbols = this.module(module)?.symbols();
    if (!symbols) return;
    let depth = 0;
    for (const offset of symbols.offsets()) {
      const kind = symbols.kindAt(offset);
      if (depth === 0) yield { offset, record: symbols.at(offset) };
      if (opensScope(kind)) depth++;
      else if (closesScope(kind) && depth > 0) depth--;
    }
  }

  typeOf(record: SymbolOf<'ProcSym'> | VariableSymbol): DebugType {
    const types = this.types();
    if (!types) return UNKNOWN_TYPE;
    if (record.form !== 'ProcSym') return types.read(record.type);
    if (!namesFunctionId(record.kind)) return types.read(record.functionType);
    const id = this.pdb.ids()?.table.record(record.functionType);
    return id && 'functionType' in id ? types.read(id.functionType) : UNKNOWN_TYPE;
  }

  /** Returns the declaration of a function, with the names of its parameters. */
  declareProcedure(place: SymbolLocation, style: SpellingStyle = {}): SourceToken[] {
    const record = this.procedureAt(place);
    const type = this.typeOf(record);
    if (type.kind !== 'function') return [...storageOf(record), { text: record.name, role: 'function' }];
    const owner = type.owner && desugar(type.owner);
    const omitsResult =
      owner?.kind === 'record' && isConstructorOrDestructor({ name: unqualified(record.name) }, owner);
    const parameterNames = this.parameterNames(place, type.parameters.length);
    return [...storageOf(record), ...declare(type, record.name, { ...style, omitsResult, parameterNames })];
  }

  declareVariable(record: VariableSymbol): SourceToken[] {
    const value = record.form === 'ConstantSym' ? [plain(' = '), number(record.value)] : [];
    return [...storageOf(record), ...declare(this.typeOf(record), record.name), ...value];
  }

  /** Returns the global variable that contains an address. */
  variableAt({ segment, offset }: SegmentOffset): SymbolOf<'DataSym'> | undefined {
    this.variables ??= Array.from(this.globals(['DataSym']), (at) => this.global<'DataSym'>(at));
    const before = this.variables.filter((each) => each.segment === segment && each.offset <= offset);
    const nearest = before.reduce((best, each) => (each.offset > best.offset ? each : best), before[0]);
    return nearest && offset - nearest.offset < (sizeOf(this.typeOf(nearest)) || 1) ? nearest : undefined;
  }

  /** Returns the files that gave a module code, and the compiled file, which a module of only data does not list. */
  filesOf(module: number): ByteString[] {
    const files = this.pdb.dbi()?.sourceFiles(module) ?? [];
    const ids = this.pdb.ids()?.table;
    const text = (index: number | undefined): ByteString => {
      const record = index !== undefined && ids?.has(index) ? ids.record(index) : undefined;
      return record?.form === 'StringId' ? record.string : '';
    };
    for (const { record } of this.topLevelSymbols(module)) {
      const build = record.form === 'BuildInfoSym' && ids?.has(record.buildId) ? ids.record(record.buildId) : undefined;
      if (build?.form !== 'BuildInfo') continue;
      const [folder, , source] = build.argIndices;
      return [...files, joinPath(text(folder), text(source))];
    }
    return files;
  }

  /** Returns the names of the parameters other than `this`, or none if the function does not list them all. */
  private parameterNames({ module, offset }: SymbolLocation, count: number): ByteString[] {
    const symbols = this.module(module)?.symbols();
    const own = symbols && count > 0 ? [...recordsBeforeFirstScope(symbols, offset)] : [];
    const marked = own.filter((record) => record.form === 'LocalSym' && record.flags & LocalFlag.IsParameter);
    // Without optimization, MSVC marks nothing, and lists the parameters first.
    const slots = own.filter(({ form }) => ['RegRelativeSym', 'BPRelativeSym', 'RegisterSym'].includes(form));
    const names = (marked.length > 0 ? marked : slots).flatMap((record) =>
      'name' in record && record.name !== 'this' && !/^(__)?\$/.test(record.name) ? record.name : [],
    );
    return names.length >= count ? names.slice(0, count) : [];
  }

  /** Returns undefined for a symbol that the linker left out. */
  rvaOf({ segment, offset }: SegmentOffset): number | undefined {
    return this.pdb.addresses().rvaOf(segment, offset);
  }

  /** Returns the index of the module that supplied an address. */
  moduleAt({ segment, offset }: SegmentOffset): number | undefined {
    return this.pdb.dbi()?.contributions().find(segment, offset)?.module;
  }

  /** A public symbol has no size, so it is taken to reach the next public or the end of its section contribution. */
  publicSize({ segment, offset }: SegmentOffset): number {
    const contribution = this.pdb.dbi()?.contributions().find(segment, offset);
    const starts = (this.publicStarts ??= Float64Array.from(this.globals(['PublicSym32']), (at) => {
      const other = this.global<'PublicSym32'>(at);
      return addressKey(other.segment, other.offset);
    }).sort());
    const key = addressKey(segment, offset);
    return contribution
      ? Math.min(contribution.offset + contribution.size - offset, (starts[upperBound(starts, key)] ?? Infinity) - key)
      : 0;
  }
}

function storageOf({ kind, form }: SymbolRecord): SourceToken[] {
  return [
    ...(STATIC_KINDS.includes(kind) ? [keyword('static ')] : []),
    ...(form === 'ThreadLocalDataSym' ? [keyword('thread_local ')] : []),
  ];
}

/** Yields the records of a function up to its first block. */
function* recordsBeforeFirstScope(symbols: SymbolList, start: number): Generator<SymbolRecord> {
  for (let at = start + symbols.sizeAt(start); at < symbols.bytes.length; at += symbols.sizeAt(at)) {
    if (opensScope(symbols.kindAt(at)) || closesScope(symbols.kindAt(at))) return;
    yield symbols.at(at);
  }
}
