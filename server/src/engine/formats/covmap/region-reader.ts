import { MAX_LINE_NUMBER, MAX_MACRO_DEPTH, MAX_REGION_LINES, TruncatedError } from '../../bytes';
import type { Cursor, InputError } from '../../bytes';
import {
  CounterTag,
  END_OF_LINE,
  FunctionRegions,
  KindMask,
  NO_REGION,
  type Region,
  RegionField,
  RegionKind,
  ZERO_COUNTER,
} from './regions';

/** A region's header with the tag `Zero` is a pseudo-counter, which holds an expanded view or the region's kind. */
const enum RegionHeader {
  ExpansionBit = 4,
  Bits = 3,
}

const MIN_REGION_NUMBERS = 5;
/** Small functions share a block of words, since allocating a buffer costs more than decoding a function. */
const BLOCK_WORDS = 1 << 16;
const NO_OPERANDS: readonly number[] = [];

/** Decodes mapping regions. A record consists only of LEB128 numbers, so one loop reads them all first. */
export class RegionReader {
  private numbers = new Int32Array(0);
  private total = 0;
  private next = 0;
  private block = new Int32Array(0);
  private blockUsed = 0;
  private scratch = new Int32Array(0);
  // These fields describe the function that is being read.
  private words: Int32Array = this.scratch;
  private expressions = 0;
  private kinds = 0;
  private mcdc: Map<number, Region['mcdc']> | undefined;

  constructor(private readonly cursor: Cursor) {}

  /** Regions read into `scratch` storage are overwritten by the next such read. */
  read(start: number, end: number, storage: 'owned' | 'scratch'): FunctionRegions {
    this.cursor.seek(start);
    if (this.numbers.length < end - start) this.numbers = new Int32Array(2 * (end - start));
    this.total = readNumbers(this.cursor.bytes, start, end, this.numbers);
    if (this.total < 0) throw this.tooLarge();
    this.next = this.kinds = 0;
    this.mcdc = undefined;

    const viewFiles = this.list(this.count(1, 'files'));
    this.expressions = this.count(2, 'expressions');
    const operands = this.expressions === 0 ? NO_OPERANDS : this.readOperands();
    const maxWords = Math.floor((this.total - this.next) / MIN_REGION_NUMBERS) * RegionField.Width;
    const words = (this.words = storage === 'owned' ? this.allocateWords(maxWords) : this.scratchWords(maxWords));

    const viewStarts = new Array<number>(viewFiles.length + 1);
    const viewUses = new Array<number>(viewFiles.length);
    for (let view = 0; view < viewUses.length; view++) viewUses[view] = NO_REGION;
    viewStarts[0] = 0;
    for (let view = 0; view < viewUses.length; view++)
      viewStarts[view + 1] = this.readView(view, viewStarts[view], viewUses);
    if (storage === 'owned') this.blockUsed += viewStarts[viewUses.length] * RegionField.Width;
    const { kinds, mcdc } = this;
    const regions = new FunctionRegions({ viewFiles, viewStarts, viewUses, operands, words, kinds, mcdc });
    if (kinds & KindMask.Expansion) this.linkExpansions(regions);
    return regions;
  }

  private allocateWords(maxWords: number): Int32Array {
    if (this.blockUsed + maxWords > this.block.length) {
      this.block = new Int32Array(Math.max(maxWords, Math.min(BLOCK_WORDS, 2 * this.cursor.bytes.length)));
      this.blockUsed = 0;
    }
    return this.block.subarray(this.blockUsed, this.blockUsed + maxWords);
  }

  private scratchWords(maxWords: number): Int32Array {
    if (this.scratch.length < maxWords) this.scratch = new Int32Array(2 * maxWords);
    return this.scratch;
  }

  private readOperands(): number[] {
    const operands = this.list(2 * this.expressions);
    for (let i = 0; i < operands.length; i++) {
      const tag: CounterTag = operands[i] & CounterTag.Mask;
      if (tag !== CounterTag.Profile) operands[i] = this.checkCounter(operands[i]);
    }
    return operands;
  }

  /** Reads the regions of one view, and returns the index after the last. */
  private readView(view: number, first: number, viewUses: number[]): number {
    const { numbers, words, total } = this;
    const end = first + this.count(MIN_REGION_NUMBERS, 'regions');
    let { next, kinds } = this;
    let line = 0;
    for (let index = first, at = first * RegionField.Width; index < end; index++, at += RegionField.Width) {
      const header = numbers[next++];
      const tag: CounterTag = header & CounterTag.Mask;
      let kind = RegionKind.Code;
      if (header < 0) throw this.tooLarge();
      words[at + RegionField.Counter] = words[at + RegionField.FalseCounter] = words[at + RegionField.ExpandedView] = 0;
      if (tag !== CounterTag.Zero) {
        words[at + RegionField.Counter] = tag === CounterTag.Profile ? header : this.checkCounter(header);
      } else if (header !== 0) {
        this.next = next;
        kind = this.readPseudoCounter(header, index, at, viewUses);
        next = this.next;
      }

      if (next + 4 > total) throw this.truncated();
      const lineDelta = numbers[next++];
      let startColumn = numbers[next++];
      const height = numbers[next++];
      const endField = numbers[next++];
      if ((lineDelta | startColumn | height) < 0) throw this.tooLarge();
      // The end column's top bit marks a gap.
      if (endField < 0) kind = RegionKind.Gap;
      let endColumn = endField & END_OF_LINE;
      if ((startColumn | endColumn) === 0) {
        startColumn = 1;
        endColumn = END_OF_LINE;
      }
      line += lineDelta;
      const isBackwards = height === 0 && startColumn > endColumn;
      if (isBackwards || height >= MAX_REGION_LINES || line + height > MAX_LINE_NUMBER)
        throw this.badRange(line, height);
      words[at + RegionField.Kind] = kind;
      words[at + RegionField.View] = view;
      words[at + RegionField.StartLine] = line;
      words[at + RegionField.StartColumn] = startColumn;
      words[at + RegionField.EndLine] = line + height;
      words[at + RegionField.EndColumn] = endColumn;
      kinds |= 1 << kind;
    }
    this.next = next;
    this.kinds |= kinds;
    return end;
  }

