import type { ByteString } from '../../../engine/bytes';
import type { CoverageReport } from '../../../engine/coverage/llvm-report/report';
import { isFunction, reportedName } from '../../../engine/coverage/counting/report-source';
import { CoverageSummary, summarizeFunction } from '../../../engine/coverage/llvm-report/summary';
import type { Output } from '../../core';
import { demangleWith } from '../demangler';
import { cell, colorOf, longest, paint, percentText, type TableStyle } from './table';

const COLUMNS = [
  { measure: 'regions', title: 'Regions', width: 10 },
  { measure: 'lines', title: 'Lines', width: 10 },
  { measure: 'branches', title: 'Branches', width: 10 },
  { measure: 'conditions', title: 'MC/DC Conditions', width: 20 },
] as const;
const NAME_WIDTH = 25;
const NARROW = 8;

/** Prints a table for each file, with a row for each function instantiation. */
export function printFunctionTables(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: TableStyle,
  demangler: readonly string[],
): void {
  const shown = COLUMNS.filter(({ measure }) => measure === 'regions' || measure === 'lines' || style[measure]);
  const titles = shown.map(({ title, width }) => cell(title, width) + cell('Miss', NARROW) + cell('Cover', NARROW));
  // As in LLVM, the column never narrows again from one file to the next.
  let nameWidth = NAME_WIDTH;
  const row = (name: string, summary: CoverageSummary): string =>
    `${name.padEnd(nameWidth)}${shown.map((columns) => cells(columns, summary, style)).join('')}\n`;

  files.forEach((file, index) => {
    const functions = report.functionsIn(file).filter(isFunction);
    const names = demangleWith(demangler, functions.map(reportedName));
    nameWidth = longest(names, nameWidth);
    const header = 'Name'.padEnd(nameWidth) + titles.join('');
    const rule = `${'-'.repeat(header.length)}\n`;
    out.print(`${index === 0 ? '' : '\n'}File '${file}':\n${header}\n${rule}`);
    const total = new CoverageSummary();
    functions.forEach((counted, i) => {
      const summary = summarizeFunction(counted);
      total.add(summary);
      out.print(row(names[i], summary));
    });
    if (functions.length > 0) out.print(rule + row('TOTAL', total));
  });
}

function cells({ measure, width }: (typeof COLUMNS)[number], summary: CoverageSummary, style: TableStyle): string {
  const tally = summary[measure];
  // LLVM colours missed branches and conditions by the lines.
  const judge = measure === 'regions' ? tally : summary.lines;
  const missed = paint(style, colorOf(judge), cell(tally.total - tally.covered, NARROW));
  return cell(tally.total, width) + missed + paint(style, colorOf(tally), cell(percentText(tally), NARROW));
}
