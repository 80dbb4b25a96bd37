// Writes into a file that a rename cannot replace: one in a read-only folder, a mount point, or an open descriptor.
import * as fs from 'node:fs';
import { closeOpenFiles } from './file-source';
import { deferSignals } from './interrupts';

const CHUNK_SIZE = 1 << 20;

/** Gives `target` the contents of the open file `staged`. A full disk leaves it as it was. */
export function overwrite(target: string, staged: number): void {
  deferSignals();
  closeOpenFiles();
  const descriptor = fs.openSync(target, fs.constants.O_WRONLY);
  try {
    const [oldSize, newSize] = [fs.fstatSync(descriptor).size, fs.fstatSync(staged).size];
    // The part that needs more room comes first, since cutting it off undoes it.
    try {
      copyRange(staged, descriptor, oldSize, newSize);
    } catch (error) {
      fs.ftruncateSync(descriptor, oldSize);
      throw error;
    }
    copyRange(staged, descriptor, 0, Math.min(oldSize, newSize));
    fs.ftruncateSync(descriptor, newSize);
  } finally {
    fs.closeSync(descriptor);
  }
}

function copyRange(from: number, to: number, start: number, end: number): void {
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  for (let at = start; at < end;) {
    const count = fs.readSync(from, chunk, 0, Math.min(CHUNK_SIZE, end - at), at);
    at += fs.writeSync(to, chunk, 0, count, at);
  }
}
