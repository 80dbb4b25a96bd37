// Which bytes of a record hold data, through all that it contains.

/** From `start` to before `end`. Inside it, `wasted` bytes at unknown places hold nothing. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly wasted: number;
}

/** Beyond this only the sum is kept, so that nesting cannot multiply the spans without end. */
const MAX_SPANS = 256;

export function shifted(spans: readonly Span[], by: number): Span[] {
  return spans.map(({ start, end, wasted }) => ({ start: start + by, end: end + by, wasted }));
}

/** In order and apart. A byte that one member of a union uses is not wasted, whatever the others do. */
export function merged(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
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

export function usedBytes(spans: readonly Span[]): number {
  return spans.reduce((sum, { start, end, wasted }) => sum + end - start - wasted, 0);
}
