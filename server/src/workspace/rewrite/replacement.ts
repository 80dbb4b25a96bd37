import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { canReplace, followLinks, keepOwner, moveOnto, temporaryBeside, temporaryIn } from '../../host/atomic-write';
import { onEndingSignal } from '../../host/interrupts';
import { onFile } from '../../host/system-error';
import { byteProgress } from './progress';
import type { JobMonitor } from '../../host/worker';

const CHUNK_SIZE = 1 << 20;

/** Scratch folders that must not outlive the server. */
const unfinished = new Set<string>();
process.on('exit', () => unfinished.forEach(removeScratch));

/** Replaces several files together: each is first written beside its target, and only then are they renamed. */
export class Replacement {
  private readonly pending: { scratch: string; staged: string; target: string }[] = [];
  private readonly stopListening = onEndingSignal(() => this.cleanUp());

  /** Returns where to write a file's new contents: in a folder, so that a stopped writer's leftovers go with it. */
  reserve(path: string): string {
    return onFile(path, () => {
      const target = followLinks(path);
      const scratch = canReplace(target) || !fs.existsSync(target) ? temporaryBeside(target) : temporaryIn(tmpdir());
      fs.mkdirSync(scratch, 0o700);
      unfinished.add(scratch);
      this.pending.push({ scratch, staged: join(scratch, 'new'), target });
      return join(scratch, 'new');
    });
  }

  /** Renames the files into place, in the order in which they were reserved. */
  commit(): void {
    for (const { staged, target } of this.pending) {
      onFile(target, () => {
        const { mode } = fs.statSync(staged);
        if (keepOwner(staged, fs.statSync(target, { throwIfNoEntry: false }))) fs.chmodSync(staged, mode & 0o7777);
        moveOnto(staged, target);
      });
    }
  }

  cleanUp(): void {
    for (const { scratch } of this.pending) removeScratch(scratch);
    this.stopListening();
  }
}

/** Copies to a new private file without blocking, and returns the SHA-256. A failure names `errorPath`. */
export async function copyFile(
  from: string,
  to: string,
  errorPath: string,
  activity: string,
  monitor: JobMonitor,
): Promise<string> {
  const hash = createHash('sha256');
  const advance = byteProgress(activity, monitor.report);
  async function* observe(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      hash.update(chunk);
      advance(chunk.length);
      yield chunk;
    }
  }
  // The file is opened synchronously, so that it cannot appear after a cancelled copy has been cleaned up.
  const sink = fs.createWriteStream(to, { fd: onFile(errorPath, () => fs.openSync(to, 'wx', 0o600)), flush: true });
  const source = fs.createReadStream(from, { highWaterMark: CHUNK_SIZE });
  await reportingAs(errorPath, pipeline(source, observe, sink, { signal: monitor.signal }));
  return hash.digest('hex');
}

export async function sha256Of(path: string, { signal }: JobMonitor): Promise<string> {
  const hash = createHash('sha256');
  await reportingAs(path, pipeline(fs.createReadStream(path, { highWaterMark: CHUNK_SIZE }), hash, { signal }));
  return hash.digest('hex');
}

function reportingAs(path: string, work: Promise<void>): Promise<void> {
  return work.catch((error: unknown) =>
    onFile(path, () => {
      throw error;
    }),
  );
}

function removeScratch(folder: string): void {
  unfinished.delete(folder);
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
