import * as path from 'node:path';
import { type ByteString, toText } from '../../engine/bytes';
import { posixRegex } from '../../engine/arguments/posix-regex';
import { filesBelow } from '../core/folders';
import type { ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import type { InputOptions } from './inputs';

export interface Sources {
  /** The recorded paths to print, in order. */
  readonly files: readonly ByteString[];
  /** Whether the command line chose them. */
  readonly areNamed: boolean;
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
  const wanted = recorded.filter((file) => !patterns.some((pattern) => pattern.test(file)));
  const equivalences = options.values('path-equivalence').map(parseEquivalence);
  const locate = (file: ByteString): string => localPath(toText(file), equivalences);
  const everything = { files: wanted, areNamed: false, locate };
  if (named.length === 0) return everything;

  const recordedAt = new Map(wanted.map((file) => [locate(file), file]));
  for (const file of wanted) recordedAt.set(path.resolve(toText(file)), file);
  const files = named.flatMap((source) => {
    const found = filesBelow(context.files, path.resolve(source)).flatMap((file) => recordedAt.get(file) ?? []);
    if (found.length === 0) context.warn(`${source}: no coverage is recorded for it, so it is ignored`);
    return found;
  });
  return files.length > 0 ? { files, areNamed: true, locate } : everything;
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

function localPath(recorded: string, equivalences: readonly [from: string, to: string][]): string {
  const file = withSlashes(recorded);
  const [from, to] = equivalences.find(([from]) => file.startsWith(from)) ?? [];
  return from === undefined ? path.resolve(recorded) : path.resolve(to!, file.slice(from.length));
}

function withSlashes(file: string): string {
  return path.posix.normalize(file.replaceAll('\\', '/'));
}
