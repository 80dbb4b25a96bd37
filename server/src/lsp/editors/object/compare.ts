import { basename } from 'node:path';
import { toText } from '../../../engine/bytes';
import { objectFormatOf, openObject } from '../../../engine/formats/registry';
import { growthOf, type SizeChange, sizeChanges } from '../../../engine/sizes/size-changes';
import { type SizePart, sizeParts } from '../../../engine/sizes/size-parts';
import { disk } from '../../../host/disk';
import type { ControlValues, EditorTarget } from '../../../protocol/editors';
import { checkBox, dropDown } from '../views/controls';
import { type TableColumn, type TableModel, tableOf } from '../views/model';
import { resolveTarget } from '../target';
import { counted, grouped } from '../views/wording';
import { measureControl } from './size';
import type { ObjectDocument } from './document';

/** What grew, shrank, came and went since the build in the file `baseline`. */
export function compareTable(document: ObjectDocument, options: ControlValues, baseline: string): TableModel {
  const by = dropDown(options, 'by', 'By', [
    ['symbol', 'symbol'],
    ['section', 'section'],
  ]);
  const measure = measureControl(document, options);
  const unchanged = checkBox(options, 'unchanged', 'Unchanged', 'Also list what kept its size');
  const other = openObject(resolveTarget(counterpart(document.context.target, baseline)).source);
  const [before, after] = [other, document.file].map((file) => sizeParts(file, measure.value));
  const all = sizeChanges(before, after, by.value);
  const changes = unchanged.value ? all : all.filter((change) => growthOf(change) !== 0);
  const divided = new Set(all.flatMap(({ symbol, region }) => (symbol === undefined ? [] : region)));
  const nameOf = ({ symbol, region }: SizeChange): string =>
    symbol === undefined
      ? toText(region) + (divided.has(region) ? ' (no symbol)' : '')
      : document.names.readable(symbol);
  const section: TableColumn<SizeChange> = { title: 'Section', type: 'code', value: ({ region }) => toText(region) };
  const peak = changes.length > 0 ? Math.abs(growthOf(changes[0])) : 0;
  return tableOf(changes, {
    noun: 'change',
    heading: `${signed(total(after) - total(before))} bytes since ${basename(baseline)}: from ${grouped(total(before))} to ${counted(total(after), 'byte')}`,
    empty: 'Nothing has changed in size.',
    controls: [by, measure, unchanged],
    columns: [
      { title: 'Name', type: 'code', grows: true, value: nameOf },
      { title: 'Change', type: 'number', value: growthOf, format: signed, peak, isToned: true },
      { title: 'Status', type: 'text', value: statusOf, isToned: true },
      { title: 'Before', type: 'number', value: (change) => change.before },
      { title: 'After', type: 'number', value: (change) => change.after },
      ...(by.value === 'symbol' ? [section] : []),
    ],
    tone: (change) => (growthOf(change) > 0 ? 'warning' : growthOf(change) < 0 ? 'good' : 'muted'),
    keywords: ({ symbol }) => symbol ?? '',
  });
}

/** Returns the same slice or member of the other build, if that is also an archive or a universal binary. */
function counterpart({ inside }: EditorTarget, file: string): EditorTarget {
  const format = disk.stat(file)?.kind === 'file' ? objectFormatOf(disk.open(file)) : undefined;
  return format === 'archive' || format === 'universal' ? { file, inside } : { file };
}

function statusOf(change: SizeChange): string {
  if (change.before === undefined) return 'added';
  if (change.after === undefined) return 'removed';
  return growthOf(change) > 0 ? 'grew' : growthOf(change) < 0 ? 'shrank' : 'same';
}

function signed(value: number | bigint): string {
  return (value > 0 ? '+' : '') + grouped(value);
}

function total(parts: readonly SizePart[]): number {
  return parts.reduce((sum, { size }) => sum + size, 0);
}
