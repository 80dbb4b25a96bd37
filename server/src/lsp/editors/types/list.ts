import { toText } from '../../../engine/bytes';
import { keywordOf, type NamedType, sizeOf } from '../../../engine/layout/types';
import type { ControlValues } from '../../../protocol/editors';
import { checkBox, dropDown } from '../views/controls';
import { type TableColumn, type TableModel, tableOf } from '../views/model';
import { SOURCE_ACTION, sourceEffect } from '../views/source';
import { orBlank } from '../tables/cells';
import type { TypeBrowser } from './browser';
import { typePane } from './links';

const FIGURE_WIDTH = 10;

export async function typesTable(browser: TypeBrowser, options: ControlValues): Promise<TableModel> {
  const show = dropDown(options, 'show', 'Show', [
    ['record', 'structs and classes'],
    ['enum', 'enums'],
    ['typedef', 'typedefs'],
    ['all', 'all'],
  ]);
  const rank = checkBox(options, 'rank', 'Rank by waste', 'Only what wastes bytes, the worst first');
  const hasRecords = show.value === 'record' || show.value === 'all';
  const isRanked = hasRecords && rank.value;
  const all = await browser.list(show.value === 'typedef' || show.value === 'all');
  // An anonymous record is shown only inside the record that contains it.
  const shown =
    show.value === 'all'
      ? all
      : all.filter(({ kind, isAnonymous }) => kind === show.value && !(isAnonymous && hasRecords));
  const wasteColumns: TableColumn<NamedType>[] = [
    { title: 'Wasted', type: 'number', value: (type) => browser.figuresOf(type)?.wasted },
    { title: 'Share', type: 'number', peak: 100, format: (share) => `${Math.round(Number(share))}%`, value: shareOf },
    { title: 'In holes', type: 'number', value: (type) => browser.figuresOf(type)?.holeBytes },
    { title: 'Padding', type: 'number', value: (type) => browser.figuresOf(type)?.padding },
  ];
  function shareOf(type: NamedType): number | undefined {
    const wasted = browser.figuresOf(type)?.wasted;
    return wasted ? (100 * wasted) / sizeOf(type)! : undefined;
  }
  const columns: TableColumn<NamedType>[] = [
    { title: 'Name', type: 'code', grows: true, value: ({ name }) => toText(name) },
    { title: 'Kind', type: 'text', isUnsearched: true, value: keywordOf },
    { title: 'Size', type: 'number', value: (type) => orBlank(() => sizeOf(type)) },
    ...(hasRecords ? wasteColumns.map((column) => ({ ...column, width: FIGURE_WIDTH })) : []),
  ];
  return tableOf(isRanked ? await browser.wasteful(shown) : shown, {
    noun: 'type',
    empty: isRanked ? 'No type wastes a byte.' : undefined,
    problems: browser.problems(),
    controls: hasRecords ? [show, rank] : [show],
    columns,
    sort: isRanked ? { column: columns.length - wasteColumns.length, descending: true } : undefined,
    actions: [{ ...SOURCE_ACTION, run: ([type]) => sourceEffect(browser.context, type.source()) }],
    detail: typePane,
  });
}
