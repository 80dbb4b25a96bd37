import type { Cursor } from '../../bytes/cursor';
import { type InputError, TruncatedError } from '../../bytes/error';
import { MAX_MACRO_DEPTH, MAX_LINE_NUMBER, MAX_REGION_LINES } from '../../bytes/limits';
import {
  CounterTag,
  END_OF_LINE,
  Field,
  FunctionRegions,
  Kinds,
  NO_REGION,
  type Region,
  RegionKind,
  ZERO_COUNTER,
} from './regions';

/** A region's first number, where its tag is `Zero`, holds an expansion's view or else the region's kind. */
const enum Lead {
  ExpansionBit = 4,
  Bits = 3,
}

const SMALLEST_REGION = 5;
/** Small functions share a block of words, since a buffer of its own costs more than decoding one. */
const BLOCK_WORDS = 1 << 16;
const NO_OPERANDS: readonly number[] = [];

/** Decodes functions' regions. A record is nothing but LEB128 numbers, so they are all read first, in one loop. */
export class RegionReader {
  private numbers = new Int32Array(0);
  private total = 0;
  private next = 0;
  private block = new Int32Array(0);
  private blockUsed = 0;
  private lent = new Int32Array(0);
  // The function that is being read.
  private words: Int32Array = this.lent;
  private expressions = 0;
  private kinds = 0;
  private mcdc: Map<number, Region['mcdc']> | undefined;

  constructor(private readonly cursor: Cursor) {}

  /** The words of what is lent are overwritten by the next loan. */
  read(start: number, end: number, purpose: 'keep' | 'lend'): FunctionRegions {
    this.cursor.seek(start);
    if (this.numbers.length < end - start) this.numbers = new Int32Array(2 * (end - start));
    this.total = readNumbers(this.cursor.bytes, start, end, this.numbers);
    if (this.total < 0) throw this.tooLarge();
    this.next = this.kinds = 0;
    this.mcdc = undefined;

    const viewFiles = this.list(this.count(1, 'files'));
    this.expressions = this.count(2, 'expressions');
    const operands = this.expressions === 0 ? NO_OPERANDS : this.readOperands();
    const room = Math.floor((this.total - this.next) / SMALLEST_REGION) * Field.Width;
    const words = (this.words = purpose === 'keep' ? this.roomToKeep(room) : this.roomToLend(room));

    const viewStarts = new Array<number>(viewFiles.length + 1);
    const viewUses = new Array<number>(viewFiles.length);
    for (let view = 0; view < viewUses.length; view++) viewUses[view] = NO_REGION;
    viewStarts[0] = 0;
    for (let view = 0; view < viewUses.length; view++)
      viewStarts[view + 1] = this.readView(view, viewStarts[view], viewUses);
    if (purpose === 'keep') this.blockUsed += viewStarts[viewUses.length] * Field.Width;
    const { kinds, mcdc } = this;
    const regions = new FunctionRegions({ viewFiles, viewStarts, viewUses, operands, words, kinds, mcdc });
    if (kinds & Kinds.Expansion) this.linkExpansions(regions);
    return regions;
  }

  private roomToKeep(room: number): Int32Array {
    if (this.blockUsed + room > this.block.length) {
      this.block = new Int32Array(Math.max(room, Math.min(BLOCK_WORDS, 2 * this.cursor.bytes.length)));
      this.blockUsed = 0;
    }
    return this.block.subarray(this.blockUsed, this.blockUsed + room);
  }

  private roomToLend(room: number): Int32Array {
    if (this.lent.length < room) this.lent = new Int32Array(2 * room);
    return this.lent;
  }

  private readOperands(): number[] {
    const operands = this.list(2 * this.expressions);
    for (let i = 0; i < operands.length; i++) {
      const tag: CounterTag = operands[i] & CounterTag.Mask;
      if (tag !== CounterTag.Profile) operands[i] = this.checkCounter(operands[i]);
    }
    return operands;
  }

  /** Returns the index after its last region. */
  private readView(view: number, first: number, viewUses: number[]): number {
    const { numbers, words, total } = this;
    const end = first + this.count(SMALLEST_REGION, 'regions');
    let { next, kinds } = this;
    let line = 0;
    for (let index = first, at = first * Field.Width; index < end; index++, at += Field.Width) {
      const lead = numbers[next++];
      const tag: CounterTag = lead & CounterTag.Mask;
      let kind = RegionKind.Code;
      if (lead < 0) throw this.tooLarge();
      words[at + Field.Counter] = words[at + Field.FalseCounter] = words[at + Field.ExpandedView] = 0;
      if (tag !== CounterTag.Zero) {
        words[at + Field.Counter] = tag === CounterTag.Profile ? lead : this.checkCounter(lead);
      } else if (lead !== 0) {
        this.next = next;
        kind = this.readSpecial(lead, index, at, viewUses);
        next = this.next;
      }

      if (next + 4 > total) throw this.truncated();
      const lineStep = numbers[next++];
      let startColumn = numbers[next++];
      const height = numbers[next++];
      const endField = numbers[next++];
      if ((lineStep | startColumn | height) < 0) throw this.tooLarge();
      // The end column's top bit marks a gap.
      if (endField < 0) kind = RegionKind.Gap;
      let endColumn = endField & END_OF_LINE;
      if ((startColumn | endColumn) === 0) {
        startColumn = 1;
        endColumn = END_OF_LINE;
      }
      line += lineStep;
      const isBackwards = height === 0 && startColumn > endColumn;
      if (isBackwards || height >= MAX_REGION_LINES || line + height > MAX_LINE_NUMBER)
        throw this.badExtent(line, height);
      words[at + Field.Kind] = kind;
      words[at + Field.View] = view;
      words[at + Field.StartLine] = line;
      words[at + Field.StartColumn] = startColumn;
      words[at + Field.EndLine] = line + height;
      words[at + Field.EndColumn] = endColumn;
      kinds |= 1 << kind;
    }
    this.next = next;
    this.kinds |= kinds;
    return end;
  }

