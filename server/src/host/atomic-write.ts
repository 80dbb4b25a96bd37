import * as fs from 'node:fs';
import * as path from 'node:path';
import type { ByteSink, WriteOptions } from '../engine/bytes/file-system';
import { writeAll } from './descriptors';
import { closeOpenFiles } from './file-source';
import { onFile } from './system-error';

type Producer = (sink: ByteSink) => void;

const MOST_LINKS = 40;

/** Writes a temporary file beside the target, then renames it. */
export function writeAtomically(file: string, produce: Producer, options: WriteOptions = {}): void {
  onFile(file, () => {
    const found = (options.confined ? fs.lstatSync : fs.statSync)(file, { throwIfNoEntry: false });
    const existing = options.confined && !found?.isFile() ? undefined : found;
    // A rename would replace a device or a pipe, such as /dev/null, with a file.
    if (existing && !existing.isFile()) return writeThrough(fs.openSync(file, 'w'), produce);

    const target = options.confined ? file : followLinks(file);
    const temporary = path.join(path.dirname(target), `.binlens-${process.pid}-${Math.random().toString(36).slice(2)}`);
    const mode = options.mode ?? existing?.mode;
    const descriptor = fs.openSync(temporary, 'wx', mode === undefined ? (options.newFileMode ?? 0o666) : 0o600);
    try {
      writeThrough(descriptor, produce);
      if (mode !== undefined) fs.chmodSync(temporary, mode & 0o7777);
      if (options.modified !== undefined) fs.utimesSync(temporary, options.modified / 1000, options.modified / 1000);
      // Windows cannot replace a file that is open, and the target is often also the input.
      if (process.platform === 'win32') closeOpenFiles();
      fs.renameSync(temporary, target);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  });
}

function writeThrough(descriptor: number, produce: Producer): void {
  try {
    produce({ write: (bytes) => writeAll(descriptor, bytes) });
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet. */
function followLinks(file: string): string {
  let target = file;
  for (let links = 0; links < MOST_LINKS; links++) {
    if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = path.resolve(fs.realpathSync(path.dirname(target)), fs.readlinkSync(target));
  }
  return target;
}
