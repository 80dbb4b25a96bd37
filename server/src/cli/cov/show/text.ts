import type { ByteString } from '../../../engine/bytes';
import type { CountedFunction } from '../../../engine/coverage/counting/counted-function';
import { distinctRegions, fragmentsOf, type ListingLine, listPart } from '../../../engine/coverage/llvm-report/listing';
import { type CoverageView, expansionView, functionView } from '../../../engine/coverage/llvm-report/view';
import type { Output } from '../../core';
import { paint } from '../report/table';
import { branchText, decisionLines, ListingColor, shortCount } from './annotations';
import type { ListingStyle, SourceTexts } from './listing';

const NUMBER_WIDTH = 5;
const COUNT_WIDTH = 7;
/** A damaged mapping may state any column. */
const MAX_INDENT = 1 << 20;

/** Prints listings as LLVM does. `depth` is how far a listing is nested under the lines of others. */
export class TextListing {
  private readonly marginWidth: number;

  constructor(
    private readonly out: Output,
    private readonly style: ListingStyle,
    private readonly texts: SourceTexts,
  ) {
    this.marginWidth = NUMBER_WIDTH + 1 + (style.lineCounts ? COUNT_WIDTH + 1 : 0);
  }

  /** `text` holds one byte per character. */
  heading(text: string): void {
    this.out.print(paint(this.style, ListingColor.Heading, `${text}\n`));
  }

  function(counted: CountedFunction, depth = 0): void {
    this.heading(`${this.style.nameOf(counted)}:`);
    this.part(functionView(counted), depth);
  }

  lines(lines: Iterable<ListingLine>, text: readonly ByteString[], depth = 0): void {
    for (const line of lines) this.line(line, text[line.number - 1], depth);
  }

  private part(view: CoverageView, depth: number): void {
    const text = this.texts.linesOf(view.path);
    if (text) this.lines(listPart(view, text.length), text, depth);
  }

  private line(line: ListingLine, text: ByteString, depth: number): void {
    const { out, style } = this;
    const expansions = style.expansions ? line.expansions.filter((each) => this.texts.hasExpansion(each)) : [];
    const number = String(line.number).slice(0, NUMBER_WIDTH).padStart(NUMBER_WIDTH);
    out.print(`${prefix(depth)}${number}|${style.lineCounts ? `${this.countCell(line)}|` : ''}`);
    this.code(line, text, expansions[0]?.region.startColumn);
    if (style.regions) this.regionMarks(line, depth);

    const rule = `${prefix(depth)}  ${'-'.repeat(this.marginWidth + 4)}\n`;
    let blocks = 0;
    const startBlock = (): void => {
      out.print(rule);
      blocks++;
    };
    for (const expansion of expansions) {
      startBlock();
      if (blocks > 1) {
        // Repeat the line to show which of its macros is expanded next.
        out.print(prefix(depth)).spaces(this.marginWidth + (depth > 0 ? 1 : 0));
        this.code(line, text, expansion.region.startColumn);
        out.print(rule);
      }
      this.part(expansionView(expansion), depth + 2);
    }
    for (const counted of line.instantiations) {
      startBlock();
      out.print(`${prefix(depth + 1)} `);
      if (counted.executionCount > 0) this.function(counted, depth + 1);
      else out.print(paint(style, ListingColor.Warning, `Unexecuted instantiation: ${style.nameOf(counted)}\n`));
    }
    const notes = [
      ...(style.branches ? line.branchBlocks : []).map((block) =>
        block.map((branch) => `  ${branchText(branch, style)}`),
      ),
      ...(style.decisions ? line.decisionBlocks : []).map((block) =>
        block.flatMap((decision) => decisionLines(decision, style)),
      ),
    ];
    for (const block of notes) {
      startBlock();
      for (const note of block) out.print(`${prefix(depth + 1)}${note}\n`);
    }
    if (blocks > 0) out.print(rule);
  }

  private countCell({ count, segments }: ListingLine): string {
    if (count === undefined) return ' '.repeat(COUNT_WIDTH);
    const text = shortCount(count, this.style);
    const hasSeveralRegions =
      segments.filter(({ isEntry, hasCount, isGap }) => isEntry && hasCount && !isGap).length > 1;
    return (
      ' '.repeat(COUNT_WIDTH - text.length) +
      paint(this.style, hasSeveralRegions ? ListingColor.SeveralRegions : undefined, text)
    );
  }

  private code(line: ListingLine, text: ByteString, expansionColumn: number | undefined): void {
    if (!this.style.color) return void this.out.print(text).print('\n');
    fragmentsOf(line, text).forEach(({ text, column, isMissed }, i) => {
      const highlight = i > 0 && column === expansionColumn ? ListingColor.Expansion : undefined;
      this.out.print(paint(this.style, isMissed ? ListingColor.Missed : highlight, text));
    });
    this.out.print('\n');
  }

  private regionMarks(line: ListingLine, depth: number): void {
    const regions = distinctRegions(line);
    if (regions.length === 0) return;
    let marks = '';
    let next = 1;
    for (const { column, count } of regions) {
      const mark = `^${shortCount(count, this.style)}`;
      marks += ' '.repeat(Math.max(0, Math.min(column, MAX_INDENT) - next)) + mark;
      next = column + mark.length;
    }
    this.out.print(prefix(depth)).spaces(this.marginWidth).print(`${marks}\n`);
  }
}

function prefix(depth: number): string {
  return '  |'.repeat(depth);
}
