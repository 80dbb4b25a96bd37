import { setImmediate } from 'node:timers/promises';

const SLICE_MILLISECONDS = 25;

/** Cuts a long loop into slices, so that requests are answered in between: `if (pacer.isDue) await pacer.rest()`. */
export class Pacer {
  private sliceStart = performance.now();

  get isDue(): boolean {
    return performance.now() - this.sliceStart > SLICE_MILLISECONDS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.sliceStart = performance.now();
  }
}

/** Runs a generator to its end, and lets requests be answered now and then where it yields. */
export async function paced<Result>(work: Generator<void, Result>): Promise<Result> {
  const pacer = new Pacer();
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
    if (pacer.isDue) await pacer.rest();
  }
}
