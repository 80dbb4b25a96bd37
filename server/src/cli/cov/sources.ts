import * as path from 'node:path';
import { type ByteString, type FileSystem, toText } from '../../engine/bytes';
import { posixRegex } from '../../engine/arguments/posix-regex';
import { isAbsoluteAnywhere } from '../../engine/paths/path-names';
import { filesBelow } from '../core/folders';
import type { ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import type { InputOptions } from './inputs';

export interface Sources {
  /** The recorded paths to print, in order. */
  readonly files: readonly ByteString[];
  /** Whether the command line chose them. */
  readonly areNamed: boolean;
  /** Whether sources were named, but none of them has coverage. LLVM then reports on every file, but lists none. */
  readonly areUnmatched: boolean;
  /** Where a recorded file is on this machine. */
  locate(file: ByteString): string;
}

/** Narrows the recorded files to the sources named, if any, less those that a pattern leaves out. */
export function chooseSources(
  context: ToolContext,
  recorded: readonly ByteString[],
  named: readonly string[],
  options: InputOptions,
): Sources {
  const patterns = options.values('ignore-filename-regex').map((pattern) => posixRegex(pattern));
  const isWanted = (file: ByteString): boolean => !patterns.some((pattern) => pattern.test(file));
  const wanted = recorded.filter(isWanted);
  const equivalences = options.values('path-equivalence').map(parseEquivalence);
  const locate = (file: ByteString): string => localPath(context.files, toText(file), equivalences);
  const everything = { files: wanted, areNamed: false, areUnmatched: false, locate };
  if (named.length === 0) return everything;

  const recordedAt = new Map(recorded.map((file) => [locate(file), file]));
  for (const file of recorded) recordedAt.set(path.resolve(toText(file)), file);
  let areUnmatched = false;
  const files = named.flatMap((source) => {
    const found = filesBelow(context.files, path.resolve(source)).flatMap((file) => recordedAt.get(file) ?? []);
    if (found.length > 0) return found.filter(isWanted);
    context.warn(`${source}: no coverage is recorded for it, so it is ignored`);
    areUnmatched ||= equivalences.length > 0 || context.files.stat(source) !== undefined;
    return [];
  });
  return files.length > 0 ? { ...everything, files, areNamed: true } : { ...everything, areUnmatched };
}

/** How much of their start the paths share, in whole folders. A lone path stays whole. */
export function commonFolderLength(files: readonly ByteString[]): number {
  if (files.length < 2) return 0;
  let shared = files[0];
  for (const file of files) while (!file.startsWith(shared)) shared = shared.slice(0, -1);
  return Math.max(shared.lastIndexOf('/'), shared.lastIndexOf('\\')) + 1;
}

export function parseEquivalence(text: string): [from: string, to: string] {
  const [, from, to] = /^([^,]+),(.+)$/s.exec(text) ?? [];
  if (from === undefined) throw new UsageError(`-path-equivalence takes FROM,TO, not '${text}'`);
  return [withSlashes(from).replace(/\/?$/, '/'), to];
}

function localPath(files: FileSystem, recorded: string, equivalences: readonly [from: string, to: string][]): string {
  const file = withSlashes(recorded);
  for (const [from, to] of equivalences) {
    // In LLVM `.` starts every path. An absolute one, such as a system header's, moves only if it is found there.
    const prefix = from === './' ? '' : from;
    if (!file.startsWith(prefix)) continue;
    const moved = path.resolve(path.join(to, file.slice(prefix.length)));
    if (prefix !== '' || !isAbsoluteAnywhere(file) || files.stat(moved)) return moved;
  }
  return path.resolve(recorded);
}

function withSlashes(file: string): string {
  return path.posix.normalize(file.replaceAll('\\', '/'));
}
