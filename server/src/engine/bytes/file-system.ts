import type { ByteSource } from './source';

/** How files reach the engine. Each failure is an `InputError` that names the path and the cause. */
export interface FileSystem {
  open(path: string): ByteSource;
  /** Follows symbolic links. Undefined where there is nothing, or nothing that may be looked at. */
  stat(path: string): FileStatus | undefined;
  /** The names in a folder, sorted. */
  list(folder: string): string[];
  /** Makes a folder and its parents, where they are missing. */
  makeFolder(folder: string): void;
  /**
   * Replaces the file whole or not at all: if `produce` throws or the process dies, the old file stays.
   * It follows symbolic links, and keeps the old file's owner and mode unless others are given. A device, a pipe, an
   * open descriptor and a file in a read-only folder are written into instead.
   */
  write(path: string, produce: (sink: ByteSink) => void, options?: WriteOptions): void;
  /** Makes `path` a hard link to `existing`, in place of whatever has that name. */
  link(existing: string, path: string): void;
}

export interface FileStatus {
  readonly kind: 'file' | 'folder' | 'other';
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
  readonly accessed: number;
  /** When its content or its attributes last changed. Unlike `modified`, no program can set this. */
  readonly changed: number;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  /** Equal for all paths of one file, whatever links or letter case they use. */
  readonly id: string;
  /** Differs whenever the file has been replaced or written to. */
  readonly version: string;
}

export interface WriteOptions {
  readonly mode?: number;
  /** The permissions of a file that does not exist yet, before the umask takes some away. */
  readonly newFileMode?: number;
  /** Gives `newFileMode` also to a file that replaces another. */
  readonly asNewFile?: boolean;
  /** Honoured where the process may give files away. */
  readonly owner?: { readonly uid: number; readonly gid: number };
  /** Replaces a link, a device or a pipe of that name instead of writing through it: for a name from untrusted input. */
  readonly confined?: boolean;
  /** Milliseconds since 1970. */
  readonly modified?: number;
  /** Needs `modified`, which is also its default. */
  readonly accessed?: number;
}

export interface ByteSink {
  /** The bytes are consumed before this returns, so the caller may reuse them. */
  write(bytes: Uint8Array): void;
}

/** Small enough to stay in the processor's cache between the read and the write. */
const COPY_CHUNK = 1 << 18;

/** Copies a source of any size in constant memory. */
export function copyInto(sink: ByteSink, source: ByteSource): void {
  const chunk = Buffer.allocUnsafe(Math.min(source.size, COPY_CHUNK));
  for (let offset = 0; offset < source.size; offset += chunk.length) {
    const part = chunk.subarray(0, Math.min(chunk.length, source.size - offset));
    source.readInto(part, offset);
    sink.write(part);
  }
}
