import type { TemporalTrace, TraceSample } from '../formats/instrprof/record';
import { seededRandom } from './seeded-random';

/** Keeps a uniform sample of all the traces seen, in the order they came. */
export class TraceReservoir {
  private seen = 0;
  private readonly entries: { trace: TemporalTrace; priority: number }[] = [];
  private readonly random = seededRandom();

  constructor(
    private readonly capacity = 100,
    private readonly maxTraceLength = 10_000,
  ) {}

  add({ seen, kept }: TraceSample): void {
    const traces = kept
      .map(({ weight, functions }) => ({ weight, functions: functions.slice(0, this.maxTraceLength) }))
      .filter(({ functions }) => functions.length > 0);
    if (traces.length === 0) return;
    this.seen = Math.min(this.seen + seen, Number.MAX_SAFE_INTEGER);
    // A trace from a sample stands for several, so it must be that much more likely to stay.
    const multiplicity = Math.max(1, seen / traces.length);
    for (const trace of traces) {
      const { entries } = this;
      entries.push({ trace, priority: this.random() ** (1 / multiplicity) });
      if (entries.length <= this.capacity) continue;
      const lowest = entries.reduce((least, { priority }, i) => (priority < entries[least].priority ? i : least), 0);
      entries.splice(lowest, 1);
    }
  }

  sample(): TraceSample {
    return { seen: this.seen, kept: this.entries.map(({ trace }) => trace) };
  }
}
