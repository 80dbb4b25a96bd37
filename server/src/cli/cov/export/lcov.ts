import type { ByteString } from '../../../engine/bytes/byte-string';
import { type Branch, lcovBranches } from '../../../engine/coverage/branches';
import type { FunctionEntries } from '../../../engine/coverage/entries';
import { isOfLines } from '../../../engine/coverage/line-functions';
import { forEachLine } from '../../../engine/coverage/lines';
import type { CoverageReport } from '../../../engine/coverage/report';
import type { Segment } from '../../../engine/coverage/segments';
import type { Count } from '../../../engine/formats/count';
import type { Output } from '../../core/output';

export interface LcovStyle {
  readonly functions: boolean;
  /** Without lines, branches have their totals alone too. */
  readonly lines: boolean;
  readonly branches: boolean;
  readonly unify: boolean;
}

/** Joining short lines and printing them at once is quicker than printing each. */
const BATCH_LENGTH = 1 << 14;
const [COMMA, NEWLINE] = Buffer.from(',\n');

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
  const { nameBytes, nameStarts, nameEnds } = entries;
  for (let i = 0; i < entries.length; i++) {
    out.write(key).decimal(numbers[i]).byte(COMMA).write(nameBytes[i], nameStarts[i], nameEnds[i]).byte(NEWLINE);
  }
}

function printLines(out: Output, segments: readonly Segment[]): void {
  let text = '';
  forEachLine(segments, (line, count) => {
    text += `DA:${line},${count}\n`;
    if (text.length > BATCH_LENGTH) text = printed(out, text);
  });
  out.print(text);
}

function printBranches(out: Output, branches: readonly Branch[]): void {
  let text = '';
  let line = 0;
  let pair = 0;
  for (const { chain, trueCount, falseCount } of branches) {
    if (chain[0].startLine !== line) pair = 0;
    line = chain[0].startLine;
    const wasReached = trueCount || falseCount;
    text += `BRDA:${line},${pair},${2 * pair},${wasReached ? (trueCount ?? 0) : '-'}\n`;
    // Line coverage may have an odd number of outcomes on a line.
    if (falseCount !== undefined || !isOfLines(chain[0]))
      text += `BRDA:${line},${pair},${2 * pair + 1},${wasReached ? (falseCount ?? 0) : '-'}\n`;
    if (text.length > BATCH_LENGTH) text = printed(out, text);
    pair++;
  }
  out.print(text);
}

function printed(out: Output, text: string): string {
  out.print(text);
  return '';
}
