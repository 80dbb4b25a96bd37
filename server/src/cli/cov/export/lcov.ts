import type { ByteString } from '../../../engine/bytes/byte-string';
import { type Branch, lcovBranches } from '../../../engine/coverage/branches';
import { type CountedFunction } from '../../../engine/coverage/counted-function';
import { isOfLines } from '../../../engine/coverage/line-functions';
import { forEachLine } from '../../../engine/coverage/lines';
import { type CoverageReport, isFunction, reportedName } from '../../../engine/coverage/report';
import type { Count } from '../../../engine/formats/count';
import { Field, NO_REGION } from '../../../engine/formats/covmap/regions';
import type { Output } from '../../core/output';

export interface LcovStyle {
  readonly functions: boolean;
  /** Without lines, branches have their totals alone too. */
  readonly lines: boolean;
  readonly branches: boolean;
  readonly unify: boolean;
}

/** One file's record in an lcov tracefile. */
export function printLcov(out: Output, report: CoverageReport, file: ByteString, style: LcovStyle): void {
  const summary = report.summary(file);
  out.print(`SF:${file}\n`);
  if (style.functions) printFunctions(out, report.functionsIn(file).filter(isFunction));
  out.print(`FNF:${summary.functions.total}\nFNH:${summary.functions.covered}\n`);
  if (style.lines) forEachLine(report.segments(file), (line, count) => out.print('DA:').decimal(line).print(',').decimal(count).print('\n'));
  if (style.lines && style.branches)
    printBranches(out, lcovBranches(report, file, style.unify));
  if (style.branches) out.print(`BRF:${summary.branches.total}\nBRH:${summary.branches.covered}\n`);
  out.print(`LF:${summary.lines.total}\nLH:${summary.lines.covered}\nend_of_record\n`);
}

function printFunctions(out: Output, functions: readonly CountedFunction[]): void {
  const names = functions.map(reportedName);
  functions.forEach(({ layout }, i) => {
    const first = layout.firstOf(0);
    const line = first === NO_REGION ? 0 : layout.field(first, Field.StartLine);
    out.print('FN:').decimal(line).print(',').print(names[i]).print('\n');
  });
  functions.forEach(({ executionCount }, i) => out.print('FNDA:').decimal(executionCount).print(',').print(names[i]).print('\n'));
}

function printBranches(out: Output, branches: readonly Branch[]): void {
  let line = 0;
  let pair = 0;
  for (const { chain, trueCount, falseCount } of branches) {
    if (chain[0].startLine !== line) pair = 0;
    line = chain[0].startLine;
    const wasReached = Boolean(trueCount || falseCount);
    printOutcome(out, line, pair, 2 * pair, wasReached ? (trueCount ?? 0) : undefined);
    // Line coverage may have an odd number of outcomes on a line.
    if (falseCount !== undefined || !isOfLines(chain[0]))
      printOutcome(out, line, pair, 2 * pair + 1, wasReached ? (falseCount ?? 0) : undefined);
    pair++;
  }
}

function printOutcome(out: Output, line: number, pair: number, outcome: number, count: Count | undefined): void {
  out.print('BRDA:').decimal(line).print(',').decimal(pair).print(',').decimal(outcome).print(',');
  (count === undefined ? out.print('-') : out.decimal(count)).print('\n');
}
