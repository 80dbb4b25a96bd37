// The views of types, which the PDB editor and the object editor share.
import { attempt, InputError, toText } from '../../../engine/bytes';
import { declarationOf, describePart } from '../../../engine/layout/declaration';
import {
  CACHE_LINE_SIZE,
  cacheLineStarts,
  type LayoutRow,
  offsetText,
  sizeText,
  crossesCacheLine,
} from '../../../engine/layout/layout';
import { endBit, firstBit, isGap } from '../../../engine/layout/parts';
import { comment } from '../../../engine/layout/spelling';
import { summarize } from '../../../engine/layout/summary';
import { type NamedType, recordOf } from '../../../engine/layout/types';
import type { CodeView, LayoutLine, LayoutView, ControlValues } from '../../../protocol/editors';
import { visible } from '../tables/cells';
import { checkBox, dropDown } from '../views/controls';
import type { EditorContext, ViewBuilder } from '../views/model';
import { RequestFailure } from '../../request-failure';
import { grouped } from '../views/wording';
import { type OpenCatalog, TypeBrowser } from './browser';
import { linked } from './links';
import { typesTable } from './list';

const MAX_LINES = 3000;
const LINE_SIZES = [CACHE_LINE_SIZE, 32, 128];

export function typeViews(context: EditorContext, open: OpenCatalog): Record<string, ViewBuilder> {
  const browser = new TypeBrowser(context, open);
  return {
    types: (options) => typesTable(browser, options),
    layout: async (options, id) => layoutView(browser, await browser.find(id), options),
    declaration: async (_, id) => declarationView(await browser.find(id)),
  };
}

function layoutView({ layouts }: TypeBrowser, type: NamedType, options: ControlValues): LayoutView {
  const record = recordOf(type);
  if (!record) throw new RequestFailure('The file does not define this type.');
  const expand = checkBox(options, 'expand', 'Open members', 'Show the insides of members that are structs');
  const cacheLine = dropDown(
    options,
    'cacheLine',
    'Cache line',
    LINE_SIZES.map((size) => [String(size), `${size} bytes`]),
  );
  const cacheLineSize = Number(cacheLine.value);
  const layout = layouts.of(record);
  const all = layouts.rows(layout, { members: expand.value });
  const rows = all.slice(0, MAX_LINES);
  const lineStarts = cacheLineStarts(rows, cacheLineSize);
  let outermost: LayoutRow;
  const lines = rows.map((row, at): LayoutLine => {
    if (row.depth === 0) outermost = row;
    return {
      category: categoryOf(row, outermost),
      depth: row.depth,
      start: firstBit(row) / 8,
      end: endBit(row) / 8,
      offset: offsetText(row),
      size: sizeText(row),
      label: isGap(row) ? '' : visible(row.member ? toText(row.member.name) : row.kind),
      tokens: linked(describePart(row)),
      crossesCacheLine: crossesCacheLine(row, cacheLineSize),
      cacheLine: lineStarts.get(at),
    };
  });
  return {
    kind: 'layout',
    ...{ size: layout.size, cacheLineSize, lines },
    controls: [expand, cacheLine],
    note: summarize(layout, layouts.reorderedSize(layout), grouped).join(' '),
    problems: [...layouts.caveats(layout).map((caveat) => `${caveat}.`), ...cutShort(all.length)],
  };
}

function declarationView(type: NamedType): CodeView {
  const lines = declarationOf(type);
  const source = attempt(() => ((type.kind === 'record' && type.definition()) || type).source());
  const place = source instanceof InputError || !source ? [] : [[comment(`// ${source.file}:${source.line}`)]];
  return {
    kind: 'code',
    lines: [...place, ...lines.slice(0, MAX_LINES)].map(linked),
    problems: cutShort(lines.length),
  };
}

function categoryOf(row: LayoutRow, outermost: LayoutRow): LayoutLine['category'] {
  if (isGap(row)) return 'hole';
  if (row.kind === 'unknown' || row.isIncomplete) return 'unknown';
  if (!row.type) return 'pointer';
  return row.bits ? 'bits' : outermost.kind === 'member' ? 'member' : 'inherited';
}

function cutShort(count: number): string[] {
  const advice = 'The command binlens layout prints them all.';
  return count > MAX_LINES ? [`These are the first ${grouped(MAX_LINES)} of ${grouped(count)} lines. ${advice}`] : [];
}
