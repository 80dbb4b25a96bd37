import { type ByteString, compareBytes, constantName } from '../../../engine/bytes';
import { ProcFlag, PublicFlag, ThunkOrdinal, TrampolineType } from '../../../engine/formats/codeview/symbol-constants';
import type { SymbolOf, SymbolRecord } from '../../../engine/formats/codeview/symbol-records';
import type { SegmentOffset } from '../../../engine/formats/pdb/address-map';
import {
  type SymbolLocation,
  type PdbProgram,
  type VariableSymbol,
  VARIABLE_FORMS,
} from '../../../engine/layout/pdb-program';
import { sizeOf } from '../../../engine/layout/types';
import type { PrettySettings, SymbolClass } from './options';
import { addressText, label, type Fragment, type PrettyPrinter } from './printer';

/** A symbol that can be filtered and sorted before it is spelled out. */
export interface ListedSymbol {
  readonly kind: SymbolClass;
  readonly name: ByteString;
  size(): number;
  module(): number | undefined;
  text(): Fragment;
}

const CODE_FLAGS = PublicFlag.Code | PublicFlag.Function;

export class SymbolPrinter {
  private importers: Map<ByteString, number> | undefined;

  constructor(
    private readonly printer: PrettyPrinter,
    private readonly settings: PrettySettings,
    private readonly program: PdbProgram,
  ) {}

  /** Returns the functions, then the variables, then the thunks. */
  globals(): ListedSymbol[] {
    const { program, settings, printer } = this;
    const modules = settings.wantsSymbols('thunks') ? program.pdb.modules() : [];
    const thunks = modules.flatMap(({ index }) => printer.failures.guard(() => this.ofModule(index, 'thunks')) ?? []);
    return [...this.listed(['ProcRefSym']), ...this.listed(VARIABLE_FORMS), ...thunks];
  }

  externals(): ListedSymbol[] {
    return this.listed(['PublicSym32']);
  }

  ofModule(module: number, only?: SymbolClass): ListedSymbol[] {
    const entries: ListedSymbol[] = [];
    for (const { offset, record } of this.program.topLevelSymbols(module)) {
      const entry = this.entryOf(record, { module, offset });
      if (entry && (only ?? entry.kind) === entry.kind) entries.push(entry);
    }
    return entries;
  }

  /** Prints the symbols that pass the filters, in the order that was asked for. */
  printChosen(entries: readonly ListedSymbol[]): void {
    const { settings, printer } = this;
    const isSystem = ({ module }: ListedSymbol): boolean =>
      settings.options.flag('no-system-libs') &&
      settings.hidesAsSystem(this.program.pdb.modules()[printer.failures.guard(module) ?? -1]);
    const hidesThunks = settings.options.flag('no-compiler-generated');
    const kept = entries.filter(
      (entry) =>
        settings.wantsSymbols(entry.kind) &&
        !(hidesThunks && entry.kind === 'thunks') &&
        settings.symbols(entry.name) &&
        !isSystem(entry),
    );
    const order = settings.options.value('symbol-order');
    const sizes = new Map(
      order === 'size' ? kept.map((entry) => [entry, printer.failures.guard(entry.size) ?? 0]) : [],
    );
    if (order === 'name') kept.sort((a, b) => compareBytes(a.name, b.name));
    if (order === 'size') kept.sort((a, b) => sizes.get(b)! - sizes.get(a)!);
    this.print(kept);
  }

  print(entries: readonly ListedSymbol[]): void {
    for (const entry of entries) this.printer.failures.guard(() => this.printer.line(entry.text()));
  }

  private listed(forms: readonly string[]): ListedSymbol[] {
    const { program, printer } = this;
    return Array.from(program.globals(forms)).flatMap(
      (offset) => printer.failures.guard(() => this.entryOf(program.global(offset))) ?? [],
    );
  }

