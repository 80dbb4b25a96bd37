import type { ByteString } from '../../../engine/bytes';
import { type FunctionEntries, NAME_IN_MAP } from '../../../engine/coverage/counting/entries';
import type { LcovBranch } from '../../../engine/coverage/llvm-report/lcov-branches';
import type { CoverageReport } from '../../../engine/coverage/llvm-report/report';
import { Segments } from '../../../engine/coverage/counting/segments';
import { buildSegments } from '../../../engine/coverage/counting/segment-builder';
import type { TotalsSelection } from '../../../engine/coverage/llvm-report/totals';
import type { Count } from '../../../engine/formats/count';
import type { Output } from '../../core';

export interface LcovStyle {
  readonly functions: boolean;
  /** If false, the `DA` and `BRDA` entries are left out and only their totals are printed. */
  readonly lines: boolean;
  readonly branches: boolean;
  readonly unify: boolean;
}

const [COMMA, NEWLINE, NOT_REACHED] = Buffer.from(',\n-');
const LINE_KEY = Buffer.from('DA:');
const BRANCH_KEY = Buffer.from('BRDA:');

/** Prints an lcov tracefile with a record for each file. */
export function printLcov(out: Output, report: CoverageReport, files: readonly ByteString[], style: LcovStyle): void {
  const branchForm = style.unify ? 'unified' : 'apart';
  const selection: TotalsSelection = {
    summary: true,
    spans: style.lines,
    branches: style.lines && style.branches ? branchForm : undefined,
  };
  const entriesIn = report.entriesOf(files);
  const segments = new Segments();
  for (const { path, summaryBuilder, spans, branches } of report.totals(files, selection)) {
    const { summary } = summaryBuilder;
    out.print(`SF:${path}\n`);
    if (style.functions) {
      const entries = entriesIn(path);
      printNamed(out, Buffer.from('FN:'), entries.lines, entries);
      printNamed(out, Buffer.from('FNDA:'), entries.counts, entries);
    }
    out.print(`FNF:${summary.functions.total}\nFNH:${summary.functions.covered}\n`);
    printLines(out, buildSegments(spans.inOrder(), segments));
    printBranches(out, branches.inOrder());
    if (style.branches) out.print(`BRF:${summary.branches.total}\nBRH:${summary.branches.covered}\n`);
    out.print(`LF:${summary.lines.total}\nLH:${summary.lines.covered}\nend_of_record\n`);
  }
}

function printNamed(out: Output, key: Buffer, numbers: ArrayLike<Count>, entries: FunctionEntries): void {
  const { nameBytes, nameStarts, nameEnds, otherNames } = entries;
  for (let i = 0; i < entries.length; i++) {
    out.write(key).decimal(numbers[i]).byte(COMMA);
    if (nameStarts[i] === NAME_IN_MAP) out.print(otherNames.get(i)!);
    else out.copy(nameBytes, nameStarts[i], nameEnds[i]);
    out.byte(NEWLINE);
  }
}

function printLines(out: Output, segments: Segments): void {
  segments.forEachLine((line, count) => out.write(LINE_KEY).decimal(line).byte(COMMA).decimal(count).byte(NEWLINE));
}

function printBranches(out: Output, branches: readonly LcovBranch[]): void {
  for (let i = 0, pair = 0; i < branches.length; i++) {
    const { line, trueCount, falseCount, isFromLineCoverage } = branches[i];
    pair = i > 0 && branches[i - 1].line === line ? pair + 1 : 0;
    // Line coverage may have an odd number of outcomes on a line.
    const outcomes = isFromLineCoverage && falseCount === undefined ? 1 : 2;
    for (let outcome = 0; outcome < outcomes; outcome++) {
      out.write(BRANCH_KEY).decimal(line).byte(COMMA).decimal(pair).byte(COMMA);
      out.decimal(2 * pair + outcome).byte(COMMA);
      if (trueCount || falseCount) out.decimal((outcome === 0 ? trueCount : falseCount) ?? 0);
      else out.byte(NOT_REACHED);
      out.byte(NEWLINE);
    }
  }
}
