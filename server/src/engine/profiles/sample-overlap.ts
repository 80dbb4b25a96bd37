import { type ByteString, InputError } from '../bytes';
import { HOT_CUTOFF } from '../formats/profile-summary';
import { summarizeSamples } from '../formats/sampleprof/arithmetic';
import { contextOf, type FunctionSamples, type SampleProfile } from '../formats/sampleprof/profile';
import { checkSameKind, hashed } from './sample-merge';

/** How two collections overlap. They may be of samples, of functions or of blocks. */
export class Intersection {
  base = 0n;
  test = 0n;
  shared = 0n;
  /** What one side has in places that the other lacks altogether. */
  onlyInBase = 0n;
  onlyInTest = 0n;

  get union(): bigint {
    return this.base + this.test - this.shared;
  }

  /** Adds one place's amounts, each of which is undefined if that side lacks the place. */
  add(base: bigint | undefined, test: bigint | undefined): void {
    this.base += base ?? 0n;
    this.test += test ?? 0n;
    if (base === undefined) this.onlyInTest += test ?? 0n;
    else if (test === undefined) this.onlyInBase += base;
    else this.shared += base < test ? base : test;
  }

  count(isInBase: boolean, isInTest: boolean): void {
    this.add(isInBase ? 1n : undefined, isInTest ? 1n : undefined);
  }
}

export interface FunctionSampleOverlap {
  /** The name, or the calling context. */
  readonly name: ByteString;
  readonly isInBase: boolean;
  readonly samples: Intersection;
  /** From 0 to 1. It falls as the function's samples spread differently, and as its share of the program changes. */
  readonly similarity: number;
  readonly hottestTestBlock: bigint;
}

export interface SampleOverlap {
  /** The mean of the functions' similarities, weighted by their shares of the samples. */
  readonly similarity: number;
  readonly samples: Intersection;
  readonly functions: Intersection;
  readonly hotFunctions: Intersection;
  readonly hotBlocks: Intersection;
  /** The test profile's functions. */
  readonly details: readonly FunctionSampleOverlap[];
}

/** The samples of one function by block, including those of the calls inlined into it. */
interface Blocks {
  readonly name: ByteString;
  readonly counts: Map<string, bigint>;
  readonly total: bigint;
  readonly hottest: bigint;
}

/** One of the two profiles. Header totals are not used, since they need not be the sums of the lines. */
class Side {
  readonly functions = new Map<ByteString, Blocks>();
  readonly total: bigint = 0n;
  private readonly hotCount: bigint;

  /** `keyOf` gives each name the form by which the two profiles are matched. */
  constructor(profile: SampleProfile, keyOf: (name: ByteString) => ByteString) {
    this.hotCount = BigInt(summarizeSamples(profile).threshold(HOT_CUTOFF));
    for (const samples of profile.functions.values()) {
      const callers = samples.callers.map((caller) => ({ ...caller, name: keyOf(caller.name) }));
      const blocks = blocksOf(samples, keyOf);
      this.functions.set(contextOf({ name: keyOf(samples.name), callers }), blocks);
      this.total += blocks.total;
    }
  }

  isHot(count: bigint | undefined): boolean {
    return count !== undefined && count >= this.hotCount;
  }
}

/** Compares two sample profiles block by block. Where only one has hashes in place of names, they still match. */
export function sampleOverlapOf(
  baseProfile: SampleProfile,
  testProfile: SampleProfile,
  testFile: string,
): SampleOverlap {
  checkSameKind(baseProfile, testProfile, (words) => {
    return new InputError({ file: testFile }, `profiles with and without ${words} cannot be compared`);
  });
  const isHashed = ({ traits }: SampleProfile): boolean => traits.has('hashed');
  const [base, test] = [baseProfile, testProfile].map((profile) => {
    const needsHashing = !isHashed(profile) && (isHashed(baseProfile) || isHashed(testProfile));
    return new Side(profile, needsHashing ? hashed : (name) => name);
  });
  const [samples, functions, hotFunctions, hotBlocks] = Array.from({ length: 4 }, () => new Intersection());
  const details: FunctionSampleOverlap[] = [];
  let similarity = 0;

  for (const [inBase, inTest] of pairsOf(base.functions, test.functions)) {
    functions.count(inBase !== undefined, inTest !== undefined);
    hotFunctions.count(base.isHot(inBase?.hottest), test.isHot(inTest?.hottest));
    const own = new Intersection();
    let distance = 0;
    for (const [baseCount, testCount] of pairsOf(inBase?.counts, inTest?.counts)) {
      own.add(baseCount, testCount);
      samples.add(baseCount, testCount);
      hotBlocks.count(base.isHot(baseCount), test.isHot(testCount));
      distance += Math.abs(shareOf(baseCount, inBase?.total) - shareOf(testCount, inTest?.total));
    }
    if (!inTest) continue;
    const [baseShare, testShare] = [shareOf(own.base, base.total), shareOf(own.test, test.total)];
    // Two distributions are at most 2 apart.
    const ownSimilarity = inBase ? (1 - distance / 2) * (1 - Math.abs(baseShare - testShare)) : 0;
    similarity += (ownSimilarity * (baseShare + testShare)) / 2;
    const { name, hottest } = inTest;
    details.push({ name, isInBase: !!inBase, samples: own, similarity: ownSimilarity, hottestTestBlock: hottest });
  }
  return { similarity, samples, functions, hotFunctions, hotBlocks, details };
}

export function shareOf(part: bigint | undefined, whole: bigint | undefined): number {
  return part && whole ? Number(part) / Number(whole) : 0;
}

function blocksOf(top: FunctionSamples, keyOf: (name: ByteString) => ByteString): Blocks {
  const counts = new Map<string, bigint>();
  let [total, hottest] = [0n, 0n];
  const visit = ({ lines, inlined }: FunctionSamples, calls: string): void => {
    for (const [location, { samples }] of lines) {
      counts.set(calls + location, samples);
      total += samples;
      if (samples > hottest) hottest = samples;
    }
    for (const { offset, discriminator, callee } of inlined.values())
      visit(callee, `${calls}${offset}.${discriminator} ${keyOf(callee.name)}\n`);
  };
  visit(top, '');
  return { name: contextOf(top), counts, total, hottest };
}

/** Yields the two values of each key that either map has. */
function* pairsOf<Key, Value>(
  base: ReadonlyMap<Key, Value> | undefined,
  test: ReadonlyMap<Key, Value> | undefined,
): Generator<[Value | undefined, Value | undefined]> {
  for (const [key, value] of base ?? []) yield [value, test?.get(key)];
  for (const [key, value] of test ?? []) if (!base?.has(key)) yield [undefined, value];
}
