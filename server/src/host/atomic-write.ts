import * as fs from 'node:fs';
import * as path from 'node:path';
import type { ByteSink, WriteOptions } from '../engine/bytes';
import { writeAll } from './descriptors';
import { closeOpenFiles } from './file-source';
import { errorCode, onFile } from './system-error';

type Producer = (sink: ByteSink) => void;

const MAX_LINKS = 40;

/** Writes a temporary file beside the target, then renames it. */
export function writeAtomically(file: string, produce: Producer, options: WriteOptions = {}): void {
  onFile(file, () => {
    const found = (options.confined ? fs.lstatSync : fs.statSync)(file, { throwIfNoEntry: false });
    const existing = options.confined && !found?.isFile() ? undefined : found;
    // A rename would replace a device or a pipe, such as /dev/null, with a file.
    if (existing && !existing.isFile()) return writeThrough(fs.openSync(file, 'w'), produce);

    const target = options.confined ? file : followLinks(file);
    const temporary = temporaryBeside(target);
    const mode = options.mode ?? (options.asNewFile ? undefined : existing?.mode);
    const descriptor = fs.openSync(temporary, 'wx', mode === undefined ? (options.newFileMode ?? 0o666) : 0o600);
    try {
      writeThrough(descriptor, produce);
      // A change of owner clears the set-user-ID bit, so it comes first.
      if (options.owner && process.geteuid?.() === 0) giveAway(temporary, options.owner);
      if (mode !== undefined) fs.chmodSync(temporary, mode & 0o7777);
      const { modified, accessed = modified } = options;
      if (modified !== undefined) fs.utimesSync(temporary, accessed! / 1000, modified / 1000);
      // Windows cannot replace a file that is open, and the target is often also the input.
      if (process.platform === 'win32') closeOpenFiles();
      fs.renameSync(temporary, target);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  });
}

export function linkAtomically(existing: string, file: string): void {
  onFile(file, () => {
    const temporary = temporaryBeside(file);
    fs.linkSync(followLinks(existing), temporary);
    try {
      fs.renameSync(temporary, file);
    } finally {
      // A rename does nothing where both names are links to one file already.
      fs.rmSync(temporary, { force: true });
    }
  });
}

export function temporaryBeside(file: string): string {
  return path.join(path.dirname(file), `.binlens-${process.pid}-${Math.random().toString(36).slice(2)}`);
}

function giveAway(file: string, { uid, gid }: NonNullable<WriteOptions['owner']>): void {
  try {
    fs.chownSync(file, uid, gid);
  } catch (error) {
    // Even root may not, in a container or on a mounted share.
    if (errorCode(error) !== 'EPERM' && errorCode(error) !== 'EINVAL') throw error;
  }
}

function writeThrough(descriptor: number, produce: Producer): void {
  try {
    produce({ write: (bytes) => writeAll(descriptor, bytes) });
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet. */
export function followLinks(file: string): string {
  let target = file;
  for (let links = 0; links < MAX_LINKS; links++) {
    if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = path.resolve(fs.realpathSync(path.dirname(target)), fs.readlinkSync(target));
  }
  return target;
}
