import { viewOf } from '../../../engine/bytes';
import { missingOutcomes } from '../../../engine/coverage/counting/masked-decisions';
import { functionsByStart, highestCount } from '../../../engine/coverage/gcov/gcc-summary';
import {
  branchesOf,
  type CountedGcovFunction,
  type GcovBlock,
  type GcovLine,
  type GcovSource,
  LineFlag,
} from '../../../engine/coverage/gcov/model';
import type { LineDecision } from '../../../engine/formats/file-lines';
import { GcovSince } from '../../../engine/formats/gcov/records';
import type { Output } from '../../core';
import { countText, wholePercent } from './gcc-numbers';
import type { GcovStyle } from './llvm-printers';

export interface GccStyle extends GcovStyle {
  /** The version of the compiler, whose gcov is followed. */
  readonly version: number;
  readonly conditions: boolean;
  readonly shortCounts: boolean;
  readonly colors: boolean;
  readonly hotnessColors: boolean;
  readonly blockNumbers: boolean;
}

const COUNT_WIDTH = 9;
const NO_CODE = '-'.padStart(COUNT_WIDTH);
const RULE = '------------------\n';
const [NEWLINE, COLON] = Buffer.from('\n:');

const Color = { Unrun: '41', UnrunHandler: '46', Partial: '45', WhiteText: '37', Name: '36' } as const;
const RESET = '\x1b[m\x1b[K';
/** A line has the first colour whose share of the highest count it exceeds. */
const HOTNESS = [
  { percent: 50, color: '41' },
  { percent: 20, color: '43' },
  { percent: 10, color: '42' },
] as const;

/** Prints a `.gcov` file as GCC's gcov does. */
export class GccListing {
  private readonly view: DataView;
  /** The offset of each line of the text, and then that of the line that would follow the last. */
  private readonly lineStarts = [0];
  private readonly highestCount: number;

  constructor(
    private readonly out: Output,
    private readonly source: GcovSource,
    text: Buffer,
    private readonly style: GccStyle,
  ) {
    this.view = viewOf(text);
    for (let at = 0; at < text.length;) {
      const end = Uint8Array.prototype.indexOf.call(text, NEWLINE, at);
      this.lineStarts.push((at = (end < 0 ? text.length : end) + 1));
    }
    this.highestCount = style.hotnessColors ? highestCount(source) : 0;
  }

  /** Functions that start on one line are listed one by one, after the last line of the longest. */
  print(headers: readonly string[]): void {
    const { out, source, style } = this;
    for (const header of [...legends(style), ...headers]) out.print(`${NO_CODE}:    0:${header}\n`);
    const starting = functionsByStart(source);
    let group: readonly CountedGcovFunction[] = [];
    let groupEnd = 0;
    for (let number = 1; number < this.lineStarts.length; number++) {
      if (number >= source.lines.length) {
        out.print(NO_CODE);
        this.printNumber(number, undefined);
        this.printText(number);
        continue;
      }
      const functions = groupEnd === 0 ? starting.get(number) : undefined;
      if (functions?.length === 1) this.printFunction(functions[0]);
      else if (functions) groupEnd = (group = functions).reduce((end, { notes }) => Math.max(end, notes.endLine!), 0);
      this.printLine(source.lines[number], number);
      if (number !== groupEnd) continue;
      for (const each of group) this.printInstantiation(each);
      out.print(RULE);
      groupEnd = 0;
    }
  }

  private printInstantiation(counted: CountedGcovFunction): void {
    const { name, startLine, endLine } = counted.notes;
    const shown = this.style.nameOf(name);
    this.out
      .print(RULE)
      .print(this.style.colors ? paint(Color.Name, shown) : shown)
      .print(':\n');
    this.printFunction(counted);
    for (let number = startLine; number <= endLine!; number++)
      this.printLine(counted.ownLines?.[number - startLine], number);
  }

  private printFunction({ notes, calls, returns, blocks, blocksRun }: CountedGcovFunction): void {
    const { style } = this;
    if (!style.branches) return;
    this.out
      .print(`function ${style.nameOf(notes.name)} called ${countText(calls, style.shortCounts)}`)
      .print(` returned ${wholePercent(returns, calls)} blocks executed ${wholePercent(blocksRun, blocks)}\n`);
  }

  private printLine(line: GcovLine | undefined, number: number): void {
    const { out } = this;
    const count = line?.count ?? 0;
    if (line) {
      const flags = line.allFlags;
      const isOrdinary = (flags & LineFlag.Ordinary) !== 0;
      if (count > 0) this.printCount(count, (flags & LineFlag.HasUnrunBlock) !== 0);
      else this.printZero(isOrdinary ? '    #####' : '    =====', isOrdinary ? Color.Unrun : Color.UnrunHandler);
    } else out.print(NO_CODE);
    this.printNumber(number, count);
    this.printText(number);
    if (line && line.blocks.length > 0) this.printBlocks(line.blocks, number);
  }

