import { constants, existsSync, fstatSync, readFileSync, readSync, statSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode } from './system-error';

const MAX_WRITE_SIZE = 1 << 30;

/** Writes every byte, also to a pipe that another process has made non-blocking. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    done += whenReady(() => writeSync(descriptor, bytes, done, Math.min(bytes.length - done, MAX_WRITE_SIZE)));
  }
}

/** Whether it was opened as the shell's `>>` does. Only Linux tells. */
export function isAppending(descriptor: number): boolean {
  const info = `/proc/self/fdinfo/${descriptor}`;
  const flags = existsSync(info) ? /^flags:\s*(\d+)/m.exec(readFileSync(info, 'latin1'))?.[1] : undefined;
  return (parseInt(flags ?? '0', 8) & constants.O_APPEND) !== 0;
}

/** What standard input holds now, waiting for at least a byte. Undefined at its end. */
export function readStandardInput(chunk: Buffer = Buffer.allocUnsafe(1 << 16)): Buffer | undefined {
  try {
    const count = whenReady(() => readSync(0, chunk));
    return count > 0 ? chunk.subarray(0, count) : undefined;
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if (errorCode(error) === 'EOF') return undefined;
    throw error;
  }
}

function whenReady(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Files, pipes and the null device are told apart without Node's terminal module, which takes milliseconds to load. */
export function isTerminal(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  if (stats.isFile() || stats.isFIFO()) return false;
  const isDiscarded = stats.rdev !== 0 && stats.rdev === statSync('/dev/null', { throwIfNoEntry: false })?.rdev;
  return !isDiscarded && isatty(descriptor);
}
