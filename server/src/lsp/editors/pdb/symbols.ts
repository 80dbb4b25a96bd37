import { type ByteString, toText } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import { PublicFlag } from '../../../engine/formats/codeview/symbol-constants';
import type { SymbolOf } from '../../../engine/formats/codeview/symbol-records';
import { type SymbolLocation, type VariableSymbol, VARIABLE_FORMS } from '../../../engine/layout/pdb-program';
import { plain, spellType, type SourceToken } from '../../../engine/layout/spelling';
import { sizeOf } from '../../../engine/layout/types';
import type { CodeView, Effect, ControlValues, Pane } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';
import { type TableColumn, type TableModel, tableOf, type CellValue } from '../views/model';
import { addressColumn } from '../object/document';
import { SOURCE_ACTION } from '../views/source';
import { linked } from '../types/links';
import type { PdbDocument } from './document';
import { goToVariable } from './variable-source';

/** The limit, in characters, for the other columns, so that the names have most of the room. */
const MAX_COLUMN_WIDTH = 20;

/** Lists the functions of the module with the index `module`, or all functions if `module` is empty. */
export function functionsTable(document: PdbDocument, module: string): TableModel {
  const { program } = document;
  const reference = (offset: number): SymbolOf<'ProcRefSym'> => program.global(offset);
  const placeOf = (offset: number): SymbolLocation => {
    const { module, symOffset } = reference(offset);
    return { module: module - 1, offset: symOffset };
  };
  const read = new Map<number, SymbolOf<'ProcSym'>>();
  const procedure = (offset: number): SymbolOf<'ProcSym'> =>
    getOrCreate(read, offset, () => program.procedureAt(placeOf(offset)));
  const all = program.globals(['ProcRefSym']);
  return tableOf(module === '' ? all : all.filter((offset) => placeOf(offset).module === Number(module)), {
    noun: 'function',
    empty: module === '' ? 'This PDB describes no functions. Publics may still name them.' : undefined,
    columns: blankOnError([
      { title: 'Name', type: 'code', grows: true, value: (offset) => toText(reference(offset).name) },
      { title: 'Size', type: 'number', value: (offset) => procedure(offset).codeSize },
      { ...addressColumn('RVA', (offset: number) => program.rvaOf(procedure(offset))), isUnsearched: true },
      ...(module === '' ? [moduleColumn(document, (offset) => placeOf(offset).module)] : []),
    ]),
    tone: (offset) => (orBlank(() => procedure(offset)) ? undefined : 'error'),
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => document.goToCode(program.rvaOf(procedure(offset))) }],
    detail: module === '' ? (offset) => declarationPane(reference(offset).name, 'function', offset) : undefined,
  });
}

export function globalsTable(document: PdbDocument): TableModel {
  const { program } = document;
  const variable = (offset: number): VariableSymbol => program.global<VariableSymbol['form']>(offset);
  const placed = (offset: number): Exclude<VariableSymbol, { form: 'ConstantSym' }> | undefined => {
    const record = variable(offset);
    return record.form === 'ConstantSym' ? undefined : record;
  };
  const kinds = { DataSym: 'variable', ThreadLocalDataSym: 'thread-local', ConstantSym: 'constant' };
  return tableOf(program.globals(VARIABLE_FORMS), {
    noun: 'global',
    columns: blankOnError([
      { title: 'Name', type: 'code', grows: true, value: (offset) => toText(variable(offset).name) },
      {
        title: 'Type',
        type: 'code',
        maxWidth: MAX_COLUMN_WIDTH,
        value: (offset) => toText(spellType(program.typeOf(variable(offset)))),
      },
      { title: 'Kind', type: 'text', value: (offset) => kinds[variable(offset).form] },
      { title: 'Size', type: 'number', value: (offset) => sizeOf(program.typeOf(variable(offset))) },
      addressColumn('RVA', (offset) => placed(offset) && program.rvaOf(placed(offset)!)),
      moduleColumn(document, (offset) => placed(offset) && program.moduleAt(placed(offset)!)),
    ]),
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => goToVariable(document, variable(offset)) }],
    detail: (offset) => declarationPane(variable(offset).name, 'variable', offset),
  });
}

export function publicsTable(document: PdbDocument, options: ControlValues): TableModel {
  const { program } = document;
  const { control, displayName } = document.names.demangleOption(options);
  const symbol = (offset: number): SymbolOf<'PublicSym32'> => program.global(offset);
  const isCode = (offset: number): boolean => (symbol(offset).flags & (PublicFlag.Code | PublicFlag.Function)) !== 0;
  const goToSource = (offset: number): Promise<Effect> => {
    const record = symbol(offset);
    const variable = isCode(offset) ? undefined : program.variableAt(record);
    return variable ? goToVariable(document, variable) : document.goToCode(program.rvaOf(record));
  };
  return tableOf(program.globals(['PublicSym32']), {
    noun: 'public',
    controls: [control],
    columns: blankOnError([
      { title: 'Name', type: 'code', grows: true, value: (offset) => displayName(symbol(offset).name) },
      { title: 'Kind', type: 'text', value: (offset) => (isCode(offset) ? 'code' : 'data') },
      addressColumn('RVA', (offset) => program.rvaOf(symbol(offset))),
      moduleColumn(document, (offset) => program.moduleAt(symbol(offset))),
    ]),
    keywords: (offset) => orBlank(() => toText(symbol(offset).name)) ?? '',
    actions: [{ ...SOURCE_ACTION, run: ([offset]) => goToSource(offset) }],
  });
}

export function functionDeclaration({ program }: PdbDocument, offset: number): CodeView {
  const { module, symOffset } = program.global<'ProcRefSym'>(offset);
  return statement(program.declareProcedure({ module: module - 1, offset: symOffset }));
}

export function variableDeclaration({ program }: PdbDocument, offset: number): CodeView {
  return statement(program.declareVariable(program.global<VariableSymbol['form']>(offset)));
}

function statement(tokens: readonly SourceToken[]): CodeView {
  return { kind: 'code', lines: [linked([...tokens, plain(';')])] };
}

function declarationPane(name: ByteString, view: string, offset: number): Pane {
  return { title: toText(name), tabs: [{ label: 'Declaration', view: { name: view, argument: String(offset) } }] };
}

function moduleColumn(document: PdbDocument, module: (offset: number) => number | undefined): TableColumn {
  return {
    title: 'Module',
    type: 'code',
    maxWidth: MAX_COLUMN_WIDTH,
    value: (offset) => document.moduleName(module(offset)),
  };
}

/** A cell that needs a damaged stream stays blank. */
function blankOnError(columns: readonly TableColumn[]): TableColumn[] {
  return columns.map((column) => ({ ...column, value: (offset): CellValue => orBlank(() => column.value(offset)) }));
}
