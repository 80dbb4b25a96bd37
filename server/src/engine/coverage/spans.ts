import type { ByteString } from '../bytes/byte-string';
import { type Extent, Field, RegionKind } from '../formats/covmap/regions';
import { addCounts, type Count, multiplyCounts } from '../formats/count';
import type { CountedFunction } from './counted-function';
import { FileFinder } from './file-finder';

/** A stretch of text with its count. */
export interface Span extends Extent {
  kind: RegionKind;
  count: Count;
}

/** The regions of one view of a function: in source order, outer ones first, and each extent once. */
export function spansOf({ layout, counts }: CountedFunction, view: number): Span[] {
  const spans: Span[] = [];
  const { words } = layout;
  let last: Span | undefined;
  for (let index = layout.viewStarts[view], end = layout.viewStarts[view + 1]; index < end; index++) {
    const at = index * Field.Width;
    const kind: RegionKind = words[at + Field.Kind];
    if (kind > RegionKind.Gap) continue;
    const span = makeSpan(words, at, counts[index]);
    if (last && (span.startLine - last.startLine || span.startColumn - last.startColumn) <= 0) {
      addSpan(spans, words, at, span.count);
    } else {
      spans.push((last = span));
    }
  }
  return spans;
}

/** The same over many views of one file, such as every instantiation of a template and every use of a macro. */
export class FileSpans {
  private readonly byStartLine = new Map<number, Span[]>();
  private readonly finder: FileFinder;

  constructor(path: ByteString) {
    this.finder = new FileFinder(path);
  }

  /** Adds the function's views of the file, `weight` times over. */
  add(counted: CountedFunction, weight: number): void {
    const { layout, counts } = counted;
    const { words, viewFiles, viewStarts } = layout;
    const isHere = this.finder.among(counted);
    for (let view = 0; view < viewFiles.length; view++) {
      if (isHere[viewFiles[view]] !== true) continue;
      for (let index = viewStarts[view]; index < viewStarts[view + 1]; index++) {
        const at = index * Field.Width;
        const kind: RegionKind = words[at + Field.Kind];
        if (kind > RegionKind.Gap) continue;
        const line = words[at + Field.StartLine];
        const count = weight === 1 ? counts[index] : multiplyCounts(counts[index], weight);
        const spans = this.byStartLine.get(line);
        if (spans) addSpan(spans, words, at, count);
        else this.byStartLine.set(line, [makeSpan(words, at, count)]);
      }
    }
  }

  inOrder(): Span[] {
    const all: Span[] = [];
    const lines = Int32Array.from(this.byStartLine.keys()).sort();
    for (let i = 0; i < lines.length; i++) {
      const spans = this.byStartLine.get(lines[i])!;
      for (let j = 0; j < spans.length; j++) all.push(spans[j]);
    }
    return all;
  }
}

/** Instantiations repeat a region, and their counts add. A macro's use repeats its extent under another kind. */
function addSpan(sorted: Span[], words: Int32Array, at: number, count: Count): void {
  let low = 0;
  let high = sorted.length;
  // Regions mostly come in order, so the search starts with the last.
  for (let middle = high - 1; low < high; middle = (low + high) >> 1) {
    const span = sorted[middle];
    const order =
      span.startLine - words[at + Field.StartLine] ||
      span.startColumn - words[at + Field.StartColumn] ||
      words[at + Field.EndLine] - span.endLine ||
      words[at + Field.EndColumn] - span.endColumn;
    if (order === 0) return repeatSpan(span, words[at + Field.Kind], count);
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  if (low === sorted.length) sorted.push(makeSpan(words, at, count));
  else sorted.splice(low, 0, makeSpan(words, at, count));
}

function repeatSpan(span: Span, kind: RegionKind, count: Count): void {
  if (kind > span.kind) return;
  span.count = kind === span.kind ? addCounts(span.count, count) : count;
  span.kind = kind;
}

function makeSpan(words: Int32Array, at: number, count: Count): Span {
  return {
    startLine: words[at + Field.StartLine],
    startColumn: words[at + Field.StartColumn],
    endLine: words[at + Field.EndLine],
    endColumn: words[at + Field.EndColumn],
    kind: words[at + Field.Kind],
    count,
  };
}
