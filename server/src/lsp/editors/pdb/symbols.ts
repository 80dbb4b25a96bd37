import { toText } from '../../../engine/bytes/byte-string';
import { PublicFlag } from '../../../engine/formats/codeview/symbol-constants';
import type { SymbolOf } from '../../../engine/formats/codeview/symbol-records';
import { type ModulePlace, type Variable, VARIABLE_FORMS } from '../../../engine/layout/pdb-program';
import { plain, spell, type Token } from '../../../engine/layout/spelling';
import { sizeOf } from '../../../engine/layout/types';
import type { CodeView, Effect, Options, Pane } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';
import { type Column, type Table, tableOf, type Value } from '../views/model';
import { addressColumn } from '../object/subject';
import { SOURCE_ACTION } from '../views/source';
import { linked } from '../types/links';
import type { Subject } from './subject';
import { goToVariable } from './variable-source';

/** In characters, which leaves the room to the names. */
const NARROW = 20;

/** With a `module`, only the functions of the module of that index. */
export function functionsTable(subject: Subject, module: string): Table {
  const { program } = subject;
  const reference = (offset: number): SymbolOf<'ProcRefSym'> => program.global(offset);
  const placeOf = (offset: number): ModulePlace => {
    const { module, symOffset } = reference(offset);
    return { module: module - 1, offset: symOffset };
  };
  const read = new Map<number, SymbolOf<'ProcSym'>>();
  const procedure = (offset: number): SymbolOf<'ProcSym'> =>
    read.get(offset) ?? read.set(offset, program.procedureAt(placeOf(offset))).get(offset)!;
  const all = program.globals(['ProcRefSym']);
  return tableOf(module === '' ? all : all.filter((offset) => placeOf(offset).module === Number(module)), {
    noun: 'function',
    empty: module === '' ? 'This PDB describes no functions. Publics may still name them.' : undefined,
    columns: failingAlone([
      { title: 'Name', type: 'code', grows: true, value: (offset) => toText(reference(offset).name) },
      { title: 'Size', type: 'number', value: (offset) => procedure(offset).codeSize },
      { ...addressColumn('RVA', (offset: number) => program.rvaOf(procedure(offset))), isUnsearched: true },
      ...(module === '' ? [moduleColumn(subject, (offset) => placeOf(offset).module)] : []),
    ]),
    tone: (offset) => (orBlank(() => procedure(offset)) ? undefined : 'error'),
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => subject.goToCode(program.rvaOf(procedure(offset))) }],
    detail: module === '' ? (offset) => declarationPane(reference(offset).name, 'function', offset) : undefined,
  });
}

export function globalsTable(subject: Subject): Table {
  const { program } = subject;
  const variable = (offset: number): Variable => program.global<Variable['form']>(offset);
  const placed = (offset: number): Exclude<Variable, { form: 'ConstantSym' }> | undefined => {
    const record = variable(offset);
    return record.form === 'ConstantSym' ? undefined : record;
  };
  const kinds = { DataSym: 'variable', ThreadLocalDataSym: 'thread-local', ConstantSym: 'constant' };
  return tableOf(program.globals(VARIABLE_FORMS), {
    noun: 'global',
    columns: failingAlone([
      { title: 'Name', type: 'code', grows: true, value: (offset) => toText(variable(offset).name) },
      {
        title: 'Type',
        type: 'code',
        widest: NARROW,
        value: (offset) => toText(spell(program.typeOf(variable(offset)))),
      },
      { title: 'Kind', type: 'text', value: (offset) => kinds[variable(offset).form] },
      { title: 'Size', type: 'number', value: (offset) => sizeOf(program.typeOf(variable(offset))) },
      addressColumn('RVA', (offset) => placed(offset) && program.rvaOf(placed(offset)!)),
      moduleColumn(subject, (offset) => placed(offset) && program.moduleAt(placed(offset)!)),
    ]),
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => goToVariable(subject, variable(offset)) }],
    detail: (offset) => declarationPane(variable(offset).name, 'variable', offset),
  });
}

export function publicsTable(subject: Subject, options: Options): Table {
  const { program } = subject;
  const { control, spell } = subject.names.spelling(options);
  const symbol = (offset: number): SymbolOf<'PublicSym32'> => program.global(offset);
  const isCode = (offset: number): boolean => (symbol(offset).flags & (PublicFlag.Code | PublicFlag.Function)) !== 0;
  const goToSource = (offset: number): Promise<Effect> => {
    const record = symbol(offset);
    const variable = isCode(offset) ? undefined : program.variableAt(record);
    return variable ? goToVariable(subject, variable) : subject.goToCode(program.rvaOf(record));
  };
  return tableOf(program.globals(['PublicSym32']), {
    noun: 'public',
    controls: [control],
    columns: failingAlone([
      { title: 'Name', type: 'code', grows: true, value: (offset) => spell(symbol(offset).name) },
      { title: 'Kind', type: 'text', value: (offset) => (isCode(offset) ? 'code' : 'data') },
      addressColumn('RVA', (offset) => program.rvaOf(symbol(offset))),
      moduleColumn(subject, (offset) => program.moduleAt(symbol(offset))),
    ]),
    keywords: (offset) => orBlank(() => symbol(offset).name) ?? '',
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => goToSource(offset) }],
  });
}

export function functionDeclaration({ program }: Subject, offset: number): CodeView {
  const { module, symOffset } = program.global<'ProcRefSym'>(offset);
  return statement(program.declareProcedure({ module: module - 1, offset: symOffset }));
}

export function variableDeclaration({ program }: Subject, offset: number): CodeView {
  return statement(program.declareVariable(program.global<Variable['form']>(offset)));
}

function statement(tokens: readonly Token[]): CodeView {
  return { kind: 'code', lines: [linked([...tokens, plain(';')])] };
}

function declarationPane(name: string, view: string, offset: number): Pane {
  return { title: toText(name), tabs: [{ label: 'Declaration', view: { name: view, argument: String(offset) } }] };
}

function moduleColumn(subject: Subject, module: (offset: number) => number | undefined): Column {
  return { title: 'Module', type: 'code', widest: NARROW, value: (offset) => subject.moduleName(module(offset)) };
}

/** A cell that needs a damaged stream stays blank. */
function failingAlone(columns: readonly Column[]): Column[] {
  return columns.map((column) => ({ ...column, value: (offset): Value => orBlank(() => column.value(offset)) }));
}
