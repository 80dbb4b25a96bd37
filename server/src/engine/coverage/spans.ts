import type { ByteString } from '../bytes/byte-string';
import { addCounts, type Count } from '../formats/count';
import { Field, RegionKind } from '../formats/covmap/regions';
import { type Alike, weighted } from './alike';
import type { CountedFunction } from './counted-function';
import { FileFinder } from './file-finder';

/** Stretches of text with their counts. Each has the words of a region. */
export interface Spans {
  readonly words: Int32Array;
  readonly counts: readonly Count[];
  /** The indexes of the spans: in source order, outer ones first, and each extent once. */
  readonly order: readonly number[];
}

const HASH_MULTIPLIER = 0x2c1b3c6d;

/** The regions of one view of a function that give a count. */
export function spansOf(counted: CountedFunction, view: number): Spans {
  const { layout, counts } = counted;
  const { words, viewStarts } = layout;
  const order: number[] = [];
  let last = -1;
  for (let index = viewStarts[view], end = viewStarts[view + 1]; index < end; index++) {
    const kind: RegionKind = words[index * Field.Width + Field.Kind];
    if (kind > RegionKind.Gap) continue;
    // Compilers mostly write them as they are needed here.
    if (last >= 0 && compareSpans(words, last, index) >= 0) return new SpanSum().addView(counted, view, 1).inOrder();
    order.push((last = index));
  }
  return { words, counts, order };
}

/** The same over a whole file: every instantiation of its functions, and every use of its macros. */
export function spansOfFile(functions: readonly Alike[], path: ByteString): Spans {
  const sum = new SpanSum();
  const finder = new FileFinder(path);
  for (let i = 0; i < functions.length; i++) {
    const { counted, weight } = functions[i];
    const { viewFiles } = counted.layout;
    const isHere = finder.among(counted);
    for (let view = 0; view < viewFiles.length; view++) if (isHere[viewFiles[view]]) sum.addView(counted, view, weight);
  }
  return sum.inOrder();
}

/** Instantiations repeat a region, and their counts add. A macro's use repeats its extent under another kind. */
class SpanSum {
  private words = new Int32Array(0);
  private readonly counts: Count[] = [];
  /** An open hash table of the spans by extent, each index plus one. It is at most half full. */
  private slots = new Int32Array(0);

  addView({ layout, counts }: CountedFunction, view: number, weight: number): this {
    const from = layout.words;
    const end = layout.viewStarts[view + 1];
    let index = layout.viewStarts[view];
    if (2 * (this.counts.length + end - index) > this.slots.length) this.grow(this.counts.length + end - index);
    const { words, slots, counts: sums } = this;
    for (let at = index * Field.Width; index < end; index++, at += Field.Width) {
      const kind: RegionKind = from[at + Field.Kind];
      if (kind > RegionKind.Gap) continue;
      const count = weighted(counts[index], weight);
      const slot = this.slotOf(from, at);
      const span = slots[slot] - 1;
      if (span < 0) {
        const to = sums.length * Field.Width;
        words[to + Field.Kind] = kind;
        for (let field = Field.StartLine; field <= Field.EndColumn; field++) words[to + field] = from[at + field];
        slots[slot] = sums.push(count);
        continue;
      }
      const known: RegionKind = words[span * Field.Width + Field.Kind];
      if (kind === known) {
        if (count !== 0) sums[span] = addCounts(sums[span], count);
      } else if (kind < known) {
        sums[span] = count;
        words[span * Field.Width + Field.Kind] = kind;
      }
    }
    return this;
  }

  inOrder(): Spans {
    const { words, counts } = this;
    return { words, counts, order: [...counts.keys()].sort((a, b) => compareSpans(words, a, b)) };
  }

  /** The slot that has the extent of the region at `from[at]`, or else the empty one for it. */
  private slotOf(from: Int32Array, at: number): number {
    const { words, slots } = this;
    const startLine = from[at + Field.StartLine];
    const startColumn = from[at + Field.StartColumn];
    const endLine = from[at + Field.EndLine];
    const endColumn = from[at + Field.EndColumn];
    const hash = Math.imul(
      Math.imul(startLine + (startColumn << 12), HASH_MULTIPLIER) ^ endColumn ^ (endLine << 12),
      HASH_MULTIPLIER,
    );
    const mask = slots.length - 1;
    for (let slot = hash >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const span = (slots[slot] - 1) * Field.Width;
      if (span < 0) return slot;
      if (words[span + Field.StartLine] !== startLine || words[span + Field.StartColumn] !== startColumn) continue;
      if (words[span + Field.EndLine] === endLine && words[span + Field.EndColumn] === endColumn) return slot;
    }
  }

  private grow(needed: number): void {
    const capacity = 2 ** (32 - Math.clz32(needed) + 1);
    const { words } = this;
    (this.words = new Int32Array(capacity * Field.Width)).set(words);
    this.slots = new Int32Array(2 * capacity);
    for (let span = 0; span < this.counts.length; span++) this.slots[this.slotOf(words, span * Field.Width)] = span + 1;
  }
}

function compareSpans(words: Int32Array, first: number, second: number): number {
  const a = first * Field.Width;
  const b = second * Field.Width;
  return (
    words[a + Field.StartLine] - words[b + Field.StartLine] ||
    words[a + Field.StartColumn] - words[b + Field.StartColumn] ||
    words[b + Field.EndLine] - words[a + Field.EndLine] ||
    words[b + Field.EndColumn] - words[a + Field.EndColumn]
  );
}
