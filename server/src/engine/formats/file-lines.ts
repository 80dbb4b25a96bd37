import type { ByteString } from '../bytes/byte-string';
import type { Count } from './count';

/** One source file's coverage, from a format that knows lines but no columns: gcov's, or lcov's. */
export interface FileLines {
  /** The count of each line that holds code, by its number from 1. */
  readonly lines: Map<number, Count>;
  /** For each line that branches, how often each outcome was taken. */
  readonly branches: Map<number, Count[]>;
  /** By name. Each instantiation is a function of its own. */
  readonly functions: Map<ByteString, FunctionLines>;
}

export interface FunctionLines {
  readonly startLine: number;
  /** Undefined where the format does not say. */
  readonly endLine: number | undefined;
  readonly count: Count;
}

/** A file, or a pair of files, with line coverage for some sources. */
export interface LineCoverageSource {
  /** Where the compiler ran, if that is recorded. */
  readonly compilationFolder: ByteString | undefined;
  /** The sources, as recorded but joined to `compilationFolder`. This is quick. */
  sourcePaths(): readonly ByteString[];
  /** The work is done here, for this source alone. */
  linesOf(path: ByteString): FileLines;
}

export function emptyFileLines(): FileLines {
  return { lines: new Map(), branches: new Map(), functions: new Map() };
}
