import type { Request } from './message';

export const MERGE_PROFILES_COMMAND = 'binlens.profile.merge';
export const COMPARE_PROFILES_COMMAND = 'binlens.profile.compare';

export interface WeightedProfile {
  readonly path: string;
  /** A whole number from 1. */
  readonly weight: number;
}

export interface MergeParams {
  readonly inputs: readonly WeightedProfile[];
  readonly output: string;
}

/** Merges instrumentation profiles or sample profiles. After a failure or a cancellation, the output is unchanged. */
export const mergeProfilesRequest: Request<MergeParams, { warnings: string[] }> = { method: 'binlens/profiles/merge' };
