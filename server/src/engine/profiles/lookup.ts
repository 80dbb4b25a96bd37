import type { Cursor } from '../bytes';
import { type FunctionKeys, NO_ROW } from '../formats/instrprof/function-keys';
import { type FunctionProfile, profileOf, type ProfileSum } from './profile-sum';

export { NO_ROW as NO_RECORD };

/** Finds functions' data in a merged profile. A function is given as a row of `keys`. */
export interface ProfileLookup {
  readonly isSingleByte: boolean;
  /** Returns the record that has all of the function's data if it can be found quickly, and otherwise `NO_RECORD`. */
  find(keys: FunctionKeys, row: number): number;
  /** Returns the function's data, even if `find` cannot locate it. */
  profileOf(keys: FunctionKeys, row: number): FunctionProfile | undefined;
  /** Whether the profile has the function's name, but only with a different control-flow hash. */
  isMismatched(keys: FunctionKeys, row: number): boolean;
  profileAt(record: number): FunctionProfile;
  /** Returns a record's counter if that is its only data and fits in 32 bits, and otherwise 0. */
  singleCounter(record: number): number;
  hasSameData(record: number, other: number): boolean;
  /** Present if the profile stores names uncompressed, which makes them faster to read than a binary's. */
  readonly names?: RecordNames;
}

export interface RecordNames {
  readonly cursor: Cursor;
  nameStart(record: number): number;
  nameEnd(record: number): number;
}

/** Searches profiles that were read whole and summed. A record is a row of the sum, so several sums have no records. */
export class SumLookup implements ProfileLookup {
  constructor(private readonly sums: readonly ProfileSum[]) {}

  get isSingleByte(): boolean {
    return this.sums.some(({ isSingleByte }) => isSingleByte);
  }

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
    return this.sums[0].singleCounter(record);
  }

  hasSameData(record: number, other: number): boolean {
    return this.sums[0].hasSameData(record, other);
  }
}
