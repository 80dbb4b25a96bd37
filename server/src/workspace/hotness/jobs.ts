// What the server and its ranking thread send each other.
import type { ByteString } from '../../engine/bytes/byte-string';
import type { Ranking } from '../../engine/hotness/ranking';
import type { SourceText } from '../sources/freshness';

export type Job =
  | { readonly kind: 'coverage'; readonly binary: string; readonly profiles: readonly string[] }
  | { readonly kind: 'ir'; readonly file: string }
  | { readonly kind: 'gcov'; readonly objects: readonly { notes: string; counts: readonly string[] }[] }
  /** Profiles of `-fprofile-generate`, and the files among which their binaries may be. */
  | { readonly kind: 'counters'; readonly profiles: readonly string[]; readonly candidates: readonly string[] }
  | { readonly kind: 'samples'; readonly profile: string; readonly candidates: readonly string[] };

export interface JobResult {
  readonly programs: readonly RankedProgram[];
  /** Why something was not ranked. Each names its file. */
  readonly problems: readonly string[];
}

export interface RankedProgram {
  readonly path: string;
  readonly name: string;
  /** Without the functions and loops below `SMALLEST_SHARE`. */
  readonly ranking: Ranking;
  /** By recorded path, the files that were found and hold some of what is ranked. */
  readonly sources: ReadonlyMap<ByteString, { readonly path: string; readonly text: SourceText }>;
}

/** The lowest threshold that the editor offers. */
export const SMALLEST_SHARE = 0.0001;
