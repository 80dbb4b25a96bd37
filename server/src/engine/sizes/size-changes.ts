import type { ByteString } from '../bytes';
import { getOrCreate } from '../collections/maps';
import type { SizePart } from './size-parts';

export interface SizeChange {
  readonly region: ByteString;
  /** This is undefined for a whole region, and for the bytes of a region that belong to no symbol. */
  readonly symbol: ByteString | undefined;
  /** A size is undefined if that build lacks the symbol or region. */
  before: number | undefined;
  after: number | undefined;
}

/** What differs between builds of one function: Rust's hash, and the suffix that LTO gives a local name. */
const UNSTABLE_NAME_PARTS = /17h[\da-f]{16}(?=E)|\.llvm\.\d+$/g;

/** Lists everything in either build, largest change first. The changes add up to the change in total size. */
export function sizeChanges(
  before: readonly SizePart[],
  after: readonly SizePart[],
  by: 'section' | 'symbol',
): SizeChange[] {
  const changes = new Map<string, SizeChange>();
  const add = (side: 'before' | 'after', { region, size, ...part }: SizePart): void => {
    const symbol = by === 'symbol' ? part.symbol : undefined;
    const key = symbol === undefined ? region : `${region}\0${symbol.replace(UNSTABLE_NAME_PARTS, '')}`;
    const change = getOrCreate(changes, key, () => ({ region, symbol, before: undefined, after: undefined }));
    change[side] = (change[side] ?? 0) + size;
  };
  for (const part of after) add('after', part);
  for (const part of before) add('before', part);
  return [...changes.values()].sort((a, b) => Math.abs(growthOf(b)) - Math.abs(growthOf(a)));
}

export function growthOf({ before = 0, after = 0 }: SizeChange): number {
  return after - before;
}
