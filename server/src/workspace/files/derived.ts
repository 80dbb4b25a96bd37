// How results stay current. A result records what it reads, and is computed again once any of that has changed.
import * as path from 'node:path';
import type { FileStatus, FileSystem } from '../../engine/bytes';
import { getOrCreate } from '../../engine/collections/maps';
import { isInside } from '../../engine/paths/path-names';
import { disk } from '../../host/disk';
import type { FileIndex, TrackedFile } from './file-index';
import type { Scope } from './scope';

/** A result that is computed when it is asked for, and kept while its arguments and its inputs stay the same. */
export class Derived<Args extends readonly unknown[], Value> {
  private last: { args: Args; inputs: Inputs; value: Value } | undefined;

  /** `compute` may return a promise, or an object that reads lazily: `inputs` goes on recording. */
  constructor(
    private readonly files: FileIndex,
    private readonly compute: (inputs: Inputs, ...args: Args) => Value,
  ) {}

  /** Arguments are compared by identity, and arrays among them item by item. */
  get(...args: Args): Value {
    const { last } = this;
    if (last?.inputs.areCurrent && args.every((arg, i) => isSame(arg, last.args[i]))) {
      last.args = args;
      return last.value;
    }
    const inputs = new Inputs(this.files);
    const value = this.compute(inputs, ...args);
    this.last = { args, inputs, value };
    return value;
  }

  /** The value that was last computed, current or not. */
  get latest(): Value | undefined {
    return this.last?.value;
  }

  /** Whether it has been computed, and an input has changed since. */
  get isOutdated(): boolean {
    return this.last?.inputs.areCurrent === false;
  }
}

/** What a computation can see of a file. */
type Aspect<Value> = (status: FileStatus | undefined) => Value;
const CONTENT: Aspect<FileStatus | undefined> = (status) => status;
const IDENTITY: Aspect<string | undefined> = (status) => status?.id;
const IS_FILE: Aspect<boolean> = (status) => status?.kind === 'file';

/** Reads files and settings for one computation, and remembers how to tell that they have changed. */
export class Inputs {
  private readonly checks: (() => boolean)[] = [];
  private readonly seen = new Map<Aspect<unknown>, Map<TrackedFile, unknown>>();
  private checkedAt: Pick<FileIndex, 'revision' | 'changeCount'>;
  private hasChanged = false;
  private missingFolder: string | undefined;

  constructor(private readonly files: FileIndex) {
    this.checkedAt = { revision: files.revision, changeCount: files.changeCount };
  }

  get areCurrent(): boolean {
    if (this.hasChanged || this.files.revision === this.checkedAt.revision) return !this.hasChanged;
    const changed = this.files.changedSince(this.checkedAt.changeCount);
    this.checkedAt = { revision: this.files.revision, changeCount: this.files.changeCount };
    for (const [aspect, seen] of this.seen)
      for (const file of changed ?? seen.keys())
        this.hasChanged ||= seen.has(file) && (file.isDropped || aspect(file.status) !== seen.get(file));
    this.hasChanged ||= !this.checks.every((check) => check());
    return !this.hasChanged;
  }

  /** Depends on the answer to any question that only the index's changes can affect. */
  read<Value>(query: () => Value): Value {
    const seen = query();
    this.checks.push(() => isSame(query(), seen));
    return seen;
  }

  /** Depends on the settings only as far as `select` shows them. Its result must be plain data. */
  setting<Value>(select: (scope: Scope) => Value): Value {
    this.read(() => JSON.stringify(select(this.files.scope)));
    return select(this.files.scope);
  }

  /** Depends on the file's content. */
  status(file: string): FileStatus | undefined {
    return this.readFile(file, CONTENT);
  }

  /** Depends only on which file the path leads to. */
  fileId(file: string): string | undefined {
    return this.readFile(file, IDENTITY);
  }

  /** A build from another machine records thousands of paths below one missing folder, which is watched for them all. */
  isFile(file: string): boolean {
    if (this.missingFolder !== undefined && isInside(this.missingFolder, file)) return false;
    if (this.readFile(file, IS_FILE)) return true;
    const folder = this.files.missingFolderAbove(file);
    if (folder !== undefined && !this.status(folder)) this.missingFolder = folder;
    return false;
  }

  /** Depends on which files of the workspace have these `baseName`s. */
  filesNamed(names: readonly string[]): string[] {
    const lists = this.files.filesNamed(names);
    this.checks.push(() => lists.every((list, i) => this.files.isListOf(names[i], list)));
    return lists.flat();
  }

  /** The disk, with every path that is looked at becoming an input. */
  fileSystem(): FileSystem {
    return observedDisk((file) => this.status(file));
  }

  /** For a computation in another thread, which may have seen something else than the index has now. */
  require(isAsSeen: boolean): void {
    if (isAsSeen || this.hasChanged) return;
    this.hasChanged = true;
    this.files.markChanged();
  }

  private readFile<Value>(file: string, aspect: Aspect<Value>): Value {
    const tracked = this.files.track(file);
    const seen = getOrCreate(this.seen, aspect, () => new Map());
    if (!seen.has(tracked)) seen.set(tracked, aspect(tracked.status));
    return aspect(tracked.status);
  }
}

/** The disk, which calls `observe` before the first look at each path. */
export function observedDisk(observe: (file: string) => void): FileSystem {
  const seen = new Set<string>();
  const observed =
    <Result>(look: (file: string) => Result) =>
    (file: string): Result => {
      if (!seen.has(file)) observe(path.resolve(file));
      seen.add(file);
      return look(file);
    };
  return { ...disk, open: observed(disk.open), stat: observed(disk.stat), list: observed(disk.list) };
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((x, i) => x === b[i]));
}
