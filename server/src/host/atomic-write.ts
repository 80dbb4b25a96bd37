import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import type { ByteSink, WriteOptions } from '../engine/bytes';
import { isAppending, writeAll } from './descriptors';
import { closeOpenFiles } from './file-source';
import { deferSignals, interruptibly } from './interrupts';
import { overwrite } from './overwrite';
import { errorCode, onFile } from './system-error';

type Producer = (sink: ByteSink) => void;
type Owner = NonNullable<WriteOptions['owner']>;

const MAX_LINKS = 40;
const SET_ID_BITS = 0o6000;
/** Where `/dev/stdout` and its like lead. The groups are the process, if the path names it, and the descriptor. */
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/;

/** Writes a temporary file beside the target, then renames it. What cannot be replaced is written into. */
export function writeAtomically(file: string, produce: Producer, options: WriteOptions = {}): void {
  onFile(file, () => {
    const found = (options.confined ? fs.lstatSync : fs.statSync)(file, { throwIfNoEntry: false });
    const existing = options.confined && !found?.isFile() ? undefined : found;
    const target = options.confined ? file : followLinks(file);
    const stream = streamAt(target);
    if (stream !== undefined) return produce(sinkOf(stream));
    // A rename would replace a device or a pipe, such as /dev/null, with a file.
    if (existing && !existing.isFile()) return writeAndClose(fs.openSync(file, 'w'), produce);
    if (existing && !canReplace(target)) return writeInPlace(target, produce, existing, options);

    const temporary = temporaryBeside(target);
    const mode = options.mode ?? (options.asNewFile ? undefined : existing?.mode);
    const write = (): void => {
      writeAndClose(fs.openSync(temporary, 'wx', mode === undefined ? (options.newFileMode ?? 0o666) : 0o600), produce);
      const isOwnerKept = keepOwner(temporary, options.owner ?? existing);
      if (mode !== undefined) fs.chmodSync(temporary, mode & 0o7777 & ~(isOwnerKept ? 0 : SET_ID_BITS));
      setTimes(temporary, options);
      moveOnto(temporary, target);
    };
    interruptibly(write, () => fs.rmSync(temporary, { force: true }));
  });
}

/** Whether a file can be made beside `target`, to take its name. */
export function canReplace(target: string): boolean {
  try {
    fs.accessSync(path.dirname(target), fs.constants.W_OK);
    return !DESCRIPTOR_PATH.test(target);
  } catch {
    return false;
  }
}

/** Renames a file. If that is refused, as for a mount point or in a sticky folder, its contents go into the target. */
export function moveOnto(staged: string, target: string): void {
  // Windows cannot replace a file that is open, and the target is often also the input.
  if (process.platform === 'win32') closeOpenFiles();
  try {
    fs.renameSync(staged, target);
  } catch (error) {
    const isRefused = ['EACCES', 'EBUSY', 'EPERM', 'EROFS', 'EXDEV'].includes(errorCode(error) ?? '');
    if (!isRefused || !fs.lstatSync(target, { throwIfNoEntry: false })?.isFile()) throw error;
    withUnlinked(staged, 'r', (descriptor) => overwrite(target, descriptor));
  }
}

/** Returns whether the file has that owner and group now. It clears the set-ID bits, so the mode is set after it. */
export function keepOwner(file: string, owner: Owner | undefined): boolean {
  if (!owner) return true;
  const { uid, gid } = fs.statSync(file);
  if (uid === owner.uid && gid === owner.gid) return true;
  if (ifAllowed(() => fs.chownSync(file, owner.uid, owner.gid))) return true;
  // A user cannot give a file away, but can give it any group that they are in.
  ifAllowed(() => fs.chownSync(file, -1, owner.gid));
  return false;
}

export function linkAtomically(existing: string, file: string): void {
  onFile(file, () => {
    const temporary = temporaryBeside(file);
    deferSignals();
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
  return temporaryIn(path.dirname(file));
}

export function temporaryIn(folder: string): string {
  return path.join(folder, `.binlens-${process.pid}-${Math.random().toString(36).slice(2)}`);
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet, and it stops at a descriptor. */
export function followLinks(file: string): string {
  let target = file;
  for (let links = 0; links < MAX_LINKS; links++) {
    if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = path.join(fs.realpathSync(path.dirname(target)), path.basename(target));
    if (DESCRIPTOR_PATH.test(target)) break;
    target = path.resolve(path.dirname(target), fs.readlinkSync(target));
  }
  return target;
}

/** The descriptor that a path stands for, if others write to it too, so that our output must follow theirs. */
function streamAt(target: string): number | undefined {
  const [, owner = process.pid, number] = DESCRIPTOR_PATH.exec(target) ?? [];
  if (number === undefined || Number(owner) !== process.pid) return undefined;
  const descriptor = Number(number);
  return descriptor === 1 || descriptor === 2 || isAppending(descriptor) ? descriptor : undefined;
}

/** The target may also be the input, and `produce` may fail, so the whole output is made elsewhere first. */
function writeInPlace(target: string, produce: Producer, existing: fs.Stats, options: WriteOptions): void {
  fs.accessSync(target, fs.constants.W_OK);
  withUnlinked(temporaryIn(tmpdir()), 'wx+', (staged) => {
    produce(sinkOf(staged));
    overwrite(target, staged);
  });
  // A write clears the set-ID bits.
  ifAllowed(() => fs.chmodSync(target, (options.mode ?? existing.mode) & 0o7777));
  setTimes(target, options);
}

/** Opens a file and removes its name at once, so that nothing is left of it however the process ends. */
function withUnlinked(file: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = fs.openSync(file, flags, 0o600);
  try {
    fs.unlinkSync(file);
    use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function setTimes(file: string, { modified, accessed = modified }: WriteOptions): void {
  if (modified !== undefined) fs.utimesSync(file, accessed! / 1000, modified / 1000);
}

/** Even root may be refused, in a container or on a mounted share. */
function ifAllowed(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (!['EINVAL', 'ENOSYS', 'ENOTSUP', 'EPERM'].includes(errorCode(error) ?? '')) throw error;
    return false;
  }
}

function writeAndClose(descriptor: number, produce: Producer): void {
  try {
    produce(sinkOf(descriptor));
  } finally {
    fs.closeSync(descriptor);
  }
}

function sinkOf(descriptor: number): ByteSink {
  return { write: (bytes) => writeAll(descriptor, bytes) };
}