  /** The start of a region that has no counter of its own, or has two. */
  private readSpecial(lead: number, index: number, at: number, viewUses: number[]): RegionKind {
    const { words } = this;
    if (lead & Lead.ExpansionBit) {
      const view = lead >> Lead.Bits;
      if (view >= viewUses.length || viewUses[view] !== NO_REGION) {
        throw this.cursor.error('an expansion refers to a missing file, or to one that is expanded elsewhere');
      }
      viewUses[view] = index;
      this.kinds |= Kinds.Expansion;
      words[at + Field.ExpandedView] = view;
      return RegionKind.Expansion;
    }
    const kind: RegionKind = lead >> Lead.Bits;
    if (kind === RegionKind.Branch || kind === RegionKind.Condition) {
      words[at + Field.Counter] = this.checkCounter(this.small());
      words[at + Field.FalseCounter] = this.checkCounter(this.small());
    }
    if (kind !== RegionKind.Branch && kind !== RegionKind.Skipped) this.readMcdc(kind, index);
    return kind;
  }

  private readMcdc(kind: RegionKind, index: number): void {
    this.mcdc ??= new Map();
    if (kind === RegionKind.Decision) {
      this.mcdc.set(index, { bitmapIndex: this.small(), conditions: this.small() });
    } else if (kind === RegionKind.Condition) {
      const id = this.small() - 1;
      const whenTrue = this.small() - 1;
      this.mcdc.set(index, { id, next: [this.small() - 1, whenTrue] });
    } else {
      throw this.cursor.error(`unknown kind of region ${kind}`);
    }
  }

  /** Gives each expansion its counter, and makes sure that following expansions outwards always ends. */
  private linkExpansions({ words, viewStarts, viewUses }: FunctionRegions): void {
    for (let view = 0; view < viewUses.length; view++) {
      let depth = 0;
      for (let use = viewUses[view]; use !== NO_REGION; use = viewUses[words[use * Field.Width + Field.View]]) {
        if (++depth > MAX_MACRO_DEPTH)
          throw this.cursor.error(`macros form a cycle, or nest deeper than the limit of ${MAX_MACRO_DEPTH}`);
      }
    }
    for (let view = 0; view < viewUses.length; view++) {
      if (viewUses[view] === NO_REGION) continue;
      let counter = ZERO_COUNTER;
      for (let inner = view; viewStarts[inner] < viewStarts[inner + 1];) {
        const first = viewStarts[inner] * Field.Width;
        const kind: RegionKind = words[first + Field.Kind];
        if (kind !== RegionKind.Expansion) {
          counter = words[first + Field.Counter];
          break;
        }
        inner = words[first + Field.ExpandedView];
      }
      words[viewUses[view] * Field.Width + Field.Counter] = counter;
    }
  }

  private checkCounter(counter: number): number {
    const tag: CounterTag = counter & CounterTag.Mask;
    if (tag >= CounterTag.Subtract && counter >> CounterTag.Bits >= this.expressions) {
      throw this.cursor.error('a counter refers to a missing expression');
    }
    return tag === CounterTag.Zero ? ZERO_COUNTER : counter;
  }

  /** How many items follow, each of at least `size` numbers. */
  private count(size: number, items: string): number {
    const count = this.small();
    if (count * size > this.total - this.next) throw this.truncated(`${count} ${items}`);
    return count;
  }

  /** `length` has been checked against what is left. */
  private list(length: number): number[] {
    const { numbers, next } = this;
    const list = new Array<number>(length);
    for (let i = 0; i < length; i++) if ((list[i] = numbers[next + i]) < 0) throw this.tooLarge();
    this.next += length;
    return list;
  }

  private small(): number {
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

  private badExtent(line: number, height: number): InputError {
    if (line + height > MAX_LINE_NUMBER)
      return this.cursor.error(`a region ends on line ${line + height}, past the limit of ${MAX_LINE_NUMBER}`);
    if (height === 0) return this.cursor.error('a region ends before it starts');
    return this.cursor.error(`a region spans ${height + 1} lines, past the limit of ${MAX_REGION_LINES}`);
  }
}

/** Returns how many there are, or -1 if one has more than 32 bits. */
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
