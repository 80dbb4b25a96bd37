// The measures of one program. They are plain data, so that they can be passed between threads.
import type { ByteString } from '../bytes';
import type { ProfiledPlace, WorkUnit } from './program';

export interface Ranking {
  readonly unit: WorkUnit;
  /** Whether self and total are counted, and not estimated. */
  readonly isExact: boolean;
  /** These two measures are summed over the functions that ran. */
  readonly static: number;
  readonly total: number;
  /** The functions, loops and cycles are each sorted with the hottest first. */
  readonly functions: readonly HotFunction[];
  readonly loops: readonly HotLoop[];
  readonly cycles: readonly HotCycle[];
  readonly files: ReadonlyMap<ByteString, HotFile>;
  readonly notes: readonly string[];
}

/** The work done by a function, loop, block or line, in the ranking's unit. */
export interface WorkMeasures {
  /** The number of instructions in the code. */
  static: number;
  /** The number of instructions executed in the code itself. */
  self: number;
  /** The number of instructions executed in the code and in its callees. */
  total: number;
  /** `total` as a fraction of the program's total, from 0 to 1. */
  coverage: number;
  /** The calls whose work is missing from `total`, because the callee has no counts or is unknown. */
  externalCalls: number;
  indirectCalls: number;
}

export interface HotFunction extends WorkMeasures {
  /** The mangled name. */
  readonly name: ByteString;
  readonly place: ProfiledPlace | undefined;
  readonly invocations: number | undefined;
  /** Every member of a cycle has the cycle's total. */
  readonly cycle: HotCycle | undefined;
  readonly blocks: HotBlock[] | undefined;
}

export interface HotBlock extends WorkMeasures {
  readonly block: number;
  readonly line: number;
  readonly invocations: number;
  readonly calls: HotCall[];
}

/** A call instruction. For any other instruction, self and total both equal the block's invocations. */
export interface HotCall {
  readonly line: number;
  readonly callee: ByteString | undefined;
  readonly invocations: number;
  readonly total: number;
}

/** A loop as it is written, over all instantiations and inlined copies. */
export interface HotLoop extends WorkMeasures {
  readonly place: ProfiledPlace | undefined;
  readonly endLine: number;
  /** The mangled name of the function that holds its busiest copy. */
  function: ByteString;
  /** The loop around the busiest copy. */
  parent: HotLoop | undefined;
  copies: number;
  invocations: number;
  iterations: number;
  areCountsExact: boolean;
}

export interface HotCycle extends WorkMeasures {
  readonly members: readonly ByteString[];
  /** The number of calls into the cycle from outside. */
  readonly invocations: number;
}

export interface HotFile {
  readonly lines: Map<number, WorkMeasures>;
  /** The branches, keyed by `placeOf`. */
  readonly branches: Map<number, HotBranch>;
}

export interface HotBranch {
  readonly line: number;
  readonly column: number;
  /** The count of each outcome. */
  readonly counts: number[];
}

export interface LoopAverages {
  readonly iterationsPerInvocation: number;
  readonly totalPerInvocation: number;
  readonly totalPerIteration: number;
}

export function averagesOf({ invocations, iterations, total }: HotLoop): LoopAverages {
  const ratio = (whole: number, parts: number): number => (parts === 0 ? 0 : whole / parts);
  return {
    iterationsPerInvocation: ratio(iterations, invocations),
    totalPerInvocation: ratio(total, invocations),
    totalPerIteration: ratio(total, iterations),
  };
}

/** Returns the nesting depth, which is 1 for an outermost loop. */
export function depthOf(loop: HotLoop): number {
  let depth = 1;
  for (let outer = loop.parent; outer; outer = outer.parent) depth++;
  return depth;
}

export function noMeasures(): WorkMeasures {
  return { static: 0, self: 0, total: 0, coverage: 0, externalCalls: 0, indirectCalls: 0 };
}

export function addMeasures(whole: WorkMeasures, part: WorkMeasures): void {
  whole.static += part.static;
  whole.self += part.self;
  whole.total += part.total;
  whole.externalCalls += part.externalCalls;
  whole.indirectCalls += part.indirectCalls;
}
