import { type ByteSource, toText } from '../../../engine/bytes';
import { canDisassemble } from '../../../engine/disassembly/disassembler';
import { GccLtoSymbolTable } from '../../../engine/formats/gcc-lto/symbols';
import { SymbolFlag, SymbolKind, type SymbolTable } from '../../../engine/formats/symbol-table';
import type { SymbolRange } from '../../../engine/symbols/symbol-ranges';
import { listSymbols, nameOf } from '../../../engine/symbols/symbol-listing';
import type { Fact, FactsView, ControlValues, Pane, Tab } from '../../../protocol/editors';
import { editRowsActions } from './row-action';
import { checkBox, dropDown } from '../views/controls';
import { FactsBuilder } from '../views/facts';
import { hexView } from '../views/hex';
import { type TableModel, tableOf } from '../views/model';
import { RequestFailure } from '../../request-failure';
import { SOURCE_ACTION } from '../views/source';
import { hex, sizeFact } from '../views/wording';
import { declarationOf, showSource } from './source';
import { addressColumn, sectionLabel, type ObjectDocument } from './document';

interface FoundSymbol {
  readonly table: SymbolTable;
  readonly row: number;
  readonly range: SymbolRange | undefined;
}

const KIND_NAMES = ['', 'function', 'data', 'thread-local', 'section', 'file', 'debug'];
const FLAG_NAMES = (['Undefined', 'Absolute', 'Common', 'Indirect', 'Hidden', 'Thumb'] as const).map(
  (name) => [SymbolFlag[name], name.toLowerCase()] as const,
);

/** With a `section`, only the symbols in the section of that index. */
export function symbolsTable(document: ObjectDocument, options: ControlValues, section: string): TableModel {
  const { file } = document;
  const { control: demangle, displayName } = document.names.demangleOption(options);
  const show = dropDown(options, 'show', 'Show', [
    ['all', 'all'],
    ['defined', 'defined'],
    ['undefined', 'undefined'],
  ]);
  const external = checkBox(options, 'external', 'External', 'Only external symbols, as nm -g');
  const noWeak = checkBox(options, 'noWeak', 'No weak', 'Leave out weak symbols, as nm -W');
  const debug = checkBox(options, 'debug', 'Special', 'Add file, section, debugger and mapping symbols, as nm -a');
  const hasDynamic = file.sections().some(({ type }) => type === 'DYNSYM');
  const defaults = { dynamic: file.isStripped() };
  const dynamic = checkBox({ ...defaults, ...options }, 'dynamic', 'Dynamic', "The loader's table, as nm -D");
  const isDynamic = dynamic.value && file.supportsDynamicSymbols;

  const { table, names, rows, versionProblem } = listSymbols(file, {
    dynamic: isDynamic,
    definedOnly: show.value === 'defined',
    undefinedOnly: show.value === 'undefined',
    externalOnly: external.value,
    noWeak: noWeak.value,
    debug: debug.value,
    order: 'file',
  });
  const sections = file.sections();
  const isLto = table instanceof GccLtoSymbolTable;
  const isDefined = (row: number): boolean => !(table.flags[row] & SymbolFlag.Undefined);
  const sizeOf = (row: number): bigint | number | undefined =>
    file.hasSymbolSizes || table.flags[row] & SymbolFlag.Common
      ? table.sizes[row]
      : document.rangesOf(table).of(row)?.size;
  const hasAddress = (row: number): boolean =>
    isLto ? table.sections[row] in sections : isDefined(row) && sections.length > 0;
  const hasSize = (row: number): boolean => isDefined(row) && (!isLto || table.sizes[row] > 0n);
  const sizeNote =
    file.hasSymbolSizes || sections.length === 0 ? undefined : 'A size is the distance to the next symbol';
  const version = (row: number): string => toText(nameOf(names, row).slice(table.nameLengths[row]));

  return tableOf(section === '' ? rows : rows.filter((row) => table.sections[row] === Number(section)), {
    noun: 'symbol',
    note: versionProblem ? `Versions are left out: ${versionProblem.reason}` : sizeNote,
    controls: section === '' ? [show, external, noWeak, debug, ...(hasDynamic ? [dynamic] : []), demangle] : [demangle],
    columns: [
      { title: 'Name', type: 'code', grows: true, value: (row) => displayName(table.name(row)) + version(row) },
      { title: 'Size', type: 'number', value: (row) => (hasSize(row) ? sizeOf(row) : undefined) },
      { title: 'nm', type: 'code', value: (row) => String.fromCharCode(table.letters[row]) },
      { title: 'Kind', type: 'text', value: (row) => (isDefined(row) ? KIND_NAMES[table.kinds[row]] : 'undefined') },
      { title: 'Binding', type: 'text', value: (row) => binding(table.flags[row]) },
      addressColumn('Address', (row) => (hasAddress(row) ? table.addresses[row] : undefined)),
      {
        title: 'Section',
        type: 'code',
        maxWidth: 20,
        value: (row) => (table.sections[row] in sections ? sectionLabel(sections[table.sections[row]]) : ''),
      },
    ],
    actions: [
      {
        ...SOURCE_ACTION,
        run([row]) {
          const range = document.rangesOf(table).of(row);
          if (!range) throw new RequestFailure('This symbol stands for no code or data in this file.');
          return showSource(document, declarationOf(document, range));
        },
      },
      // Neither the loader's table nor that of GCC's intermediate code can be edited.
      ...(isDynamic || isLto
        ? []
        : editRowsActions<number>(file, document.context.target, 'symbol', (row) => toText(table.name(row)))),
    ],
    tone: (row) => (isDefined(row) ? undefined : 'muted'),
    keywords: (row) => table.name(row),
    detail: section === '' ? (row) => symbolPane(document, table, row) : undefined,
  });
}

