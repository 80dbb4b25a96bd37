// What every source of counts is turned into, and all that `rank` needs.
import type { ByteString } from '../bytes/byte-string';

export type Unit = 'IR instructions' | 'machine instructions' | 'regions' | 'lines' | 'counted blocks' | 'samples';

export interface Program {
  readonly unit: Unit;
  /** Whether the work is counted, and not estimated. */
  readonly isExact: boolean;
  /** The functions that ran. */
  readonly functions: readonly ProfiledFunction[];
  /** What is missing from the figures, and how to get it. Whole sentences. */
  readonly notes: readonly string[];
}

/** Lines and columns count from 1, columns in bytes. A column of 0 is unknown. */
export interface Place {
  readonly file: ByteString;
  readonly line: number;
  readonly column: number;
}

/** One function, or one instantiation of a template. */
export interface ProfiledFunction {
  /** Mangled. */
  readonly name: ByteString;
  readonly place: Place | undefined;
  /** Undefined where the profile does not say. */
  readonly invocations: number | undefined;
  readonly runs: InstructionRun[];
  readonly loops: ProfiledLoop[];
  readonly branches: ProfiledBranch[];
}

/** Instructions of one block that stand on one line, or that never ran. */
export interface InstructionRun {
  /** Its number among the blocks of the compiled function. */
  readonly block: number;
  readonly file: ByteString | undefined;
  readonly line: number;
  size: number;
  /** How often it ran. */
  count: number;
  /** The innermost. */
  readonly loop: ProfiledLoop | undefined;
  calls: ProfiledCall[] | undefined;
}

export interface ProfiledCall {
  /** `external` is a function without counts, and `indirect` one that is not known. */
  readonly callee: ProfiledFunction | 'external' | 'indirect';
  count: number;
}

export interface ProfiledLoop {
  /** Of its keyword. */
  readonly place: Place | undefined;
  readonly endLine: number;
  readonly parent: ProfiledLoop | undefined;
  readonly invocations: number;
  /** How often its body started. */
  readonly iterations: number;
  readonly areCountsExact: boolean;
}

export interface ProfiledBranch {
  /** Where its condition ends, or failing that, any place in it. */
  readonly place: Place;
  /** How often each way was taken. Of two ways, the first is that of a true condition. */
  readonly counts: readonly number[];
}

export function newProfiledFunction(
  name: ByteString,
  place: Place | undefined,
  invocations: number | undefined,
): ProfiledFunction {
  return { name, place, invocations, runs: [], loops: [], branches: [] };
}

/** Adds instructions to a routine, as part of its last piece where they continue it. */
export function addInstructionRun({ runs }: ProfiledFunction, run: InstructionRun): InstructionRun {
  const last = runs.at(-1);
  const continues =
    last?.block === run.block &&
    (run.count === 0 || (last.line === run.line && last.file === run.file)) &&
    last.loop === run.loop &&
    last.count === run.count;
  if (continues) last.size += run.size;
  else runs.push(run);
  return continues ? last : run;
}

/** One that never ran is left out. Most pieces have one call at most, and a list that has grown keeps room for many. */
export function addCall(run: InstructionRun, call: ProfiledCall): void {
  if (call.count === 0) return;
  if (run.calls) run.calls.push(call);
  else run.calls = [call];
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
