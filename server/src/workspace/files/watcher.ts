// The one watcher. It polls, since that sees what the editor's watcher excludes, works on network and container mounts,
// uses up no watch handles, and keeps no folder open.
import * as path from 'node:path';
import { Pacer } from '../../host/pacer';
import type { FileIndex, Watched } from './file-index';

const FOCUSED_TICK_MILLISECONDS = 700;
const UNFOCUSED_TICK_MILLISECONDS = 2800;
/** How many artifacts and their folders a tick checks. Together these keep an idle server under 0.3% of a core. */
const NEWEST_PER_TICK = 16;
const ARTIFACTS_PER_TICK = 96;
const OTHERS_PER_TICK = 24;
/** Checking this many takes about a millisecond, so a request can wait for it. */
const MAX_CHECKED_AT_ONCE = 200;
/** A prime. Stepping by it spreads a slice over all folders, so that one of the files that a run wrote is soon in it. */
const STRIDE = 7919;

/** Checks a few files at each tick, and all of them after a change or while the user is active. */
export class Watcher {
  private isFocused = true;
  private isUserActive = false;
  private timer: NodeJS.Timeout | undefined;
  private artifactPaths: (() => readonly string[]) | undefined;
  private newest: Watched[] | undefined;
  private readonly artifacts: Sweep;
  private readonly everything: Sweep;

  constructor(
    private readonly files: FileIndex,
    private readonly whenIdle: () => Promise<void>,
  ) {
    this.artifacts = new Sweep(files, whenIdle, () => this.withFolders(this.artifactPaths?.()), 10);
    this.everything = new Sweep(files, whenIdle, () => files.everything(), 50);
    this.schedule();
  }

  /** Call it after each change. `paths` gives the artifacts, those that are likeliest to change first. */
  expectChangesIn(paths: () => readonly string[]): void {
    this.artifactPaths = paths;
    this.newest = this.artifacts.items = this.everything.items = undefined;
  }

  setFocused(isFocused: boolean): void {
    this.isFocused = isFocused;
    if (!isFocused) return;
    // The user may have built in another window.
    this.artifacts.isWanted = this.everything.isWanted = true;
    this.tick();
  }

  /** The first load looks at every file anyway, and a sweep would only slow it down. */
  noteActivity(): void {
    this.isUserActive = this.artifactPaths !== undefined;
  }

  /** The editor has seen some files change. A build or a run seldom changes only the files that the editor watches. */
  checkRelated(): void {
    if (this.files.size <= MAX_CHECKED_AT_ONCE) this.files.update(this.files.everything());
    else this.artifacts.isWanted = this.everything.isWanted = true;
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private schedule(): void {
    const pause = this.isFocused ? FOCUSED_TICK_MILLISECONDS : UNFOCUSED_TICK_MILLISECONDS;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.whenIdle().then(() => this.timer && this.tick()), pause).unref();
  }

  private tick(): void {
    this.schedule();
    this.newest ??= this.withFolders(this.artifactPaths?.().slice(0, NEWEST_PER_TICK));
    const slices = [...this.artifacts.slice(ARTIFACTS_PER_TICK), ...this.everything.slice(OTHERS_PER_TICK)];
    const outdated = [...new Set([...this.newest, ...slices])].filter((each) => this.files.isOutdated(each));
    if (outdated.length > 0) this.files.update(outdated);
    for (const sweep of [this.artifacts, this.everything]) {
      sweep.isWanted ||= outdated.length > 0;
      if (sweep.isWanted) void sweep.runIfRested();
    }
    if (this.isUserActive) void this.everything.runIfRested();
    this.isUserActive = false;
  }

  /** New profiles mostly land beside old artifacts, or in a root. */
  private withFolders(paths: readonly string[] = []): Watched[] {
    const { files } = this;
    const folders = new Set([
      ...files.scope.roots.map((root) => root.path),
      ...paths.map((file) => path.dirname(file)),
    ]);
    return [
      ...paths.map((file) => files.track(file)),
      ...[...folders].flatMap((each) => files.folders.get(each) ?? []),
    ];
  }
}

/** Goes through a list of files and folders, a slice at a time or all in one run. */
class Sweep {
  /** A run is due as soon as the last one has had its rest. */
  isWanted = false;
  /** It is made again for each pass, and whenever it is undefined. */
  items: Watched[] | undefined;
  private position = 0;
  private restedAt = 0;

  /** A run is followed by a rest `restRatio` times as long. */
  constructor(
    private readonly files: FileIndex,
    private readonly whenIdle: () => Promise<void>,
    private readonly list: () => Watched[],
    private readonly restRatio: number,
  ) {}

  slice(count: number): Watched[] {
    const items = (this.items ??= this.list());
    const stride = items.length % STRIDE === 0 ? 1 : STRIDE;
    const first = this.position;
    this.position = (first + count) % Math.max(1, items.length);
    if (first + count >= items.length) this.items = undefined;
    return items.length <= count
      ? items
      : Array.from({ length: count }, (_, i) => items[((first + i) * stride) % items.length]);
  }

  async runIfRested(): Promise<void> {
    let start = performance.now();
    if (start < this.restedAt) return;
    this.restedAt = Infinity;
    this.isWanted = false;
    const pacer = new Pacer();
    const outdated: Watched[] = [];
    for (const item of this.list()) {
      if (this.files.isOutdated(item)) outdated.push(item);
      if (!pacer.isDue) continue;
      // A user may be waiting for the answers that a change brings, so those come first.
      const spent = performance.now() - start;
      await this.whenIdle().then(() => pacer.rest());
      start = performance.now() - spent;
    }
    if (outdated.length > 0) this.files.update(outdated);
    this.restedAt = performance.now() + this.restRatio * (performance.now() - start);
  }
}
