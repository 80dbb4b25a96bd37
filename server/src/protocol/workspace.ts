import type { NoParams, Request } from './message';

/** What went wrong in discovery. It waits for discovery to finish. */
export const statusRequest: Request<NoParams, Status> = { method: 'binlens/status' };

/** Everything that discovery found, for the Artifacts view. It waits for discovery to finish. */
export const artifactsRequest: Request<NoParams, Artifacts> = { method: 'binlens/artifacts' };

/** Forgets what is cached, searches the workspace again, and answers when that is done. */
export const reloadRequest: Request<NoParams, null> = { method: 'binlens/reload' };

export interface Status {
  readonly problems: readonly Problem[];
  /** How many binaries and profiles contribute to the coverage shown. */
  readonly binaries: number;
  readonly profiles: number;
}

/** Paths in this file are those of the server's file system. */
export interface Problem {
  readonly path: string;
  /** Plain text: the cause, then the step that mends it. */
  readonly message: string;
  /**
   * `skipped`: a file or folder that could not be read, or a profile that was left out.
   * `unused`: a profile that nothing is missing without: one of `-fprofile-generate`, or one that a later run supersedes.
   * `unmatched`: a recorded source path with no file to show it on. `notice`: anything else worth knowing.
   */
  readonly kind: 'skipped' | 'unused' | 'unmatched' | 'notice';
}

export interface Artifacts {
  readonly binaries: readonly BinaryArtifact[];
  /** The profiles in use. Those left out are in `problems`. */
  readonly profiles: readonly ProfileArtifact[];
  readonly problems: readonly Problem[];
}

export interface BinaryArtifact {
  readonly path: string;
  /** For display: `elf64-x86-64, coverage mapping version 7`. */
  readonly description: string;
  readonly buildId?: string;
  /** Undefined for gcov's notes and for a tracefile. */
  readonly functions?: number;
  readonly sourceFiles: number;
  /** Empty where the program has not been run. */
  readonly profiles: readonly { readonly path: string; readonly pairedBy: PairedBy }[];
}

export type PairedBy = 'build ID' | 'function hashes' | 'settings' | 'stamp' | 'itself';

export interface ProfileArtifact {
  readonly path: string;
  /** For display: `raw profile, version 10`. */
  readonly description: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
}
