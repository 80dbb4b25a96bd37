import type { ByteString } from '../../../engine/bytes/byte-string';
import type { FunctionEntries } from '../../../engine/coverage/entries';
import { type LcovBranch, lcovBranches } from '../../../engine/coverage/lcov-branches';
import type { CoverageReport } from '../../../engine/coverage/report';
import type { Segments } from '../../../engine/coverage/segments';
import type { Count } from '../../../engine/formats/count';
import type { Output } from '../../core/output';

export interface LcovStyle {
  readonly functions: boolean;
  /** Without lines, branches have their totals alone too. */
  readonly lines: boolean;
  readonly branches: boolean;
  readonly unify: boolean;
}

const [COMMA, NEWLINE, NOT_REACHED] = Buffer.from(',\n-');
const LINE_KEY = Buffer.from('DA:');
const BRANCH_KEY = Buffer.from('BRDA:');

/** One file's record in an lcov tracefile. */
export function printLcov(out: Output, report: CoverageReport, file: ByteString, style: LcovStyle): void {
  const summary = report.summary(file);
  out.print(`SF:${file}\n`);
  if (style.functions) printFunctions(out, report.entriesIn(file));
  out.print(`FNF:${summary.functions.total}\nFNH:${summary.functions.covered}\n`);
  if (style.lines) printLines(out, report.segments(file));
  if (style.lines && style.branches) printBranches(out, lcovBranches(report, file, style.unify));
  if (style.branches) out.print(`BRF:${summary.branches.total}\nBRH:${summary.branches.covered}\n`);
  out.print(`LF:${summary.lines.total}\nLH:${summary.lines.covered}\nend_of_record\n`);
}

function printFunctions(out: Output, entries: FunctionEntries): void {
  printNamed(out, Buffer.from('FN:'), entries.lines, entries);
  printNamed(out, Buffer.from('FNDA:'), entries.counts, entries);
}

function printNamed(out: Output, key: Buffer, numbers: ArrayLike<Count>, entries: FunctionEntries): void {
  const { nameBytes, nameRanges, otherNames } = entries;
  for (let i = 0; i < entries.length; i++) {
    out.write(key).decimal(numbers[i]).byte(COMMA);
    if (nameRanges[2 * i] === 0) out.print(otherNames.get(i)!);
    else out.write(nameBytes, nameRanges[2 * i], nameRanges[2 * i + 1]);
    out.byte(NEWLINE);
  }
}

function printLines(out: Output, segments: Segments): void {
  segments.forEachLine((line, count) => out.write(LINE_KEY).decimal(line).byte(COMMA).decimal(count).byte(NEWLINE));
}

function printBranches(out: Output, branches: readonly LcovBranch[]): void {
  for (let i = 0, pair = 0; i < branches.length; i++) {
    const { line, trueCount, falseCount, isOfLines } = branches[i];
    pair = i > 0 && branches[i - 1].line === line ? pair + 1 : 0;
    // Line coverage may have an odd number of outcomes on a line.
    const outcomes = isOfLines && falseCount === undefined ? 1 : 2;
    for (let outcome = 0; outcome < outcomes; outcome++) {
      out.write(BRANCH_KEY).decimal(line).byte(COMMA).decimal(pair).byte(COMMA);
      out.decimal(2 * pair + outcome).byte(COMMA);
      if (trueCount || falseCount) out.decimal((outcome === 0 ? trueCount : falseCount) ?? 0);
      else out.byte(NOT_REACHED);
      out.byte(NEWLINE);
    }
  }
}
