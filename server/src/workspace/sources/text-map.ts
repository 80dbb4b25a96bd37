import { isUtf8 } from 'node:buffer';
import { diffArrays } from 'diff';
import { withoutUtf16 } from '../../engine/bytes';
import type { SourceRange } from '../../engine/formats/covmap/regions';
import type { Position, Range } from '../../protocol/message';

const LINE_END = /\r\n?|\n/;
const BYTE_ORDER_MARK = '\uFEFF';
/**
 * The editor may have decoded a legacy code page in any way, so lines are compared without these runs of characters. In
 * Shift JIS and GBK the second byte of a character may be an ASCII letter, so the letters that follow belong to it.
 */
const BEYOND_ASCII = /[^\0-\x7f][^\0-?]*/g;
const NO_LINE = -1;
/** Past this many changed lines, matching costs more than it is worth, and the whole middle counts as edited. */
const MAX_EDITS = 2000;

/**
 * Maps positions in the text that was built to positions in the text as it is now. Built lines count from 1 and their
 * columns are bytes, as compilers record them; current lines count from 0 and have UTF-16 units, as in LSP.
 */
export class TextMap {
  /** The current text. */
  readonly lines: readonly string[];
  /** The current lines that the built text does not have. */
  readonly editedLines: number[] = [];
  readonly isUnchanged: boolean;
  private readonly builtBytes: readonly string[];
  /** Both count from 0, with `NO_LINE` for a line that the other text lacks. */
  private readonly currentOfBuilt: Int32Array;
  private readonly builtOfCurrent: Int32Array;
  private readonly isUtf8: boolean;

  /**
   * `now` is the editor's text or the saved bytes, if either is known. `countsByteOrderMark`: clang counts the mark in
   * the first line's columns, and rustc does not.
   */
  constructor(builtFile: Buffer, now: string | Buffer | undefined, countsByteOrderMark: boolean) {
    const built = withoutUtf16(builtFile);
    const current = typeof now === 'object' ? withoutUtf16(now).toString('utf8') : now;
    this.isUtf8 = isUtf8(built);
    const builtText = built.toString('utf8');
    const builtLines = editorLines(builtText);
    const skipped = builtText.startsWith(BYTE_ORDER_MARK) && !countsByteOrderMark ? 3 : 0;
    this.builtBytes = built.toString('latin1', skipped).split(LINE_END);
    this.lines = current === undefined || current === builtText ? builtLines : editorLines(current);
    this.currentOfBuilt = new Int32Array(builtLines.length).fill(NO_LINE);
    this.builtOfCurrent = new Int32Array(this.lines.length).fill(NO_LINE);
    const comparable = (lines: readonly string[]): readonly string[] =>
      this.isUtf8 ? lines : lines.map((line) => line.replace(BEYOND_ASCII, '?'));
    this.matchLines(comparable(builtLines), comparable(this.lines));
    this.builtOfCurrent.forEach((line, index) => line === NO_LINE && this.editedLines.push(index));
    this.isUnchanged = this.editedLines.length === 0 && builtLines.length === this.lines.length;
  }

  /** Undefined where the line has been edited or deleted. */
  currentLine(builtLine: number): number | undefined {
    const line = this.currentOfBuilt[builtLine - 1];
    return line === NO_LINE ? undefined : line;
  }

  builtLine(currentLine: number): number | undefined {
    const line = this.builtOfCurrent[currentLine] ?? NO_LINE;
    return line === NO_LINE ? undefined : line + 1;
  }

  /** What is left of a range: a range for each run of its lines that has stayed together. */
  ranges(range: SourceRange): Range[] {
    const ranges: { start: Position; end: Position }[] = [];
    for (let built = range.startLine; built <= Math.min(range.endLine, this.builtBytes.length); built++) {
      const line = this.currentLine(built);
      if (line === undefined) continue;
      const length = this.lines[line].length;
      const characterAt = (column: number): number => Math.min(this.character(built, column), length);
      const end = { line, character: built === range.endLine ? characterAt(range.endColumn) : length };
      const last = ranges.at(-1);
      if (last?.end.line === line - 1 && this.currentLine(built - 1) === line - 1) last.end = end;
      else
        ranges.push({
          start: { line, character: built === range.startLine ? characterAt(range.startColumn) : 0 },
          end,
        });
    }
    return ranges;
  }

  /** From the first to the last of what is left of a range. */
  range(range: SourceRange): Range | undefined {
    const ranges = this.ranges(range);
    return ranges.length === 0 ? undefined : { start: ranges[0].start, end: ranges[ranges.length - 1].end };
  }

  private character(builtLine: number, column: number): number {
    const bytes = this.builtBytes[builtLine - 1];
    const current = this.lines[this.currentLine(builtLine)!];
    // Most lines are ASCII.
    if (this.isUtf8 && bytes.length === current.length) return Math.max(0, column - 1);
    const before = bytes.slice(0, Math.max(0, column - 1));
    const decoded = Buffer.from(before, 'latin1').toString('utf8');
    const text = builtLine === 1 && decoded.startsWith(BYTE_ORDER_MARK) ? decoded.slice(1) : decoded;
    if (this.isUtf8) return text.length;
    let character = text.replace(BEYOND_ASCII, '?').length;
    for (const { 0: word, index } of current.matchAll(BEYOND_ASCII))
      if (index < character) character += word.length - 1;
    return character;
  }

  private matchLines(built: readonly string[], current: readonly string[]): void {
    const pair = (from: number, to: number): void => {
      this.currentOfBuilt[from] = to;
      this.builtOfCurrent[to] = from;
    };
    let start = 0;
    let [builtEnd, currentEnd] = [built.length, current.length];
    for (; start < builtEnd && start < currentEnd && built[start] === current[start]; start++) pair(start, start);
    while (start < builtEnd && start < currentEnd && built[builtEnd - 1] === current[currentEnd - 1]) {
      pair(--builtEnd, --currentEnd);
    }
    if (start === builtEnd || start === currentEnd) return;

    const changes = diffArrays(built.slice(start, builtEnd), current.slice(start, currentEnd), {
      maxEditLength: MAX_EDITS,
    });
    let [from, to] = [start, start];
    for (const { added, removed, count } of changes ?? []) {
      for (let i = 0; i < count && !added && !removed; i++) pair(from + i, to + i);
      if (!added) from += count;
      if (!removed) to += count;
    }
  }
}

function editorLines(text: string): string[] {
  return (text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text).split(LINE_END);
}
