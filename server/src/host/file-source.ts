import { closeSync, fstatSync, openSync, readFileSync, readSync, type Stats } from 'node:fs';
import { ByteSource, InputError, MemorySource, TruncatedError } from '../engine/bytes';
import { onFile } from './system-error';

const MAX_OPEN_FILES = 32;
const MAX_READ_SIZE = 1 << 30;
const HEAD_SIZE = 512;
const CHANGED = 'the file changed while it was being read';

/** Files stay open only until the current work ends: on Windows an open file blocks the user's linker. */
const descriptors = new Map<FileSource, number>();
let closeIsScheduled = false;
/** Each format in turn looks at the start of a file that is being identified. */
let lastHead: { source: FileSource; bytes: Buffer } | undefined;

export function openFile(path: string): ByteSource {
  return onFile(path, () => {
    const descriptor = openSync(path, 'r');
    const stats = fstatSync(descriptor);
    if (stats.isFile()) {
      const source = new FileSource(path, stats);
      keepOpen(source, descriptor);
      return source;
    }
    try {
      // A pipe or a device has no positions.
      return new MemorySource(path, readFileSync(descriptor));
    } finally {
      closeSync(descriptor);
    }
  });
}

export function closeOpenFiles(): void {
  for (const descriptor of descriptors.values()) closeSync(descriptor);
  descriptors.clear();
  lastHead = undefined;
}

class FileSource extends ByteSource {
  private hasBeenRead = false;
  private isCheckDeferred = false;

  constructor(
    path: string,
    private readonly opened: Stats,
  ) {
    super(path, opened.size);
  }

  override together<Result>(reads: () => Result): Result {
    this.isCheckDeferred = true;
    try {
      return reads();
    } finally {
      this.isCheckDeferred = false;
      // A change also explains any error of the reads, and takes its place.
      onFile(this.name, () => this.checkUnchanged(descriptors.get(this) ?? this.reopen()));
    }
  }

  /** A file that has grown since it was opened is not truncated. */
  override check(offset: number, length: number, structure?: string): void {
    if (offset + length > this.size) this.together(() => super.check(offset, length, structure));
    else super.check(offset, length, structure);
  }

  protected fill(target: Uint8Array, offset: number): void {
    onFile(this.name, () => {
      const descriptor = descriptors.get(this) ?? this.reopen();
      for (let done = 0; done < target.length;) {
        const count = readSync(descriptor, target, done, Math.min(target.length - done, MAX_READ_SIZE), offset + done);
        if (count === 0) throw new TruncatedError({ file: this.name }, CHANGED);
        done += count;
      }
      if (!this.isCheckDeferred) this.checkUnchanged(descriptor);
    });
  }

  protected override load(offset: number, length: number): Buffer {
    if (length >= 2 ** 32) throw new InputError({ file: this.name, offset }, `${length} bytes are too many to hold`);
    if (offset + length > HEAD_SIZE) return super.load(offset, length);
    if (lastHead?.source !== this) lastHead = { source: this, bytes: super.load(0, Math.min(this.size, HEAD_SIZE)) };
    return lastHead.bytes.subarray(offset, offset + length);
  }

  /** `cp` and some linkers write into the file that we have open. A log that only grows is sound if read at once. */
  private checkUnchanged(descriptor: number): void {
    const stats = fstatSync(descriptor);
    if (!this.isAsOpened(stats) && (this.hasBeenRead || stats.size <= this.size))
      throw new TruncatedError({ file: this.name }, CHANGED);
    this.hasBeenRead = true;
  }

  private isAsOpened({ size, mtimeMs }: Stats): boolean {
    return size === this.size && mtimeMs === this.opened.mtimeMs;
  }

  private reopen(): number {
    const descriptor = openSync(this.name, 'r');
    const [now, { ino, ctimeMs, nlink, mode }] = [fstatSync(descriptor), this.opened];
    // Reproducible builds fix the modification time. The time of change shows a write, unless `ln` or `chmod` explains it.
    const isRewritten = now.ino !== ino || (now.ctimeMs !== ctimeMs && now.nlink === nlink && now.mode === mode);
    if (isRewritten || !this.isAsOpened(now)) {
      closeSync(descriptor);
      throw new TruncatedError({ file: this.name }, CHANGED);
    }
    keepOpen(this, descriptor);
    return descriptor;
  }
}

function keepOpen(source: FileSource, descriptor: number): void {
  if (descriptors.size >= MAX_OPEN_FILES) closeOpenFiles();
  descriptors.set(source, descriptor);
  if (closeIsScheduled) return;
  closeIsScheduled = true;
  setImmediate(() => {
    closeIsScheduled = false;
    closeOpenFiles();
  });
}
