import { toText } from '../../../engine/bytes';
import { TargetResolver } from '../../../engine/disassembly/targets';
import type { Export, Import, RelocationTable } from '../../../engine/formats/object-file';
import { bestSymbolTable } from '../../../engine/symbols/symbol-ranges';
import type { ControlValues } from '../../../protocol/editors';
import { type TableColumn, type TableModel, tableOf, type CellValue } from '../views/model';
import { hex } from '../views/wording';
import { addressColumn, sectionLabel, type ObjectDocument } from './document';

export function relocationsTable(document: ObjectDocument, options: ControlValues): TableModel {
  const { file, names } = document;
  const { control, displayName } = names.demangleOption(options);
  const tables = file.relocations();
  const owners = new Uint32Array(tables.reduce((sum, { count }) => sum + count, 0));
  let next = 0;
  const starts = tables.map(({ count }, index) => {
    owners.fill(index, next, next + count);
    return (next += count) - count;
  });
  const cell =
    <Result extends CellValue>(read: (table: RelocationTable, row: number) => Result) =>
    (row: number): Result =>
      read(tables[owners[row]], row - starts[owners[row]]);
  let targets: TargetResolver | undefined;
  // A relative relocation names no symbol, but its addend is the address of one.
  const targetOf = (table: RelocationTable, row: number): string => {
    const name = table.targetName(row);
    if (name !== '' || !table.addends || !table.typeName(row).endsWith('RELATIVE')) return displayName(name);
    const target = (targets ??= new TargetResolver(file, document.rangesOf(bestSymbolTable(file)))).at(
      table.addends[row],
    );
    return target ? `(${displayName(target.name)}${target.distance > 0 ? `+${hex(target.distance)}` : ''})` : '';
  };
  const placeOf = ({ section, name }: RelocationTable): string => {
    const patched = section === undefined ? undefined : file.sections()[section];
    return patched ? sectionLabel(patched) : toText(name);
  };
  return {
    kind: 'table',
    count: owners.length,
    noun: 'relocation',
    controls: [control],
    columns: [
      addressColumn(
        'Offset',
        cell(({ offsets }, row) => offsets[row]),
      ),
      { title: 'Type', type: 'code', value: cell((table, row) => table.typeName(row)) },
      { title: 'Target', type: 'code', grows: true, value: cell(targetOf) },
      { title: 'Addend', type: 'number', value: cell(({ addends }, row) => addends?.[row]), format: hex },
      { title: 'Section', type: 'code', value: cell(placeOf) },
    ],
    keywords: cell((table, row) => table.targetName(row)),
  };
}

/** Lists imports or exports, without the columns in which none has a value. */
export function linkageTable(
  { file, names }: ObjectDocument,
  options: ControlValues,
  noun: 'import' | 'export',
): TableModel {
  const { control, displayName } = names.demangleOption(options);
  const items: (Import & Export)[] = noun === 'import' ? file.imports() : file.exports();
  const columns: TableColumn<Import & Export>[] = [
    { title: 'Name', type: 'code', grows: true, value: ({ name }) => displayName(name) },
    { title: 'Library', type: 'code', value: ({ library }) => library && toText(library) },
    addressColumn('Address', ({ address }) => address),
    { title: 'Ordinal', type: 'number', value: ({ ordinal }) => ordinal },
    { title: 'Forwards to', type: 'code', value: ({ forwardsTo }) => forwardsTo && toText(forwardsTo) },
    { title: 'Detail', type: 'text', value: ({ detail }) => detail },
  ];
  return tableOf(items, {
    noun,
    controls: [control],
    columns: columns.filter(({ grows, value }) => grows || items.some((item) => value(item) !== undefined)),
    keywords: ({ name }) => name,
  });
}
