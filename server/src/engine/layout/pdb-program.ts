// The functions and variables of a PDB, with their types.
import type { ByteString } from '../bytes/byte-string';
import { attempt, InputError } from '../bytes/error';
import { countUpTo } from '../collections/sorted';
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
import { declare, keyword, number, plain, type Style, type Token } from './spelling';
import { bare, isConstructorOrDestructor, sizeOf, type Type, UNKNOWN_TYPE, unqualified } from './types';

export type Variable = SymbolOf<'DataSym' | 'ThreadLocalDataSym' | 'ConstantSym'>;
export const VARIABLE_FORMS: readonly string[] = ['DataSym', 'ThreadLocalDataSym', 'ConstantSym'];

/** Where a record lies in a module's stream. */
export interface ModulePlace {
  /** From 0. */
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

  /** The offsets in `pdb.globalRecords()` of the records of some forms, in the file's order. */
  globals(forms: readonly string[]): Uint32Array {
    const records = this.pdb.globalRecords();
    if (!records) return new Uint32Array();
    // An incremental link leaves records behind that the hash tables no longer list, so those come first.
    const listed = attempt(() => (forms.includes('PublicSym32') ? this.pdb.publics()?.hash() : this.pdb.globals()));
    const offsets = listed && !(listed instanceof InputError) ? listed.offsets : Uint32Array.from(records.offsets());
    return offsets.filter((offset) => forms.includes(SYMBOLS.formOf(records.kindAt(offset)))).sort();
  }

  global<Form extends SymbolRecord['form']>(offset: number): SymbolOf<Form> {
    return this.pdb.require(this.pdb.globalRecords(), 'symbol records').at(offset) as SymbolOf<Form>;
  }

  /** Reads that one record, and not the whole module. */
  procedureAt({ module, offset }: ModulePlace): SymbolOf<'ProcSym'> {
    const descriptor = this.pdb.require(this.pdb.modules()[module], `module ${module}`);
    const stream = this.pdb.msf.stream(descriptor.stream);
    const { bytes, place } = stream.cursor(offset, 2 + stream.cursor(offset, 2, 'symbols').u16(), 'symbols');
    const record = new RecordList(SYMBOLS, bytes, place).at(0);
    if (record.form !== 'ProcSym') throw new InputError(place, 'a function is listed where there is none');
    return record;
  }

  /** The last one that was asked for is kept. */
  module(index: number): ModuleStream | undefined {
    if (this.opened?.index !== index) {
      const descriptor = this.pdb.modules()[index];
      this.opened = { index, stream: descriptor && this.pdb.openModule(descriptor) };
    }
    return this.opened.stream;
  }

