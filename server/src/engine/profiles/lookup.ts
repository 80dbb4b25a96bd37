import type { Cursor } from '../bytes/cursor';
import { type FunctionKeys, NO_ROW } from '../formats/instrprof/function-keys';
import { type FunctionProfile, profileOf, type ProfileSum } from './profile-sum';

export { NO_ROW as NO_RECORD };

/** Finds functions' data in a merged profile. A function is given as a row of `keys`. */
export interface ProfileLookup {
  /** The record that has all of the function's data, where one is quickly found. Otherwise `NO_RECORD`. */
  find(keys: FunctionKeys, row: number): number;
  /** The function's data, wherever it lies. */
  profileOf(keys: FunctionKeys, row: number): FunctionProfile | undefined;
  /** Whether the profile has the function's name, but only with other control flow. */
  isMismatched(keys: FunctionKeys, row: number): boolean;
  profileAt(record: number): FunctionProfile;
  /** A record's only counter, where that is all its data and fits in 32 bits. Otherwise 0. */
  singleCounter(record: number): number;
  hasSameData(record: number, other: number): boolean;
  /** Where the profile has its names as they are, which are quicker to read than a binary's. */
  readonly names?: RecordNames;
}

export interface RecordNames {
  readonly cursor: Cursor;
  nameStart(record: number): number;
  nameEnd(record: number): number;
}

/** Any profiles, read whole and added up. Records are the rows of the only sum, so several sums have none. */
export class SumLookup implements ProfileLookup {
  constructor(private readonly sums: readonly ProfileSum[]) {}

  find(keys: FunctionKeys, row: number): number {
    return this.sums.length === 1 ? this.sums[0].functions.keys.findOnly(keys, row) : NO_ROW;
  }

  profileOf(keys: FunctionKeys, row: number): FunctionProfile | undefined {
    return profileOf(this.sums, keys, row);
  }

  isMismatched(keys: FunctionKeys, row: number): boolean {
    let hasOtherHash = false;
    for (const { functions } of this.sums) {
      const table = functions.keys;
      for (let other = table.findByName(keys, row); other !== NO_ROW; other = table.previousWithName(other)) {
        if (table.hasSameHash(other, keys, row)) return false;
        hasOtherHash ||= keys.isOfSameKind(row, table.hashHigh(other));
      }
    }
    return hasOtherHash;
  }

  profileAt(record: number): FunctionProfile {
    return this.sums[0].profileAt(record);
  }

  singleCounter(record: number): number {
    return this.sums[0].loneCounter(record);
  }

  hasSameData(record: number, other: number): boolean {
    return this.sums[0].hasSameData(record, other);
  }
}
