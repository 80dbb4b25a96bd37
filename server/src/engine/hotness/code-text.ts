import { asByteString, type ByteString } from '../bytes';
import { upperBound } from '../collections/sorted';
import { placeOf, rangeBetween } from '../coverage/counting/source-ranges';

const COMMENT_OR_LITERAL = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n]){0,4000}"|'(?:\\.|[^'\\\n]){1,4}'/g;

/** This is longer than the arguments of any macro that makes a loop. */
const MAX_ARGUMENTS_LENGTH = 4000;

/** A C or C++ file with its comments and literals replaced by spaces, so that plain searches find only code. */
export class CodeText {
  readonly text: ByteString;
  private readonly lineStarts = [0];

  constructor(lines: readonly ByteString[]) {
    this.text = asByteString(lines.join('\n').replace(COMMENT_OR_LITERAL, (found) => ' '.repeat(found.length)));
    for (const line of lines) this.lineStarts.push(this.lineStarts.at(-1)! + line.length + 1);
  }

  offsetOf(place: number): number {
    const { startLine, startColumn } = rangeBetween(place, place);
    return Math.min((this.lineStarts[startLine - 1] ?? Infinity) + startColumn - 1, this.text.length);
  }

  placeAt(offset: number): number {
    const line = upperBound(this.lineStarts, offset);
    return placeOf(line, offset - this.lineStarts[line - 1] + 1);
  }

  /** `pattern` must be sticky. */
  matchAt(pattern: RegExp, place: number): RegExpExecArray | null {
    pattern.lastIndex = this.offsetOf(place);
    return pattern.exec(this.text);
  }

  /** If `NAME(...)` comes just before `place`, returns the name and where it starts. */
  useBefore(place: number): { name: ByteString; start: number } | undefined {
    const { text } = this;
    const close = this.pastSpace(this.offsetOf(place) - 1, -1);
    if (text[close] !== ')') return undefined;
    const end = this.pastSpace(this.matchingParenthesis(close, -1) - 1, -1) + 1;
    let start = end;
    while (start > 0 && /\w/.test(text[start - 1])) start--;
    return start < end ? { name: text.slice(start, end), start: this.placeAt(start) } : undefined;
  }

  /** Returns the place after the parenthesised arguments that follow `place`, or `place` if there are none. */
  afterArguments(place: number): number {
    const open = this.pastSpace(this.offsetOf(place), 1);
    return this.text[open] === '(' ? this.placeAt(this.matchingParenthesis(open, 1) + 1) : place;
  }

  private pastSpace(from: number, step: 1 | -1): number {
    let at = from;
    while (this.text[at] <= ' ') at += step;
    return at;
  }

  /** Returns the offset of the matching parenthesis, or `parenthesis` itself if there is none. */
  private matchingParenthesis(parenthesis: number, step: 1 | -1): number {
    for (let at = parenthesis, depth = 0; Math.abs(at - parenthesis) < MAX_ARGUMENTS_LENGTH; at += step) {
      depth += this.text[at] === '(' ? 1 : this.text[at] === ')' ? -1 : 0;
      if (depth === 0) return at;
    }
    return parenthesis;
  }
}
