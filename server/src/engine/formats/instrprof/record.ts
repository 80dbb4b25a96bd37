import { asByteString, type ByteString } from '../../bytes';
import type { Count } from '../count';
import { hashOfName } from './function-keys';
import type { ValueProfile } from './values';

/** Everything that a profile records about one function. */
export interface FunctionRecord {
  readonly name: ByteString;
  readonly nameHash: bigint;
  /** The structural hash of the function's control flow. */
  readonly hash: bigint;
  counters: Count[];
  bitmap: Uint8Array | undefined;
  values: ValueProfile | undefined;
}

/** The functions of one run, as hashes of their names, in the order of their first calls. */
export interface TemporalTrace {
  readonly weight: bigint;
  readonly functions: readonly bigint[];
}

export interface TraceSample {
  /** How many traces `kept` was drawn from. */
  readonly seen: number;
  readonly kept: readonly TemporalTrace[];
}

/** A whole decoded profile, in the form that is shown, compared and written. */
export interface RecordSet {
  readonly variant: number;
  readonly records: readonly FunctionRecord[];
  readonly buildIds: readonly string[];
  readonly vtableNames: readonly ByteString[];
  readonly traces: TraceSample;
}

export const NO_TRACES: TraceSample = { seen: 0, kept: [] };

/** A first counter with one of these values marks a function that a sample profile found hot or warm. */
export const PseudoCount = { Hot: 2n ** 64n - 1n, Warm: 2n ** 64n - 2n } as const;

const CONTEXT_SENSITIVE_BIT = 1n << 60n;

export function pseudoCountOf({ counters }: FunctionRecord): keyof typeof PseudoCount | undefined {
  if (typeof counters[0] !== 'bigint') return undefined;
  return counters[0] === PseudoCount.Hot ? 'Hot' : counters[0] === PseudoCount.Warm ? 'Warm' : undefined;
}

export function isContextSensitive({ hash }: FunctionRecord): boolean {
  return (hash & CONTEXT_SENSITIVE_BIT) !== 0n;
}

/** The names of the functions and vtables, by their hashes. */
export function namesByHash({ records, vtableNames }: RecordSet): Map<bigint, ByteString> {
  const names = new Map(vtableNames.map((name) => [hashOfName(name), name]));
  for (const { nameHash, name } of records) names.set(nameHash, name);
  return names;
}

/** A local function's name starts with its file and `;`. The front end, and LLVM before version 17, use `:`. */
export function splitFileName(name: ByteString): { file: ByteString | undefined; symbol: ByteString } {
  const match = /^([^;]*);(.*)$/s.exec(name) ?? /^(.*\.\w+|<unknown>):(.*)$/s.exec(name);
  const [, file, symbol = name] = match?.map(asByteString) ?? [];
  return { file, symbol };
}