  /** A module's records that are in no function. */
  *outermost(module: number): Generator<{ offset: number; record: SymbolRecord }> {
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

  typeOf(record: SymbolOf<'ProcSym'> | Variable): Type {
    const types = this.types();
    if (!types) return UNKNOWN_TYPE;
    if (record.form !== 'ProcSym') return types.read(record.type);
    if (!namesFunctionId(record.kind)) return types.read(record.functionType);
    const id = this.pdb.ids()?.table.record(record.functionType);
    return id && 'functionType' in id ? types.read(id.functionType) : UNKNOWN_TYPE;
  }

  /** With the names of its parameters. */
  declareProcedure(place: ModulePlace, style: Style = {}): Token[] {
    const record = this.procedureAt(place);
    const type = this.typeOf(record);
    if (type.kind !== 'function') return [...storageOf(record), { text: record.name, role: 'function' }];
    const owner = type.owner && bare(type.owner);
    const omitsResult =
      owner?.kind === 'record' && isConstructorOrDestructor({ name: unqualified(record.name) }, owner);
    const parameterNames = this.parameterNames(place, type.parameters.length);
    return [...storageOf(record), ...declare(type, record.name, { ...style, omitsResult, parameterNames })];
  }

  declareVariable(record: Variable): Token[] {
    const value = record.form === 'ConstantSym' ? [plain(' = '), number(record.value)] : [];
    return [...storageOf(record), ...declare(this.typeOf(record), record.name), ...value];
  }

  /** The global variable that holds an address. */
  variableAt({ segment, offset }: SegmentOffset): SymbolOf<'DataSym'> | undefined {
    this.variables ??= Array.from(this.globals(['DataSym']), (at) => this.global<'DataSym'>(at));
    const before = this.variables.filter((each) => each.segment === segment && each.offset <= offset);
    const nearest = before.reduce((best, each) => (each.offset > best.offset ? each : best), before[0]);
    return nearest && offset - nearest.offset < (sizeOf(this.typeOf(nearest)) || 1) ? nearest : undefined;
  }

  /** The files that gave it code, and the one that was compiled, which a module of only data does not list. */
  filesOf(module: number): ByteString[] {
    const files = this.pdb.dbi()?.sourceFiles(module) ?? [];
    const ids = this.pdb.ids()?.table;
    const text = (index: number | undefined): ByteString => {
      const record = index !== undefined && ids?.has(index) ? ids.record(index) : undefined;
      return record?.form === 'StringId' ? record.string : '';
    };
    for (const { record } of this.outermost(module)) {
      const build = record.form === 'BuildInfoSym' && ids?.has(record.buildId) ? ids.record(record.buildId) : undefined;
      if (build?.form !== 'BuildInfo') continue;
      const [folder, , source] = build.argIndices;
      return [...files, joinPath(text(folder), text(source))];
    }
    return files;
  }

  /** Without `this`. Empty where the function does not list them all. */
  private parameterNames({ module, offset }: ModulePlace, count: number): ByteString[] {
    const symbols = this.module(module)?.symbols();
    const own = symbols && count > 0 ? [...ownRecords(symbols, offset)] : [];
    const marked = own.filter((record) => record.form === 'LocalSym' && record.flags & LocalFlag.IsParameter);
    // Without optimization, MSVC marks nothing, and lists the parameters first.
    const slots = own.filter(({ form }) => ['RegRelativeSym', 'BPRelativeSym', 'RegisterSym'].includes(form));
    const names = (marked.length > 0 ? marked : slots).flatMap((record) =>
      'name' in record && record.name !== 'this' && !/^(__)?\$/.test(record.name) ? record.name : [],
    );
    return names.length >= count ? names.slice(0, count) : [];
  }

  /** Undefined for what the linker left out. */
  rvaOf({ segment, offset }: SegmentOffset): number | undefined {
    return this.pdb.addresses().rvaOf(segment, offset);
  }

  /** The module that supplied an address. */
  moduleAt({ segment, offset }: SegmentOffset): number | undefined {
    return this.pdb.dbi()?.contributions().find(segment, offset)?.module;
  }

  /** A public symbol has no size of its own, and reaches to the next, or to the end of what its module supplied. */
  publicSize({ segment, offset }: SegmentOffset): number {
    const piece = this.pdb.dbi()?.contributions().find(segment, offset);
    const starts = (this.publicStarts ??= Float64Array.from(this.globals(['PublicSym32']), (at) => {
      const other = this.global<'PublicSym32'>(at);
      return addressKey(other.segment, other.offset);
    }).sort());
    const key = addressKey(segment, offset);
    return piece ? Math.min(piece.offset + piece.size - offset, (starts[countUpTo(starts, key)] ?? Infinity) - key) : 0;
  }
}

function storageOf({ kind, form }: SymbolRecord): Token[] {
  return [
    ...(STATIC_KINDS.includes(kind) ? [keyword('static ')] : []),
    ...(form === 'ThreadLocalDataSym' ? [keyword('thread_local ')] : []),
  ];
}

/** The records of a function up to its first block. */
function* ownRecords(symbols: SymbolList, start: number): Generator<SymbolRecord> {
  for (let at = start + symbols.sizeAt(start); at < symbols.bytes.length; at += symbols.sizeAt(at)) {
    if (opensScope(symbols.kindAt(at)) || closesScope(symbols.kindAt(at))) return;
    yield symbols.at(at);
  }
}