  private printCount(count: number, isPartial: boolean): void {
    const text = countText(count, this.style.shortCounts);
    if (isPartial && this.style.colors) this.out.print(paint(withWhiteText(Color.Partial), text.padStart(COUNT_WIDTH)));
    else this.out.spaces(COUNT_WIDTH - text.length - Number(isPartial)).print(isPartial ? `${text}*` : text);
  }

  private printZero(mark: string, color: string): void {
    this.out.print(this.style.colors ? paint(withWhiteText(color), '0'.padStart(COUNT_WIDTH)) : mark);
  }

  /** `count` is undefined for a number that is never coloured. */
  private printNumber(number: number, count: number | undefined): void {
    const { out, highestCount } = this;
    const padding = number < 10 ? '    ' : number < 100 ? '   ' : number < 1000 ? '  ' : number < 10000 ? ' ' : '';
    if (count === undefined || highestCount === 0) out.byte(COLON).print(padding).decimal(number);
    else out.print(`:${hotnessColor(count, highestCount)}${padding}${number}${RESET}`);
  }

  private printText(number: number): void {
    const { lineStarts } = this;
    this.out
      .byte(COLON)
      .copy(this.view, lineStarts[number - 1], lineStarts[number] - 1)
      .byte(NEWLINE);
  }

  private printBlocks(blocks: readonly GcovBlock[], number: number): void {
    const { style } = this;
    let shownBlocks = 0;
    let shownArcs = 0;
    for (const block of blocks) {
      if (style.blocks && !block.isCallReturn) this.printBlock(block, number, shownBlocks++);
      if (style.branches) shownArcs = this.printArcs(block, shownArcs);
      if (style.conditions && style.blocks && block.decision) this.printDecision(block.decision);
    }
    if (style.conditions && !style.blocks)
      for (const { decision } of blocks) if (decision) this.printDecision(decision);
  }

  private printBlock({ id, count, isExceptional }: GcovBlock, number: number, index: number): void {
    const { out, style } = this;
    if (count > 0) this.printCount(count, false);
    else this.printZero(isExceptional ? '    $$$$$' : '    %%%%%', isExceptional ? Color.Unrun : Color.UnrunHandler);
    this.printNumber(number, undefined);
    out.print(`-block ${style.version >= GcovSince.BlockNumbers ? id : String(index).padStart(2)}`);
    out.print(style.blockNumbers ? ` (BB ${id})\n` : '\n');
  }

  /** Returns the number of the line's next arc. */
  private printArcs(block: GcovBlock, first: number): number {
    const { style } = this;
    const isConditional = branchesOf(block).length > 0;
    let index = first;
    const print = (label: string, verb: string, times: number, mark = '', end = ''): void => {
      const share = style.branchCounts ? countText(times, style.shortCounts) : wholePercent(times, block.count);
      const never = style.version >= GcovSince.MarksOnUnrunBranches ? `never executed${mark}` : 'never executed';
      this.out.print(
        `${label} ${String(index++).padStart(2)} ${block.count === 0 ? never : `${verb} ${share}${mark}`}${end}\n`,
      );
    };
    for (const { count, kind, isFallThrough, target, entersCallReturn } of block.arcs) {
      const mark = isFallThrough ? ' (fallthrough)' : kind === 'exception' ? ' (throw)' : '';
      if (kind === 'call') print('call  ', 'returned', block.count - count);
      else if (isConditional) print('branch', 'taken', count, mark, style.blockNumbers ? ` (BB ${target})` : '');
      else if (style.unconditional && !entersCallReturn) print('unconditional', 'taken', count);
    }
    return index;
  }

  private printDecision(decision: LineDecision): void {
    const missing = decision.map(missingOutcomes);
    this.out.print(
      `condition outcomes covered ${2 * decision.length - missing.flat().length}/${2 * decision.length}\n`,
    );
    missing.forEach((outcomes, i) => {
      if (outcomes.length > 0)
        this.out.print(`condition ${String(i).padStart(2)} not covered (${outcomes.join(' ')})\n`);
    });
  }
}

function legends({ colors, hotnessColors }: GccStyle): string[] {
  const counts = [
    paint(Color.UnrunHandler, 'zero coverage (exceptional)'),
    paint(Color.Unrun, 'zero coverage (unexceptional)'),
    paint(Color.Partial, 'unexecuted block'),
  ];
  const hotness = HOTNESS.map(({ percent, color }) => paint(color, `> ${percent}%`));
  return [
    ...(colors ? [`Colorization: profile count: ${counts.join(' ')}`] : []),
    ...(hotnessColors ? [`Colorization: line numbers: hotness: ${hotness.join(' ')}`] : []),
  ];
}

function hotnessColor(count: number, highest: number): string {
  const heat = HOTNESS.find(({ percent }) => count * (100 / percent) > highest);
  return heat ? startColor(heat.color) : '';
}

function withWhiteText(background: string): string {
  return `${background};${Color.WhiteText}`;
}

function startColor(color: string): string {
  return `\x1b[${color}m\x1b[K`;
}

function paint(color: string, text: string): string {
  return startColor(color) + text + RESET;
}
