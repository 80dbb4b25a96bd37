import { posix } from 'node:path';
import { asByteString, type ByteString } from '../../../engine/bytes';
import type { CoverageReport, FunctionFilter } from '../../../engine/coverage/llvm-report/report';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import type { Output } from '../../core';
import { commonFolderLength } from '../sources';
import { cell, colorOf, longest, paint, percentText, type TableStyle } from './table';

const COLUMNS = [
  { measure: 'regions', titles: ['Regions', 'Missed Regions', 'Cover'], widths: [12, 18] },
  { measure: 'functions', titles: ['Functions', 'Missed Functions', 'Executed'], widths: [12, 18] },
  { measure: 'instantiations', titles: ['Instantiations', 'Missed Insts.', 'Executed'], widths: [16, 16] },
  { measure: 'lines', titles: ['Lines', 'Missed Lines', 'Cover'], widths: [12, 18] },
  { measure: 'branches', titles: ['Branches', 'Missed Branches', 'Cover'], widths: [12, 18] },
  { measure: 'conditions', titles: ['MC/DC Conditions', 'Missed Conditions', 'Cover'], widths: [20, 21] },
] as const;
const NAME_WIDTH = 25;
const PERCENT_WIDTH = 10;

export interface TableRow {
  readonly name: ByteString;
  readonly summary: CoverageSummary;
}

/** Prints a row for each file, and a row of totals. */
export function printFileTable(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: TableStyle,
  filter?: FunctionFilter,
): void {
  const prefix = commonFolderLength(files);
  const names = files.map((file) => file.slice(prefix));
  const rows = report.summaries(files, style.conditions, filter).map((summary, i) => ({ name: names[i], summary }));
  printTable(out, rows, asByteString('TOTAL'), style, filter === undefined);
}

/** `listsEmpty` adds the rows that have no code, after the others. */
export function printTable(
  out: Output,
  rows: readonly TableRow[],
  totalName: ByteString,
  style: TableStyle,
  listsEmpty: boolean,
): void {
  const shown = COLUMNS.filter(({ measure }) => measure === 'functions' || measure === 'lines' || style[measure]);
  const nameWidth = longest(
    rows.map(({ name }) => name),
    NAME_WIDTH,
  );
  const printRow = ({ name, summary }: TableRow): void =>
    void out.print(
      `${withoutDots(name).padEnd(nameWidth)}${shown.map((columns) => cells(columns, summary, style)).join('')}\n`,
    );

  const titles = shown.flatMap(({ titles, widths }) =>
    titles.map((title, i) => cell(title, widths[i] ?? PERCENT_WIDTH)),
  );
  const header = 'Filename'.padEnd(nameWidth) + titles.join('');
  const rule = `${'-'.repeat(header.length)}\n`;
  out.print(`${header}\n${rule}`);
  const hasCode = ({ summary }: TableRow): boolean => summary.functions.total + summary.lines.total > 0;
  rows.filter(hasCode).forEach(printRow);
  const empty = listsEmpty ? rows.filter((row) => !hasCode(row)) : [];
  if (empty.length > 0) out.print('\nFiles which contain no functions:\n');
  empty.forEach(printRow);
  out.print(rule);
  const total = rows.reduce((sum, { summary }) => sum.add(summary), new CoverageSummary());
  printRow({ name: totalName, summary: total });
}

function withoutDots(name: string): string {
  return name.includes('./') ? posix.normalize(name) : name;
}

function cells({ measure, widths }: (typeof COLUMNS)[number], summary: CoverageSummary, style: TableStyle): string {
  const tally = summary[measure];
  // LLVM colours branches and conditions by the lines, and leaves missed functions plain.
  const color = colorOf(measure === 'branches' || measure === 'conditions' ? summary.lines : tally);
  const missedColor = measure === 'functions' || measure === 'instantiations' ? undefined : color;
  const missed = paint(style, missedColor, cell(tally.total - tally.covered, widths[1]));
  const percent =
    tally.total === 0 ? cell('-', PERCENT_WIDTH) : paint(style, color, cell(percentText(tally), PERCENT_WIDTH));
  return cell(tally.total, widths[0]) + missed + percent;
}
