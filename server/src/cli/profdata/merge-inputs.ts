import { attempt, InputError, readNameList, toText, trimBlanks } from '../../engine/bytes';
import type { ByteSource, ByteString } from '../../engine/bytes';
import type { Count } from '../../engine/formats/count';
import { posixRegex } from '../../engine/arguments/posix-regex';
import { filesBelow } from '../core/folders';
import type { ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { parseCount } from './arguments';
import type { MergeOptions } from './merge-options';

export interface WeightedInput {
  readonly path: string;
  readonly weight: Count;
}

/** Lists the inputs, replacing each folder with all the files below it. */
export function inputsOf(context: ToolContext, options: MergeOptions): WeightedInput[] {
  const listed = options.values('input-files').flatMap((list) => significantLines(context, list).map(toText));
  const given = [
    ...options.positionals.map((path) => ({ path, weight: 1 })),
    ...options.values('weighted-input').map(parseWeighted),
    ...listed.map((line) => (line.includes(',') ? parseWeighted(line) : { path: line, weight: 1 })),
  ];
  const expand = ({ path, weight }: WeightedInput): WeightedInput[] => {
    if (path === '-') return [{ path, weight }];
    // Opening a missing file throws with the reason. A missing input is fatal in every failure mode.
    if (!context.files.stat(path)) context.open(path);
    return filesBelow(context.files, path).map((file) => ({ path: file, weight }));
  };
  const inputs = given.flatMap(expand);
  if (inputs.length === 0) throw new UsageError('no input files specified');
  return inputs;
}

/** Adds each input, warns about each bad one, and returns the number of bad inputs. */
export function addInputs(
  context: ToolContext,
  inputs: readonly WeightedInput[],
  add: (source: ByteSource, weight: Count) => void,
): number {
  let skipped = 0;
  for (const { path, weight } of inputs) {
    const failure = attempt(() => {
      const source = context.open(path);
      // A process that was killed leaves an empty file, which must not fail a build.
      if (source.size === 0) context.warn(`${path}: the file is empty, and adds nothing`);
      else add(source, weight);
    });
    if (!(failure instanceof InputError)) continue;
    context.warn(failure.message);
    skipped++;
  }
  return skipped;
}

export function applyFailureMode(context: ToolContext, options: MergeOptions, skipped: number, total: number): void {
  if (skipped === 0) return;
  const mode = options.value('failure-mode') ?? 'any';
  const tally = `${skipped} of ${total} inputs`;
  if (mode !== 'warn' && skipped === total) throw new UsageError('no profile can be merged');
  if (mode === 'any')
    throw new UsageError(`nothing was written, since ${tally} cannot be merged; --failure-mode=all merges the rest`);
  context.warn(`skipped ${tally}`);
}

export function renamesOf(context: ToolContext, options: MergeOptions): Map<ByteString, ByteString> | undefined {
  const file = options.value('remapping-file');
  if (file === undefined) return undefined;
  return new Map(
    significantLines(context, file).map((line) => {
      const words = line.split(/[ \t]+/);
      if (words.length !== 2) throw new InputError({ file }, `expected 'OLD NEW', but found '${toText(line)}'`);
      return [words[0], words[1]];
    }),
  );
}

/** Returns undefined if every function is kept. */
export function nameFilterOf(
  options: MergeOptions,
  encodeName = (pattern: string) => pattern,
): ((name: ByteString) => boolean) | undefined {
  const [wanted, unwanted] = [options.value('function'), options.value('no-function')].map((pattern) =>
    pattern ? posixRegex(encodeName(pattern)) : undefined,
  );
  return (wanted ?? unwanted) && ((name) => (wanted?.test(name) ?? true) && !unwanted?.test(name));
}

export function significantLines(context: ToolContext, path: string): ByteString[] {
  return readNameList(context.open(path), (message) => context.warn(message))
    .map(trimBlanks)
    .filter((line) => line !== '' && !line.startsWith('#'));
}

function parseWeighted(text: string): WeightedInput {
  const [, digits = '', path] = /^([^,]*),(.+)$/s.exec(text) ?? [];
  const weight = parseCount(digits);
  if (!weight) throw new UsageError(`expected WEIGHT,FILE with a weight of 1 or more, but found '${text}'`);
  return { path, weight };
}