export function symbolPane(document: ObjectDocument, table: SymbolTable, row: number): Pane {
  const range = document.rangesOf(table).of(row);
  const argument = `${table === document.file.dynamicSymbols() ? 'dynamic' : 'static'}:${row}`;
  const tab = (label: string, name: string): Tab => ({ label, view: { name, argument } });
  const isStored = range !== undefined && range.section.fileSize > 0;
  const isData = document.file.format === 'elf' && table.kinds[row] === SymbolKind.Data;
  const isCode = isStored && range.section.executable && !isData && canDisassemble(document.file);
  return {
    title: document.names.readable(table.name(row)),
    tabs: [
      ...(isCode ? [tab('Disassembly', 'disassembly')] : []),
      ...(isStored ? [tab('Bytes', 'symbolBytes')] : []),
      tab('Details', 'symbolFacts'),
    ],
  };
}

/** The symbol that a view's argument names. */
function findSymbol(document: ObjectDocument, argument: string): FoundSymbol {
  const [which, number] = argument.split(':');
  const table =
    which === 'dynamic' ? document.file.dynamicSymbols() : listSymbols(document.file, { order: 'file' }).table;
  const row = Number(number);
  if (!table || !(row < table.count)) throw new RequestFailure('The file no longer has this symbol.');
  return { table, row, range: document.rangesOf(table).of(row) };
}

/** Returns the symbol that a view's argument names, together with its bytes. */
export function storedSymbol(
  document: ObjectDocument,
  argument: string,
): FoundSymbol & { range: SymbolRange; contents: ByteSource } {
  const { table, row, range } = findSymbol(document, argument);
  if (!range) throw new RequestFailure('This symbol has no bytes in the file.');
  const section = document.file.contents(range.section);
  const start = Math.min(range.offset, section.size);
  return { table, row, range, contents: section.slice(start, Math.min(range.size, section.size - start)) };
}

export function symbolBytes(document: ObjectDocument, argument: string): TableModel {
  const { range, contents } = storedSymbol(document, argument);
  return hexView(contents, range.section.address + BigInt(range.offset), 'Address');
}

export function symbolFacts(document: ObjectDocument, argument: string): FactsView {
  const { table, row, range } = findSymbol(document, argument);
  const [raw, readable] = [toText(table.name(row)), document.names.readable(table.name(row))];
  const flags = table.flags[row];
  const traits = [
    binding(flags),
    KIND_NAMES[table.kinds[row]],
    ...FLAG_NAMES.map(([bit, name]) => flags & bit && name),
  ];
  const facts: Fact[] = [{ name: 'Name', value: readable, code: true }];
  if (raw !== readable) facts.push({ name: 'Mangled', value: raw, code: true });
  facts.push({ name: 'Kind', value: traits.filter(Boolean).join(', ') });
  if (range) {
    const { section, offset, size } = range;
    facts.push({
      name: 'Address',
      value: hex(table.addresses[row]),
      note: `${sectionLabel(section)} + ${hex(offset)}`,
      code: true,
    });
    if (table.sizes[row] > 0n || table.kinds[row] !== SymbolKind.Other) facts.push(sizeFact('Size', size));
    const { file, line } = declarationOf(document, range) ?? {};
    if (file && line) facts.push({ name: 'Source', value: `${toText(file)}:${line}`, code: true });
  }
  return new FactsBuilder().group('', () => facts).view();
}

function binding(flags: number): string {
  return flags & SymbolFlag.Weak ? 'weak' : flags & SymbolFlag.Global ? 'global' : 'local';
}
