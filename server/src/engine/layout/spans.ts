// Tracks which bytes of a record hold data, including the bytes of its bases and members.

/** The bytes from `start` up to `end`, of which `wasted` bytes at unknown positions are padding. */
export interface ByteSpan {
  readonly start: number;
  readonly end: number;
  readonly wasted: number;
}

/** More spans than this are collapsed into one, so that nested records cannot multiply them without limit. */
const MAX_SPANS = 256;

export function shifted(spans: readonly ByteSpan[], by: number): ByteSpan[] {
  return spans.map(({ start, end, wasted }) => ({ start: start + by, end: end + by, wasted }));
}

/** Returns sorted, disjoint spans. A byte that any member of a union uses is not wasted. */
export function merged(spans: readonly ByteSpan[]): ByteSpan[] {
  const result: ByteSpan[] = [];
  for (const span of spans.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (!last || span.start > last.end) result.push(span);
    else {
      const wasted = span.start === last.end ? last.wasted + span.wasted : 0;
      result[result.length - 1] = { start: last.start, end: Math.max(last.end, span.end), wasted };
    }
  }
  if (result.length <= MAX_SPANS) return result;
  const [start, end] = [result[0].start, result.at(-1)!.end];
  return [{ start, end, wasted: end - start - usedBytes(result) }];
}

export function usedBytes(spans: readonly ByteSpan[]): number {
  return spans.reduce((sum, { start, end, wasted }) => sum + end - start - wasted, 0);
}
