import { type ByteSource, type ByteString, Cursor } from '../../bytes';
import { checkDepth, entryOf } from './binary';
import {
  emptySampleProfile,
  functionIn,
  FunctionSamples,
  type LineLocation,
  type SampleProfile,
  saturated,
} from './profile';

const MAGIC = 'adcg';
const VERSION = '*704';
const Tag = { Names: 0xaa000000, Functions: 0xac000000 } as const;
const INDIRECT_CALL_HISTOGRAM = 7;

export function isGccSampleProfile(head: Buffer): boolean {
  return head.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** Reads what AutoFDO's `create_gcov` writes. */
export function readGccSampleProfile(source: ByteSource): SampleProfile {
  const cursor = Cursor.over(source, 0, source.size, 'GCC sample profile').skip(MAGIC.length);
  if (cursor.string(VERSION.length) !== VERSION)
    throw cursor.error("only version 407* of GCC's AutoFDO format is read");
  const names = Array.from(
    { length: startSection(cursor.skip(4), Tag.Names) },
    () => cursor.string(4 * cursor.u32()).split('\0', 1)[0],
  );
  const profile = emptySampleProfile();
  for (let left = startSection(cursor, Tag.Functions); left > 0; left--) {
    const head = cursor.u64();
    const known = functionIn(profile, entryOf(names, cursor, cursor.u32()));
    known.head = saturated(known.head + head);
    // Aliases of one function repeat its samples.
    readBody(cursor, names, known.total > 0n ? new FunctionSamples(known.name) : known, 0);
  }
  return profile;
}

/** Reads a section's header, and returns the number of its items. */
function startSection(cursor: Cursor, tag: number): number {
  if (cursor.u32() !== tag) throw cursor.error(`expected the section with tag 0x${tag.toString(16)}`);
  return cursor.checkCount(cursor.skip(4).u32(), 4, 'items');
}

/** The format stores no totals, so this returns the number of samples read, which each caller adds to its total. */
function readBody(cursor: Cursor, names: readonly ByteString[], samples: FunctionSamples, depth: number): bigint {
  checkDepth(cursor, depth);
  let [lines, calls, total] = [cursor.u32(), cursor.u32(), 0n];
  for (; lines > 0; lines--) {
    const at = readLocation(cursor);
    let targets = cursor.u32();
    const count = cursor.u64();
    samples.addSamples(at, count);
    total += count;
    for (; targets > 0; targets--) {
      if (cursor.u32() !== INDIRECT_CALL_HISTOGRAM) throw cursor.error('a histogram is not one of call targets');
      samples.addTarget(at, entryOf(names, cursor, cursor.size64()), cursor.u64());
    }
  }
  for (; calls > 0; calls--) {
    const callee = samples.callee(readLocation(cursor), entryOf(names, cursor, cursor.u32()));
    total += readBody(cursor, names, callee, depth + 1);
  }
  samples.total = saturated(samples.total + total);
  return total;
}

function readLocation(cursor: Cursor): LineLocation {
  return { discriminator: cursor.u16(), offset: cursor.u16() };
}
