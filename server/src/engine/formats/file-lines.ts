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
  return { lines: new Map(), branches: new Map(), functions: new Map() };
}
