import { declarationOf, describePart } from '../../engine/layout/declaration';
import {
  cacheLineStarts,
  type RecordLayout,
  type LayoutRow,
  offsetText,
  sizeText,
  crossesCacheLine,
} from '../../engine/layout/layout';
import { textOf } from '../../engine/layout/spelling';
import { summarize } from '../../engine/layout/summary';
import type { NamedType, SourceLine } from '../../engine/layout/types';
import type { Output } from '../core';

/** Everything that is printed about one record. */
export interface LayoutDetail {
  readonly layout: RecordLayout;
  readonly rows: readonly LayoutRow[];
  readonly source: SourceLine | undefined;
  readonly reorderedSize: number | undefined;
  readonly caveats: readonly string[];
}

const COLUMN_WIDTH = 8;

export function printRanking(out: Output, records: readonly { layout: RecordLayout }[]): void {
  out.print(`${columns('wasted', 'size', 'holes', 'padding')}  type\n`);
  for (const { layout } of records) {
    const { wasted, size, holeBytes, padding, type } = layout;
    out.print(`${columns(wasted, size, holeBytes, padding)}  ${type.keyword} ${type.name}\n`);
  }
}

export function printLayout(out: Output, detail: LayoutDetail, lineSize: number): void {
  const { layout, rows, source, reorderedSize, caveats } = detail;
  out.print(`${layout.type.keyword} ${layout.type.name}${source ? `  // ${source.file}:${source.line}` : ''}\n`);
  if (rows.length > 0) out.print(`${columns('offset', 'size')}\n`);
  const lineStarts = cacheLineStarts(rows, lineSize);
  rows.forEach((row, at) => {
    const line = lineStarts.get(at);
    if (line !== undefined)
      out.print(`  ${'-'.repeat(2 * COLUMN_WIDTH - 2)}  cache line ${line}, from ${line * lineSize}\n`);
    const text = '  '.repeat(row.depth) + textOf(describePart(row));
    const remark = crossesCacheLine(row, lineSize) ? '  // crosses a cache line' : '';
    out.print(`${columns(offsetText(row), sizeText(row))}  ${text}${remark}\n`);
  });
  out.print(`${summarize(layout, reorderedSize).join(' ')}\n`);
  for (const caveat of caveats) out.text(`${caveat}.\n`);
}

export function printDeclaration(out: Output, type: NamedType): void {
  for (const line of declarationOf(type)) out.print(`${textOf(line)}\n`);
}

function columns(...cells: (string | number)[]): string {
  return cells.map((cell) => ` ${cell}`.padStart(COLUMN_WIDTH)).join('');
}
