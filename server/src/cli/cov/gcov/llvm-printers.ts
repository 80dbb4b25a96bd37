// The text of `llvm-cov gcov`. GCC's data comes here only for the intermediate format, with `isGcc` set.
import { type ByteString, toByteString, viewOf } from '../../../engine/bytes';
import { groupBy } from '../../../engine/collections/maps';
import type { CountedGcovFunction, GcovBlock, GcovLine, GcovSource } from '../../../engine/coverage/gcov/model';
import { Tally } from '../../../engine/coverage/counting/tally';
import { Since } from '../../../engine/formats/gcov/records';
import { fixed } from '../../core/numbers';
import type { Output } from '../../core';
import type { GcovInput } from './inputs';

export interface GcovStyle {
  readonly blocks: boolean;
  readonly branches: boolean;
  readonly branchCounts: boolean;
  readonly unconditional: boolean;
  nameOf(name: ByteString): ByteString;
}

export interface GcovSummary {
  readonly lines: Tally;
  readonly reached?: Tally;
  readonly taken?: Tally;
  readonly calls?: Tally;
}

const NO_CODE = '        -:';
const LINE_NUMBER_WIDTH = 5;
const [NEWLINE, COLON] = Buffer.from('\n:');

export function summarize({ lines }: GcovSource, isGcc: boolean): GcovSummary {
  const summary = { lines: new Tally(), reached: new Tally(), taken: new Tally(), calls: new Tally() };
  for (const line of lines.filter((each) => each !== undefined)) {
    summary.lines.count(line.count > 0);
    for (const block of line.allBlocks) {
      const branches = branchesOf(block, isGcc);
      for (let i = branches.length; i < block.arcs.length; i++) summary.calls.count(block.count > 0);
      for (const { count } of branches.length > 1 ? branches : []) {
        summary.reached.count((isGcc ? block.count : line.count) > 0);
        summary.taken.count(count > 0);
      }
    }
  }
  return summary;
}

export function printSummary(
  out: Output,
  title: string,
  { lines, reached, taken, calls }: GcovSummary,
  style: GcovStyle,
): void {
  const row = (label: string, share: Tally | undefined, none: string): string =>
    share?.total ? `${label}:${fixed((share.covered * 100) / share.total, 2)}% of ${share.total}\n` : none;
  out.print(`${title}\n${row('Lines executed', lines, 'No executable lines\n')}`);
  if (!style.branches) return;
  out.print(
    row('Branches executed', reached, 'No branches\n') +
      row('Taken at least once', taken, '') +
      row('Calls executed', calls, 'No calls\n'),
  );
}

/** Prints a `.gcov` file, in which each source line follows its count. */
export function printListing(
  out: Output,
  source: GcovSource,
  name: ByteString,
  text: Buffer | undefined,
  { notes, counts, countsFile }: GcovInput,
  style: GcovStyle,
): void {
  const header = (key: string, value: ByteString | number): void => void out.print(`${NO_CODE}    0:${key}:${value}\n`);
  header('Source', name);
  header('Graph', toByteString(notes.file));
  header('Data', toByteString(countsFile ?? '-'));
  header('Runs', counts[0]?.runs ?? 0);
  if (notes.version < Since.WorkingFolder) header('Programs', counts[0]?.programs ?? 0);

  const starting = groupBy(style.branches ? source.functions : [], (each) => each.notes.startLine);
  const bytes = text ?? Buffer.alloc(0);
  const view = viewOf(bytes);
  for (let number = 1, at = 0; at < bytes.length; number++) {
    const line = source.lines[number];
    if (style.branches && number < source.lines.length)
      starting.get(number)?.forEach((each) => printFunction(out, each, style));
    out
      .print(line ? countCell(line.count, '#####') : NO_CODE)
      .spaces(LINE_NUMBER_WIDTH - digitsOf(number))
      .decimal(number)
      .byte(COLON);
    const end = Uint8Array.prototype.indexOf.call(bytes, NEWLINE, at);
    out.copy(view, at, end < 0 ? bytes.length : end).byte(NEWLINE);
    at = end < 0 ? bytes.length : end + 1;
    if (line?.blocks.length) printBlocks(out, line, number, style);
  }
}

/** Prints the intermediate text format of GCC 5 to 8, which lcov and gcovr read. */
export function printIntermediate(out: Output, sources: readonly GcovSource[], style: GcovStyle, isGcc: boolean): void {
  for (const { path, functions, lines } of sources) {
    out.print(`file:${path}\n`);
    for (const { notes, calls } of functions.toSorted((a, b) => a.notes.startLine - b.notes.startLine)) {
      out.print(`function:${notes.startLine},${calls},${style.nameOf(notes.name)}\n`);
    }
    lines.forEach((line, number) => {
      if (line) out.print(`lcount:${number},${line.count}\n`);
      for (const block of line && style.branches ? line.allBlocks : []) {
        const branches = branchesOf(block, isGcc);
        for (const { count } of branches.length > 1 ? branches : []) {
          out.print(`branch:${number},${block.count === 0 ? 'notexec' : count > 0 ? 'taken' : 'nottaken'}\n`);
        }
      }
    });
  }
}

function printFunction(
  out: Output,
  { notes, calls, returns, blocks, blocksRun }: CountedGcovFunction,
  style: GcovStyle,
): void {
  const percent = (part: number, whole: number): number =>
    part === 0 || whole === 0 ? 0 : Math.max(1, Math.floor((part * 100) / whole));
  out.print(
    `function ${style.nameOf(notes.name)} called ${calls} returned ${percent(returns, calls)}% blocks executed ${percent(blocksRun, blocks)}%\n`,
  );
}

function printBlocks(out: Output, { blocks }: GcovLine, number: number, style: GcovStyle): void {
  let arcs = 0;
  blocks.forEach((block, index) => {
    if (style.blocks)
      out.print(`${countCell(block.count, '$$$$$')}${String(number).padStart(5)}-block ${String(index).padStart(2)}\n`);
    const isConditional = block.arcs.length > 1;
    for (const { count } of style.branches && (isConditional || style.unconditional) ? block.arcs : []) {
      const share = style.branchCounts ? count : `${roundedPercent(count, block.count)}%`;
      const outcome = block.count === 0 ? 'never executed' : `taken ${share}`;
      out.print(`${isConditional ? 'branch' : 'unconditional'} ${String(arcs++).padStart(2)} ${outcome}\n`);
    }
  });
}

/** LLVM counts the fake arc out of a call that may not return as a branch. gcov does not. */
function branchesOf({ arcs }: GcovBlock, isGcc: boolean): GcovBlock['arcs'] {
  return isGcc ? arcs.filter(({ kind }) => kind !== 'call') : arcs;
}

/** Gives 0% only for none and 100% only for all. */
function roundedPercent(part: number, whole: number): number {
  if (part === 0 || part === whole) return part === 0 ? 0 : 100;
  return Math.min(99, Math.max(1, Math.floor((part * 100 + Math.floor(whole / 2)) / whole)));
}

function digitsOf(number: number): number {
  return number < 10 ? 1 : 1 + digitsOf((number / 10) | 0);
}

function countCell(count: number, never: string): string {
  return `${(count === 0 ? never : String(count)).padStart(9)}:`;
}
