import { asByteString, type ByteString } from '../../../engine/bytes/byte-string';
import type { CoverageReport, FunctionFilter } from '../../../engine/coverage/llvm-report/report';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import type { Output } from '../../core/output';
import { commonFolderLength } from '../sources';
import { cell, colorOf, longest, paint, percentText, type TableStyle } from './table';

type Measure = Exclude<keyof CoverageSummary, 'add'>;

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

/** Prints a row for each file, and a row of totals. */
export function printFileTable(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: TableStyle,
  filter?: FunctionFilter,
): void {
  const shown = COLUMNS.filter(({ measure }) => measure === 'functions' || measure === 'lines' || style[measure]);
  const prefix = commonFolderLength(files);
  const rows = report
    .summaries(files, style.conditions, filter)
    .map((summary, i) => ({ name: files[i].slice(prefix), summary }));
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
  const hasCode = ({ summary }: (typeof rows)[number]): boolean => summary.functions.total + summary.lines.total > 0;
  rows.filter(hasCode).forEach(printRow);
  const empty = filter ? [] : rows.filter((row) => !hasCode(row));
  if (empty.length > 0) out.print('\nFiles which contain no functions:\n');
  empty.forEach(printRow);
  out.print(rule);
  const total = rows.reduce((sum, { summary }) => sum.add(summary), new CoverageSummary());
  printRow({ name: asByteString('TOTAL'), summary: total });
}

function cells({ measure, widths, colors }: Columns, summary: CoverageSummary, style: TableStyle): string {
  const tally = summary[measure];
  const [missedColor, percentColor] = colors.map((by) => by && colorOf(summary[by]));
  const missed = paint(style, missedColor, cell(tally.total - tally.covered, widths[1]));
  const percent =
    tally.total === 0 ? cell('-', PERCENT_WIDTH) : paint(style, percentColor, cell(percentText(tally), PERCENT_WIDTH));
  return cell(tally.total, widths[0]) + missed + percent;
}
