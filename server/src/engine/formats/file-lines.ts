import type { ByteString } from '../bytes';
import type { Count } from './count';

/** One source file's coverage, from a format that knows lines but no columns: gcov's, or lcov's. */
export interface FileLines {
  /** The count of each line that holds code, by its number from 1. */
  readonly lines: Map<number, Count>;
  /** For each line that branches, how often each outcome was taken. */
  readonly branches: Map<number, Count[]>;
  /** The functions by name. Each instantiation counts as a separate function. */
  readonly functions: Map<ByteString, FunctionLines>;
  /** The decisions on each line, from GCC's condition coverage. */
  readonly decisions: Map<number, LineDecision[]>;
}

/** For each condition of a decision, whether it has decided the result by being true, and by being false. */
export type LineDecision = readonly ConditionOutcomes[];

export interface ConditionOutcomes {
  readonly whenTrue: boolean;
  readonly whenFalse: boolean;
}

export interface FunctionLines {
  readonly startLine: number;
  /** This is undefined if the format does not record it. */
  readonly endLine: number | undefined;
  readonly count: Count;
}

/** A file, or a pair of files, with line coverage for some sources. */
export interface LineCoverageSource {
  /** Where the compiler ran, if that is recorded. */
  readonly compilationFolder: ByteString | undefined;
  /** Returns the recorded source paths, joined to `compilationFolder`. This is cheap. */
  sourcePaths(): readonly ByteString[];
  /** Computes the coverage of one source file. This is where the cost lies. */
  linesOf(path: ByteString): FileLines;
}

export function emptyFileLines(): FileLines {
  return { lines: new Map(), branches: new Map(), functions: new Map(), decisions: new Map() };
}

/** Merges another instantiation's or object's decisions on a line into `known`. The nth of each size are the same. */
export function mergeLineDecisions(known: LineDecision[], more: readonly LineDecision[]): void {
  const nextOfSize = new Map<number, number>();
  for (const decision of more) {
    let at = nextOfSize.get(decision.length) ?? 0;
    while (at < known.length && known[at].length !== decision.length) at++;
    nextOfSize.set(decision.length, at + 1);
    known[at] = decision.map(({ whenTrue, whenFalse }, i) => ({
      whenTrue: whenTrue || known[at]?.[i].whenTrue === true,
      whenFalse: whenFalse || known[at]?.[i].whenFalse === true,
    }));
  }
}
