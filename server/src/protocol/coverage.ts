import type { NoParams, Notification, Range, Request } from './message';

/**
 * One file's coverage, or null where no paired binary covers it. For an open document, positions are those of its
 * current text. Counts above 2^53 are rounded here; the hover prints them exactly.
 */
export const fileCoverageRequest: Request<{ uri: string; names?: boolean }, FileCoverage | null> = {
  method: 'binlens/fileCoverage',
};

/** Totals for every covered file in the workspace. It is slow on a large build, so it yields and can be cancelled. */
export const coverageSummaryRequest: Request<NoParams, CoverageSummary> = { method: 'binlens/coverageSummary' };

/** From the server: artifacts, problems or counts have changed, so ask again for whatever is shown. */
export const coverageChangedNotification: Notification<NoParams> = { method: 'binlens/coverageChanged' };

/** From the client: while hidden, the server offers no coverage hovers, inlay hints or code lenses. */
export const coverageVisibilityNotification: Notification<{ visible: boolean }> = {
  method: 'binlens/coverageVisibility',
};

/** Lists the workspace's profiles, `.gcda` files and tracefiles, whether in use or not. */
export const coverageDataRequest: Request<NoParams, CoverageData> = { method: 'binlens/coverageData' };

/** Limits coverage to these data files. With null, all are used, including those that appear later. */
export const chooseProfilesRequest: Request<{ paths: readonly string[] | null }, null> = {
  method: 'binlens/chooseProfiles',
};

/** The arguments with which `binlens cov` reads what the editor is showing. */
export const coverageArgumentsRequest: Request<NoParams, string[]> = { method: 'binlens/coverageArguments' };

/** The coverage of the lines that differ from a git commit. It runs the user's `git`. */
export const changedCoverageRequest: Request<{ revision: string }, ChangedCoverage> = {
  method: 'binlens/changedCoverage',
};

export interface CoverageData {
  /** Whether the user has chosen some of the files, so that the others are not used. */
  readonly isNarrowed: boolean;
  readonly files: readonly {
    readonly path: string;
    readonly description: string;
    /** Milliseconds since 1970. */
    readonly modified: number;
    /** Whether a program wrote the file when it ran, unlike a merged profile or a tracefile. */
    readonly isFromRun: boolean;
    readonly isChosen: boolean;
  }[];
}

export interface ChangedCoverage {
  /** Changed files that have coverage, and changed lines that hold code. */
  readonly files: readonly {
    readonly uri: string;
    readonly lines: Tally;
    readonly uncovered: readonly { readonly line: number; readonly text: string }[];
    /** Whether the file was edited since the build, so that some changed lines have no counts. */
    readonly stale: boolean;
  }[];
}

export interface FileCoverage {
  /** The binary, object or tracefile that the counts come from, for display. */
  readonly origin: string;
  /** Lines that hold code, in order. Those edited since the build are in `editedLines` instead. */
  readonly lines: readonly LineCoverage[];
  /** Whether the text differs from what was built. */
  readonly stale: boolean;
  /** Why the coverage is stale, and how to update it. */
  readonly staleReason?: string;
  /**
   * False where the built text is unknown, as when the file changed before it was first opened. The marks then stand
   * on the recorded line numbers, which may have moved.
   */
  readonly aligned: boolean;
  /** The version of the open document that the positions refer to. */
  readonly version?: number;
  readonly editedLines: readonly number[];
  /** The exact ranges of code that never ran, in order. */
  readonly uncovered: readonly Range[];
  readonly branches: readonly BranchCoverage[];
  readonly functions: readonly FunctionCoverage[];
  /** The totals of the source as it was built. Edits do not change them. */
  readonly totals: CoverageTotals;
}

export interface LineCoverage {
  readonly line: number;
  readonly count: number;
  /** `partial`: the line ran, but some code on it, or some outcome of a branch on it, did not. */
  readonly state: 'covered' | 'partial' | 'uncovered';
  /** A count on this line came out negative and was clamped to 0. */
  readonly unreliable?: true;
}

export interface BranchCoverage {
  /** The condition, or the use of the macro that holds it. */
  readonly range: Range;
  /** Null for an outcome that the compiler ruled out. */
  readonly trueCount: number | null;
  readonly falseCount: number | null;
}

/** A function as written, with its instantiations added together. */
export interface FunctionCoverage {
  readonly range: Range;
  readonly count: number;
  readonly instantiations: number;
  /** The demangled name. It is present only if the request has `names: true`, since finding names takes time. */
  readonly name?: string;
}

export interface Tally {
  readonly covered: number;
  readonly total: number;
}

export interface CoverageTotals {
  readonly lines: Tally;
  readonly branches: Tally;
  readonly functions: Tally;
}

export interface CoverageSummary {
  readonly files: readonly { readonly uri: string; readonly totals: CoverageTotals }[];
}
