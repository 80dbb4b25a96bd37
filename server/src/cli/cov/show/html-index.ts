import type { ByteString } from '../../../engine/bytes';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import type { Tally } from '../../../engine/coverage/counting/tally';
import type { Output } from '../../core';
import { escapeBytes } from '../markup';
import { percentOf, percentText, type TableStyle } from '../report/table';
import { linkFrom, type PageStyle, printPage } from './html-page';
import { type FolderIndex, indexOf, type IndexRow, pageOf } from './indexes';

export interface IndexStyle {
  readonly page: PageStyle;
  readonly table: TableStyle;
  /** The files that have a page. */
  readonly listed: ReadonlySet<ByteString>;
  /** Whether files without functions have rows. */
  readonly listsEmpty: boolean;
}

const COLUMNS = [
  ['lines', 'Lines'],
  ['functions', 'Functions'],
  ['instantiations', 'Instantiations'],
  ['regions', 'Regions'],
  ['branches', 'Branches'],
  ['conditions', 'MC/DC'],
] as const;

/** Prints a table of files and folders, which can be sorted by clicking a heading. `names` is the page's own path. */
export function printIndexPage(
  out: Output,
  names: readonly string[],
  index: FolderIndex,
  { page, table, listed, listsEmpty }: IndexStyle,
): void {
  const shown = COLUMNS.filter(([measure]) => measure === 'lines' || measure === 'functions' || table[measure]);
  const row = (name: ByteString, label: string, summary: CoverageSummary, kind = ''): string =>
    `<tr class="${kind}"><td data-value="${escapeBytes(name)}">${label}</td>${shown.map(([measure]) => cell(summary[measure], page)).join('')}</tr>\n`;
  const labelOf = ({ name, path, isFolder }: IndexRow): string => {
    const target = isFolder ? indexOf(path, 'html') : listed.has(path) && pageOf(path, 'html');
    return target ? `<a href="${linkFrom(names, target)}">${escapeBytes(name)}</a>` : escapeBytes(name);
  };

  printPage(out, page, page.title ?? 'Coverage Report', { names }, () => {
    if (index.path !== '') out.text(`<h2>${escapeBytes(index.path)}</h2>\n`);
    const headings = ['File', ...shown.map(([, title]) => title)].map((title) => `<th><button>${title}</button></th>`);
    out.text(`<table class="index"><thead><tr>${headings.join('')}</tr></thead><tbody>\n`);
    const total = new CoverageSummary();
    for (const entry of index.rows) {
      const { name, summary, isFolder } = entry;
      total.add(summary);
      if (listsEmpty || summary.functions.total > 0)
        out.text(row(name, labelOf(entry), summary, isFolder ? 'folder' : ''));
    }
    out.text(`</tbody><tfoot>${row('', 'Total', total)}</tfoot></table>\n`);
  });
}

function cell(tally: Tally, { watermarks }: PageStyle): string {
  // A file with nothing to cover sorts above 100%.
  if (tally.total === 0) return '<td data-value="101">–<small></small></td>';
  const percent = percentOf(tally);
  const grade = percent >= watermarks.high ? 'good' : percent >= watermarks.low ? 'fair' : 'poor';
  return `<td data-value="${percent}"><span class="${grade}">${percentText(tally)}</span><small>${tally.covered}/${tally.total}</small></td>`;
}
