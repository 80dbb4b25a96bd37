import { mixWord } from '../../collections/word-hash';
import { addCounts, type Count } from '../../formats/count';
import { RegionField, RegionKind } from '../../formats/covmap/regions';
import { weighted } from './instantiation-groups';
import type { CountedFunction } from './counted-function';

/** Source ranges with their counts. Each span is laid out in `words` like a region. */
export interface Spans {
  readonly words: Int32Array;
  readonly counts: readonly Count[];
  /** The indexes of the spans in source order, outer spans first. No two have the same range. */
  readonly order: readonly number[];
}

/** Compilers sort a view's regions by start position alone, so few are out of order. */
const MAX_INSERTION_DISTANCE = 8;

/** Returns the counted regions of one view of a function. */
export function spansOf(counted: CountedFunction, view: number): Spans {
  const { layout, counts } = counted;
  const { words, viewStarts } = layout;
  const order: number[] = [];
  for (let index = viewStarts[view], end = viewStarts[view + 1]; index < end; index++) {
    const kind: RegionKind = words[index * RegionField.Width + RegionField.Kind];
    if (kind > RegionKind.Gap) continue;
    if (order.length === 0 || compareSpans(words, order[order.length - 1], index) < 0) order.push(index);
    else if (!insertNearEnd(words, order, index)) return new SpanSum().addView(counted, view, 1).inOrder();
  }
  return { words, counts, order };
}

/** Inserts a region into `order`. Returns false if it belongs too far back, or must be summed with another region. */
function insertNearEnd(words: Int32Array, order: number[], index: number): boolean {
  for (let at = order.length; at > order.length - MAX_INSERTION_DISTANCE; at--) {
    const comparison = at === 0 ? -1 : compareSpans(words, order[at - 1], index);
    if (comparison > 0) continue;
    if (comparison < 0) {
      order.splice(at, 0, index);
      return true;
    }
    const kindStep =
      words[index * RegionField.Width + RegionField.Kind] - words[order[at - 1] * RegionField.Width + RegionField.Kind];
    if (kindStep < 0) order[at - 1] = index;
    return kindStep !== 0;
  }
  return false;
}

/** Sums regions that have the same range, as instantiations do. If their kinds differ, the lowest kind wins. */
export class SpanSum {
  private words = new Int32Array(0);
  private readonly counts: Count[] = [];
  /** An open-addressing hash table by range, which stores each span's index plus one. It is at most half full. */
  private slots = new Int32Array(0);

  addView({ layout, counts }: CountedFunction, view: number, weight: number): this {
    const from = layout.words;
    const end = layout.viewStarts[view + 1];
    let index = layout.viewStarts[view];
    if (2 * (this.counts.length + end - index) > this.slots.length) this.grow(this.counts.length + end - index);
    const { words, slots, counts: sums } = this;
    for (let at = index * RegionField.Width; index < end; index++, at += RegionField.Width) {
      const kind: RegionKind = from[at + RegionField.Kind];
      if (kind > RegionKind.Gap) continue;
      const count = weighted(counts[index], weight);
      const slot = this.slotOf(from, at);
      const span = slots[slot] - 1;
      if (span < 0) {
        const to = sums.length * RegionField.Width;
        words[to + RegionField.Kind] = kind;
        for (let field = RegionField.StartLine; field <= RegionField.EndColumn; field++)
          words[to + field] = from[at + field];
        slots[slot] = sums.push(count);
        continue;
      }
      const known: RegionKind = words[span * RegionField.Width + RegionField.Kind];
      if (kind === known) {
        if (count !== 0) sums[span] = addCounts(sums[span], count);
      } else if (kind < known) {
        sums[span] = count;
        words[span * RegionField.Width + RegionField.Kind] = kind;
      }
    }
    return this;
  }

  inOrder(): Spans {
    const { words, counts } = this;
    const order = counts.map((_, span) => span);
    return { words, counts, order: order.sort((a, b) => compareSpans(words, a, b)) };
  }

  /** Returns the slot of the span with the same range as the region at `from[at]`, or else the empty slot for it. */
  private slotOf(from: Int32Array, at: number): number {
    const { words, slots } = this;
    const startLine = from[at + RegionField.StartLine];
    const startColumn = from[at + RegionField.StartColumn];
    const endLine = from[at + RegionField.EndLine];
    const endColumn = from[at + RegionField.EndColumn];
    const hash = mixWord(mixWord(0, startLine + (startColumn << 12)), endColumn ^ (endLine << 12));
    const mask = slots.length - 1;
    for (let slot = hash >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const span = (slots[slot] - 1) * RegionField.Width;
      if (span < 0) return slot;
      if (words[span + RegionField.StartLine] !== startLine || words[span + RegionField.StartColumn] !== startColumn)
        continue;
      if (words[span + RegionField.EndLine] === endLine && words[span + RegionField.EndColumn] === endColumn)
        return slot;
    }
  }

  private grow(needed: number): void {
    const capacity = 2 ** (32 - Math.clz32(needed) + 1);
    const { words } = this;
    (this.words = new Int32Array(capacity * RegionField.Width)).set(words);
    this.slots = new Int32Array(2 * capacity);
    for (let span = 0; span < this.counts.length; span++)
      this.slots[this.slotOf(words, span * RegionField.Width)] = span + 1;
  }
}

function compareSpans(words: Int32Array, first: number, second: number): number {
  const a = first * RegionField.Width;
  const b = second * RegionField.Width;
  return (
    words[a + RegionField.StartLine] - words[b + RegionField.StartLine] ||
    words[a + RegionField.StartColumn] - words[b + RegionField.StartColumn] ||
    words[b + RegionField.EndLine] - words[a + RegionField.EndLine] ||
    words[b + RegionField.EndColumn] - words[a + RegionField.EndColumn]
  );
}