  /** `place` is the record's location in a module. It is undefined for a record among the globals. */
  private entryOf(record: SymbolRecord, place?: SymbolLocation): ListedSymbol | undefined {
    const { program } = this;
    const module = (): number | undefined =>
      place?.module ??
      ('segment' in record && 'offset' in record ? (this.importerOf(record) ?? program.moduleAt(record)) : undefined);
    switch (record.form) {
      case 'ProcRefSym':
        return this.procedure(record.name, { module: record.module - 1, offset: record.symOffset });
      case 'ProcSym':
        return place && this.procedure(record.name, place);
      case 'DataSym':
      case 'ThreadLocalDataSym':
      case 'ConstantSym': {
        const size = (): number => sizeOf(program.typeOf(record)) ?? 0;
        return { kind: 'data', name: record.name, size, module, text: () => this.variableText(record, size()) };
      }
      case 'Thunk32Sym': {
        const { name, codeSize, ordinal } = record;
        const text = (): Fragment => [
          'thunk ',
          bracket(`${this.address(record)} - ${this.address(record, codeSize)}`),
          ` (${constantName(ThunkOrdinal, ordinal)}) `,
          label(name),
        ];
        return { kind: 'thunks', name, size: () => codeSize, module, text };
      }
      case 'TrampolineSym': {
        const from = { segment: record.thunkSection, offset: record.thunkOff };
        const to = { segment: record.targetSection, offset: record.targetOff };
        const text = (): Fragment => [
          'thunk ',
          bracket(`${this.address(from)} -> ${this.address(to)}`),
          ` (${constantName(TrampolineType, record.type)})`,
        ];
        return { kind: 'thunks', name: '', size: () => record.size, module, text };
      }
      case 'PublicSym32':
        return {
          kind: record.flags & CODE_FLAGS ? 'funcs' : 'data',
          name: record.name,
          size: () => program.publicSize(record),
          module,
          text: () => ['public ', bracket(this.address(record)), ' ', label(record.name)],
        };
      default:
        return undefined;
    }
  }

  /** LLD attributes an import's thunk and pointer to the linker, but the import's module has a thunk of that name. */
  private importerOf(record: SymbolRecord): number | undefined {
    this.importers ??= new Map(
      this.program.pdb
        .modules()
        .filter(({ name }) => name.startsWith('Import:'))
        .flatMap(({ index }) => this.ofModule(index, 'thunks').map(({ name }) => [name, index] as const)),
    );
    return 'name' in record ? this.importers.get(record.name.replace(/^__imp_/, '')) : undefined;
  }

  private procedure(name: ByteString, place: SymbolLocation): ListedSymbol {
    const read = (): SymbolOf<'ProcSym'> => this.program.procedureAt(place);
    const text = (): Fragment => this.procedureText(read(), place);
    return { kind: 'funcs', name, size: () => read().codeSize, module: () => place.module, text };
  }

  /** The start address is followed by the length of the prologue, and the end address by that of the epilogue. */
  private procedureText(record: SymbolOf<'ProcSym'>, place: SymbolLocation): Fragment {
    const { codeSize, dbgStart, dbgEnd, flags } = record;
    const [prologue, epilogue] = [dbgStart, dbgEnd > 0 ? codeSize - dbgEnd : 0].map((n) => String(n).padStart(2));
    const range = `${this.address(record)}+${prologue} - ${this.address(record, codeSize)}-${epilogue}`;
    return [
      'func ',
      bracket(`${range} | sizeof=${String(codeSize).padStart(3)}`),
      flags & ProcFlag.HasFP ? ' (FP) ' : ' (FPO) ',
      this.program.declareProcedure(place, { conventions: true }),
    ];
  }

  private variableText(record: VariableSymbol, size: number): Fragment {
    const address = record.form === 'ConstantSym' ? '' : `${this.address(record)}, `;
    return ['data ', bracket(`${address}sizeof=${size}`), ' ', this.program.declareVariable(record)];
  }

  private address(place: SegmentOffset, beyond = 0): string {
    const rva = this.program.rvaOf(place);
    return addressText(rva === undefined ? undefined : rva + beyond, this.settings.loadAddress);
  }
}

function bracket(text: string): Fragment {
  return { text: `[${text}]`, role: 'address' };
}
