import type { ByteString } from '../../engine/bytes/byte-string';
import type { CoverageReport } from '../../engine/coverage/report';
import { Summary } from '../../engine/coverage/summary';
import type { Output } from '../core/output';
import { cell, colorOf, longest, paint, percentText, type TableStyle } from './table';

type Measure = Exclude<keyof Summary, 'add'>;

interface Columns {
  readonly measure: Measure;
  readonly titles: readonly [total: string, missed: string, percent: string];
  readonly widths: readonly [total: number, missed: number];
  /** The measures that colour the second and the third column. LLVM colours branches by the lines. */
  readonly colors: readonly [missed: Measure | undefined, percent: Measure];
}

const COLUMNS: readonly Columns[] = [
  {
    measure: 'regions',
    titles: ['Regions', 'Missed Regions', 'Cover'],
    widths: [12, 18],
    colors: ['regions', 'regions'],
  },
  {
    measure: 'functions',
    titles: ['Functions', 'Missed Functions', 'Executed'],
    widths: [12, 18],
    colors: [undefined, 'functions'],
  },
  {
    measure: 'instantiations',
    titles: ['Instantiations', 'Missed Insts.', 'Executed'],
    widths: [16, 16],
    colors: [undefined, 'instantiations'],
  },
  { measure: 'lines', titles: ['Lines', 'Missed Lines', 'Cover'], widths: [12, 18], colors: ['lines', 'lines'] },
  {
    measure: 'branches',
    titles: ['Branches', 'Missed Branches', 'Cover'],
    widths: [12, 18],
    colors: ['lines', 'lines'],
  },
  {
    measure: 'conditions',
    titles: ['MC/DC Conditions', 'Missed Conditions', 'Cover'],
    widths: [20, 21],
    colors: ['lines', 'lines'],
  },
];
const NAME_WIDTH = 25;
const PERCENT_WIDTH = 10;

/** A row for each file, and their total. */
export function printFileTable(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: TableStyle,
): void {
  const shown = COLUMNS.filter(({ measure }) => measure === 'functions' || measure === 'lines' || style[measure]);
  const prefix = commonFolderLength(files);
  const rows = files.map((file) => ({ name: file.slice(prefix), summary: report.summary(file) }));
  const nameWidth = longest(
    rows.map(({ name }) => name),
    NAME_WIDTH,
  );
  const printRow = ({ name, summary }: (typeof rows)[number]): void =>
    void out.print(`${name.padEnd(nameWidth)}${shown.map((columns) => cells(columns, summary, style)).join('')}\n`);

  const titles = shown.flatMap(({ titles, widths }) =>
    titles.map((title, i) => cell(title, widths[i] ?? PERCENT_WIDTH)),
  );
  const header = 'Filename'.padEnd(nameWidth) + titles.join('');
  const rule = `${'-'.repeat(header.length)}\n`;
  out.print(`${header}\n${rule}`);
  rows.filter(({ summary }) => summary.functions.total > 0).forEach(printRow);
  const empty = rows.filter(({ summary }) => summary.functions.total === 0);
  if (empty.length > 0) out.print('\nFiles which contain no functions:\n');
  empty.forEach(printRow);
  out.print(rule);
  printRow({ name: 'TOTAL', summary: rows.reduce((total, { summary }) => total.add(summary), new Summary()) });
}

function cells({ measure, widths, colors }: Columns, summary: Summary, style: TableStyle): string {
  const tally = summary[measure];
  const [missedColor, percentColor] = colors.map((by) => by && colorOf(summary[by]));
  const missed = paint(style, missedColor, cell(tally.total - tally.covered, widths[1]));
  const percent =
    tally.total === 0 ? cell('-', PERCENT_WIDTH) : paint(style, percentColor, cell(percentText(tally), PERCENT_WIDTH));
  return cell(tally.total, widths[0]) + missed + percent;
}

/** How much of their start the paths share, in whole folders. A lone path stays whole. */
function commonFolderLength(files: readonly ByteString[]): number {
  if (files.length < 2) return 0;
  let length = files[0].length;
  for (const file of files) {
    let same = 0;
    while (same < length && file[same] === files[0][same]) same++;
    length = same;
  }
  const shared = files[0].slice(0, length);
  return Math.max(shared.lastIndexOf('/'), shared.lastIndexOf('\\')) + 1;
}
