// The measures of one program. All of it is plain data, so that it can pass between threads.
import type { ByteString } from '../bytes/byte-string';
import type { Place, Unit } from './program';

export interface Ranking {
  readonly unit: Unit;
  /** Whether self and total are counted, and not estimated. */
  readonly isExact: boolean;
  /** Over the functions that ran. */
  readonly static: number;
  readonly total: number;
  /** These three are sorted, the hottest first. */
  readonly functions: readonly HotFunction[];
  readonly loops: readonly HotLoop[];
  readonly cycles: readonly HotCycle[];
  readonly files: ReadonlyMap<ByteString, HotFile>;
  readonly notes: readonly string[];
}

/** Work is in the ranking's unit. */
export interface Measures {
  /** The instructions in it. */
  static: number;
  /** Those executed in it. */
  self: number;
  /** Those executed in it and in what it calls. */
  total: number;
  /** `total` over the program's, from 0 to 1. */
  coverage: number;
  /** Calls that it made, whose work is not in `total`: to functions without counts, and to unknown ones. */
  externalCalls: number;
  indirectCalls: number;
}

export interface HotFunction extends Measures {
  /** Mangled. */
  readonly name: ByteString;
  readonly place: Place | undefined;
  readonly invocations: number | undefined;
  /** Every member of a cycle has the cycle's total. */
  readonly cycle: HotCycle | undefined;
  readonly blocks: HotBlock[] | undefined;
}

export interface HotBlock extends Measures {
  readonly block: number;
  readonly line: number;
  readonly invocations: number;
  readonly calls: HotCall[];
}

/** Any other instruction has its block's invocations as its self and its total. */
export interface HotCall {
  readonly line: number;
  readonly callee: ByteString | undefined;
  readonly invocations: number;
  readonly total: number;
}

/** A loop as it is written, over all instantiations and inlined copies. */
export interface HotLoop extends Measures {
  readonly place: Place | undefined;
  readonly endLine: number;
  /** The mangled name of the function that holds its busiest copy. */
  function: ByteString;
  /** The loop around that copy. */
  parent: HotLoop | undefined;
  copies: number;
  invocations: number;
  iterations: number;
  areCountsExact: boolean;
}

export interface HotCycle extends Measures {
  readonly members: readonly ByteString[];
  /** Entries from outside. */
  readonly invocations: number;
}

export interface HotFile {
  readonly lines: Map<number, Measures>;
  /** By line and column, as `placeOf` joins them. */
  readonly branches: Map<number, HotBranch>;
}

export interface HotBranch {
  readonly line: number;
  readonly column: number;
  /** How often each way was taken. */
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

/** 1 for a loop that is in no other. */
export function depthOf(loop: HotLoop): number {
  let depth = 1;
  for (let outer = loop.parent; outer; outer = outer.parent) depth++;
  return depth;
}

export function noMeasures(): Measures {
  return { static: 0, self: 0, total: 0, coverage: 0, externalCalls: 0, indirectCalls: 0 };
}

export function addMeasures(whole: Measures, part: Measures): void {
  whole.static += part.static;
  whole.self += part.self;
  whole.total += part.total;
  whole.externalCalls += part.externalCalls;
  whole.indirectCalls += part.indirectCalls;
}