  /** Reads the header of a region that has no counter of its own, or has two. */
  private readPseudoCounter(header: number, index: number, at: number, viewUses: number[]): RegionKind {
    const { words } = this;
    if (header & RegionHeader.ExpansionBit) {
      const view = header >> RegionHeader.Bits;
      if (view >= viewUses.length || viewUses[view] !== NO_REGION) {
        throw this.cursor.error('an expansion refers to a missing file, or to one that is expanded elsewhere');
      }
      viewUses[view] = index;
      this.kinds |= KindMask.Expansion;
      words[at + RegionField.ExpandedView] = view;
      return RegionKind.Expansion;
    }
    const kind: RegionKind = header >> RegionHeader.Bits;
    if (kind === RegionKind.Branch || kind === RegionKind.Condition) {
      words[at + RegionField.Counter] = this.checkCounter(this.nextNumber());
      words[at + RegionField.FalseCounter] = this.checkCounter(this.nextNumber());
    }
    if (kind !== RegionKind.Branch && kind !== RegionKind.Skipped) this.readMcdc(kind, index);
    return kind;
  }

  private readMcdc(kind: RegionKind, index: number): void {
    this.mcdc ??= new Map();
    if (kind === RegionKind.Decision) {
      this.mcdc.set(index, { bitmapIndex: this.nextNumber(), conditions: this.nextNumber() });
    } else if (kind === RegionKind.Condition) {
      const id = this.nextNumber() - 1;
      const whenTrue = this.nextNumber() - 1;
      this.mcdc.set(index, { id, next: [this.nextNumber() - 1, whenTrue] });
    } else {
      throw this.cursor.error(`unknown kind of region ${kind}`);
    }
  }

  /** Gives each expansion its counter, and checks that the expansions form no cycle. */
  private linkExpansions({ words, viewStarts, viewUses }: FunctionRegions): void {
    for (let view = 0; view < viewUses.length; view++) {
      let depth = 0;
      for (
        let use = viewUses[view];
        use !== NO_REGION;
        use = viewUses[words[use * RegionField.Width + RegionField.View]]
      ) {
        if (++depth > MAX_MACRO_DEPTH)
          throw this.cursor.error(`macros form a cycle, or nest deeper than the limit of ${MAX_MACRO_DEPTH}`);
      }
    }
    for (let view = 0; view < viewUses.length; view++) {
      if (viewUses[view] === NO_REGION) continue;
      let counter = ZERO_COUNTER;
      for (let inner = view; viewStarts[inner] < viewStarts[inner + 1];) {
        const first = viewStarts[inner] * RegionField.Width;
        const kind: RegionKind = words[first + RegionField.Kind];
        if (kind !== RegionKind.Expansion) {
          counter = words[first + RegionField.Counter];
          break;
        }
        inner = words[first + RegionField.ExpandedView];
      }
      words[viewUses[view] * RegionField.Width + RegionField.Counter] = counter;
    }
  }

  private checkCounter(counter: number): number {
    const tag: CounterTag = counter & CounterTag.Mask;
    if (tag >= CounterTag.Subtract && counter >> CounterTag.Bits >= this.expressions) {
      throw this.cursor.error('a counter refers to a missing expression');
    }
    return tag === CounterTag.Zero ? ZERO_COUNTER : counter;
  }

  /** Reads the length of a list whose items each take at least `size` numbers. */
  private count(size: number, items: string): number {
    const count = this.nextNumber();
    if (count * size > this.total - this.next) throw this.truncated(`${count} ${items}`);
    return count;
  }

  /** The caller must have checked `length` against the numbers that are left. */
  private list(length: number): number[] {
    const { numbers, next } = this;
    const list = new Array<number>(length);
    for (let i = 0; i < length; i++) if ((list[i] = numbers[next + i]) < 0) throw this.tooLarge();
    this.next += length;
    return list;
  }

  private nextNumber(): number {
    if (this.next >= this.total) throw this.truncated();
    const value = this.numbers[this.next++];
    if (value < 0) throw this.tooLarge();
    return value;
  }

  private truncated(what = 'regions'): InputError {
    const place = { ...this.cursor.place, offset: this.cursor.position };
    return new TruncatedError(place, `truncated: a function's ${what} run past its end`);
  }

  private tooLarge(): InputError {
    return this.cursor.error('a number is too large for its field');
  }

  private badRange(line: number, height: number): InputError {
    if (line + height > MAX_LINE_NUMBER)
      return this.cursor.error(`a region ends on line ${line + height}, past the limit of ${MAX_LINE_NUMBER}`);
    if (height === 0) return this.cursor.error('a region ends before it starts');
    return this.cursor.error(`a region spans ${height + 1} lines, past the limit of ${MAX_REGION_LINES}`);
  }
}

/** Decodes LEB128 numbers into `numbers`. Returns their count, or -1 if one has more than 32 bits. */
function readNumbers(bytes: Uint8Array, start: number, end: number, numbers: Int32Array): number {
  let count = 0;
  let value = 0;
  let shift = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    value |= (byte & 0x7f) << shift;
    if (byte > 0x0f && shift === 28) return -1;
    if (byte < 0x80) {
      numbers[count++] = value;
      value = shift = 0;
    } else {
      shift += 7;
    }
  }
  return count;
}
