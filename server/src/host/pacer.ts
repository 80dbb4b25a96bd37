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
