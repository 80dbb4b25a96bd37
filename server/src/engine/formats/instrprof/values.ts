import { alignUp, type ByteString, type ByteWriter, type Cursor } from '../../bytes';
import { type Count, countOf } from '../count';

export const ValueKind = { CallTarget: 0, MemorySize: 1, Vtable: 2 } as const;
export const VALUE_KINDS: readonly number[] = Object.values(ValueKind);
/** A site's length is stored in a byte. */
export const MAX_VALUES_PER_SITE = 255;
/** Text profiles write this for a target that has no name. */
export const UNKNOWN_TARGET = '** External Symbol **';

export interface ValueCount {
  /** A size, or the hash of a function's or a vtable's name. The hash is 0 for a target outside the profile. */
  readonly value: bigint;
  readonly count: Count;
  /** The target's name, which only text profiles store. */
  readonly name?: ByteString;
}

/** The values that one instrumented instruction saw. */
export type ValueSite = ValueCount[];
/** A function's sites, by `ValueKind`. */
export type ValueProfile = ValueSite[][];

export function emptyValueProfile(): ValueProfile {
  return VALUE_KINDS.map(() => []);
}

/** A function's value profile starts with its own size, in raw and indexed profiles alike. */
export function skipValueProfile(cursor: Cursor): void {
  cursor.skip(readSize(cursor) - 4);
}

/** `resolve` turns the addresses of a raw profile into hashes of names. */
export function readValueProfile(outer: Cursor, resolve?: (kind: number, value: bigint) => bigint): ValueProfile {
  const size = readSize(outer);
  let kinds = outer.u32();
  const cursor = outer.sub(size - 8, 'value profile');
  const profile = emptyValueProfile();
  for (; kinds > 0; kinds--) {
    const kind = cursor.u32();
    if (kind >= profile.length) throw cursor.error(`unknown kind of value ${kind}`);
    const lengths = cursor.take(cursor.u32());
    cursor.align(8);
    profile[kind] = Array.from(lengths, (length) => {
      const site: ValueSite = [];
      while (site.length < length) {
        const value = cursor.u64();
        site.push({ value: resolve ? resolve(kind, value) : value, count: countOf(cursor.u64()) });
      }
      return site;
    });
  }
  return profile;
}

export function writeValueProfile(writer: ByteWriter, profile: ValueProfile): void {
  const kinds = [...profile.entries()].filter(([, sites]) => sites.length > 0);
  const sizeOf = (sites: ValueSite[]): number =>
    sites.reduce((size, site) => size + 16 * site.length, 8 + alignUp(sites.length, 8));
  writer.u32(kinds.reduce((size, [, sites]) => size + sizeOf(sites), 8)).u32(kinds.length);
  for (const [kind, sites] of kinds) {
    writer.u32(kind).u32(sites.length);
    for (const site of sites) writer.u8(site.length);
    writer.zeros(alignUp(sites.length, 8) - sites.length);
    for (const site of sites) for (const { value, count } of site) writer.u64(value).u64(BigInt(count));
  }
}

function readSize(cursor: Cursor): number {
  const size = cursor.u32();
  if (size < 8 || size % 8 !== 0) throw cursor.error(`a value profile cannot be ${size} bytes long`);
  return size;
}
