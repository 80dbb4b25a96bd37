// The model that every source of counts is converted to, and the only input of `rank`.
import type { ByteString } from '../bytes';

export type WorkUnit = 'IR instructions' | 'machine instructions' | 'regions' | 'lines' | 'counted blocks' | 'samples';

export interface ProfiledProgram {
  readonly unit: WorkUnit;
  /** Whether the work is counted, and not estimated. */
  readonly isExact: boolean;
  /** The functions that ran. */
  readonly functions: readonly ProfiledFunction[];
  /** Whole sentences that say what is missing from the figures, and how to get it. */
  readonly notes: readonly string[];
}

/** Lines and columns count from 1, columns in bytes. A column of 0 is unknown. */
export interface ProfiledPlace {
  readonly file: ByteString;
  readonly line: number;
  readonly column: number;
}

/** One function, or one instantiation of a template. */
export interface ProfiledFunction {
  /** The mangled name. */
  readonly name: ByteString;
  readonly place: ProfiledPlace | undefined;
  /** Undefined where the profile does not say. */
  readonly invocations: number | undefined;
  readonly runs: InstructionRun[];
  readonly loops: ProfiledLoop[];
  readonly branches: ProfiledBranch[];
}

/** Consecutive instructions of one block that are on the same line, or that never ran. */
export interface InstructionRun {
  /** The index of the block within the compiled function. */
  readonly block: number;
  readonly file: ByteString | undefined;
  readonly line: number;
  size: number;
  /** The execution count of each instruction. */
  count: number;
  /** The innermost loop that contains the run. */
  readonly loop: ProfiledLoop | undefined;
  calls: ProfiledCall[] | undefined;
}

export interface ProfiledCall {
  /** `external` is a function without counts, and `indirect` one that is not known. */
  readonly callee: ProfiledFunction | 'external' | 'indirect';
  count: number;
}

export interface ProfiledLoop {
  /** The place of the loop's keyword. */
  readonly place: ProfiledPlace | undefined;
  readonly endLine: number;
  readonly parent: ProfiledLoop | undefined;
  readonly invocations: number;
  /** The number of times that the body started. */
  readonly iterations: number;
  readonly areCountsExact: boolean;
}

export interface ProfiledBranch {
  /** The end of the condition if that is known, and otherwise any place in it. */
  readonly place: ProfiledPlace;
  /** The count of each outcome. In a two-way branch, the true outcome comes first. */
  readonly counts: readonly number[];
}

export function newProfiledFunction(
  name: ByteString,
  place: ProfiledPlace | undefined,
  invocations: number | undefined,
): ProfiledFunction {
  return { name, place, invocations, runs: [], loops: [], branches: [] };
}

/** Adds instructions to a function, extending its last run if they continue it. */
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

/** Adds a call, unless it never ran. Most runs have at most one call, and `push` would reserve room for many. */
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
