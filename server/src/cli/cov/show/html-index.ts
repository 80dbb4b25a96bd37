import type { ByteString } from '../../../engine/bytes';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import type { Tally } from '../../../engine/coverage/counting/tally';
import type { Output } from '../../core';
import { escapeBytes, escapeText } from '../markup';
import { percentOf, percentText, type TableStyle } from '../report/table';
import { commonFolderLength } from '../sources';
import { type PageStyle, printPage } from './html-page';

export interface IndexRow {
  readonly file: ByteString;
  readonly summary: CoverageSummary;
  /** The components of the path of the file's page, or undefined if it has no page. */
  readonly page: readonly string[] | undefined;
}

const COLUMNS = [
  ['lines', 'Lines'],
  ['functions', 'Functions'],
  ['instantiations', 'Instantiations'],
  ['regions', 'Regions'],
  ['branches', 'Branches'],
  ['conditions', 'MC/DC'],
] as const;

/** Prints the table of files, which can be sorted by clicking a heading. */
export function printIndexPage(
  out: Output,
  rows: readonly IndexRow[],
  page: PageStyle,
  table: TableStyle,
  withFolders: boolean,
): void {
  const shown = COLUMNS.filter(([measure]) => measure === 'lines' || measure === 'functions' || table[measure]);
  const row = (name: ByteString, label: string, summary: CoverageSummary, kind = ''): string =>
    `<tr class="${kind}"><td data-value="${escapeBytes(name)}">${label}</td>${shown.map(([measure]) => cell(summary[measure], page)).join('')}</tr>\n`;

  const prefix = commonFolderLength(rows.map(({ file }) => file));
  const total = new CoverageSummary();
  const folders = new Map<ByteString, CoverageSummary>();
  const lines = new Map<ByteString, string>();
  for (const { file, summary, page: names } of rows) {
    const name = file.slice(prefix);
    const link = names && escapeText(names.map(encodeURIComponent).join('/'));
    lines.set(name, row(name, link ? `<a href="${link}">${escapeBytes(name)}</a>` : escapeBytes(name), summary));
    total.add(summary);
    for (const { index } of withFolders ? name.matchAll(/[\\/]/g) : []) {
      const folder = name.slice(0, index + 1);
      folders.set(folder, (folders.get(folder) ?? new CoverageSummary()).add(summary));
    }
  }
  for (const [folder, summary] of folders) lines.set(folder, row(folder, escapeBytes(folder), summary, 'folder'));

  printPage(out, page, page.title ?? 'Coverage Report', undefined, () => {
    const headings = ['File', ...shown.map(([, title]) => title)].map((title) => `<th><button>${title}</button></th>`);
    out.text(`<table class="index"><thead><tr>${headings.join('')}</tr></thead><tbody>\n`);
    for (const name of [...lines.keys()].sort()) out.text(lines.get(name)!);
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
