// What the server and its ranking thread send each other.
import type { ByteString } from '../../engine/bytes';
import type { Ranking } from '../../engine/hotness/ranking';
import type { BuiltText } from '../sources/built-texts';

export type Job =
  | { readonly kind: 'profiles'; readonly binary: BinaryName; readonly profiles: readonly ProfileName[] }
  | { readonly kind: 'ir'; readonly file: string }
  | { readonly kind: 'gcov'; readonly objects: readonly { notes: string; counts: readonly string[] }[] }
  /** A sample profile, and the binaries that it may be from. */
  | { readonly kind: 'samples'; readonly profile: string; readonly candidates: readonly string[] };

export interface BinaryName {
  readonly path: string;
  /** The slice of a universal binary. */
  readonly architecture: string | undefined;
}

/** One module's profile. A raw file holds one for the program and one for each of its libraries. */
export interface ProfileName {
  readonly path: string;
  readonly index: number;
}

/** What the thread needs to know of the workspace. */
export interface WorkspaceSnapshot {
  readonly files: readonly string[];
  readonly builtTexts: readonly BuiltText[];
}

export interface JobResult {
  readonly programs: readonly RankedProgram[];
  /** Why something was not ranked. Each names its file. */
  readonly problems: readonly string[];
}

/** What a job looked at. Its result holds for as long as all this stays the same. */
export interface JobReads {
  /** The version of each file whose content matters, or undefined where there was no file. */
  readonly versions: Map<string, string | undefined>;
  /** Whether each of these paths led to a file. */
  readonly existence: Map<string, boolean>;
  /** The names that were searched for, and the files found. */
  readonly searches: [names: readonly string[], files: readonly string[]][];
}

export interface RankedProgram {
  readonly path: string;
  readonly name: string;
  /** Without the functions and loops below `MIN_SHARE`. */
  readonly ranking: Ranking;
  /** By recorded path, the files that were found and hold some of what is ranked. */
  readonly sources: ReadonlyMap<ByteString, BuiltText>;
}

/** The lowest threshold that the editor offers. */
export const MIN_SHARE = 0.0001;
