import { Pacer } from '../../host/pacer';

const SHORTEST_PAUSE_MILLISECONDS = 500;
/** A round is followed by a pause this many times as long, so that watching takes 2% of a core at most. */
const PAUSE_RATIO = 50;

/**
 * Checks things again and again, more seldom the more there are. Polling sees what the editor's watcher excludes,
 * works on network and container mounts, uses up no watch handles, and keeps no folder open.
 */
export class Poller<Item> {
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly items: () => Item[],
    private readonly check: (item: Item) => void,
    private readonly afterRound: () => void,
  ) {
    this.pause(0);
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private pause(lastRound: number): void {
    const pause = Math.max(SHORTEST_PAUSE_MILLISECONDS, lastRound * PAUSE_RATIO);
    this.timer = setTimeout(() => void this.round(), pause).unref();
  }

  private async round(): Promise<void> {
    const pacer = new Pacer();
    let busy = 0;
    for (const item of this.items()) {
      const start = performance.now();
      this.check(item);
      busy += performance.now() - start;
      if (pacer.isDue) await pacer.rest();
    }
    if (this.isStopped) return;
    this.afterRound();
    this.pause(busy);
  }
}
