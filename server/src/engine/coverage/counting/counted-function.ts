import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { CoverageMapping } from '../../formats/covmap/mapping';
import {
  type FunctionRegions,
  KindMask,
  NO_REGION,
  type Region,
  RegionField,
  RegionKind,
  ZERO_COUNTER,
} from '../../formats/covmap/regions';
import type { Count } from '../../formats/count';
import type { FunctionProfile } from '../../profiles/profile-sum';
import { ExpressionEvaluator } from './expressions';
import type { MaskedDecision } from './masked-decisions';

/** The source of a function's name and paths, which is a binary's mapping or a substitute for one. */
export type FunctionOrigin = Pick<CoverageMapping, 'file' | 'paths' | 'name'>;

/** One instantiation of a function, with a count for each region. Counts that came out negative are clamped to 0. */
export interface CountedFunction {
  readonly mapping: FunctionOrigin;
  readonly row: number;
  /**
   * `unused` is the compiler's placeholder for a function that it did not emit. `lines` is made from line coverage,
   * with a region for each line. `loose lines` is line coverage outside any function.
   */
  readonly kind: 'instrumented' | 'unused' | 'lines' | 'loose lines';
  readonly layout: FunctionRegions;
  /** Undefined where no profile mentions the function. */
  readonly profile: FunctionProfile | undefined;
  /** The count of each region, by its index. */
  readonly counts: readonly Count[];
  /** The false count of each region, which is meaningful only for a branch. */
  readonly falseCounts: readonly Count[];
  /** The regions whose counts were negative, as happens when threads race to update counters. */
  readonly clamped: readonly Region[];
  readonly executionCount: Count;
  /** The view of the function's own text. */
  readonly mainView: number;
  /** The decisions of GCC's condition coverage, which are not among the regions. */
  readonly maskedDecisions?: readonly MaskedDecision[];
}

const NONE: readonly never[] = [];

/** Returns undefined if the profile has too few counters, or the counter expressions form a cycle. */
export function countFunction(
  mapping: CoverageMapping,
  row: number,
  profile: FunctionProfile | undefined,
  layout: FunctionRegions = mapping.regions(row),
  origin: FunctionOrigin = mapping,
  expressions = new ExpressionEvaluator(),
): CountedFunction | undefined {
  const { words, mainView } = layout;
  const first = layout.find(KindMask.Counted, 0);
  if (first === NO_REGION || mainView < 0) return undefined;
  const counts = new Array<Count>(layout.count);
  const falseCounts = layout.kinds & KindMask.Branch ? new Array<Count>(layout.count) : undefined;
  if (profile) expressions.start(profile.counters, layout.operands);
  const evaluator = profile && expressions;
  const negative: number[] = [];
  if (!fillCounts(counts, words, RegionField.Counter, evaluator, negative)) return undefined;
  if (falseCounts && !fillCounts(falseCounts, words, RegionField.FalseCounter, evaluator, negative)) return undefined;
  return {
    mapping: origin,
    row,
    kind: mapping.keys.hasZeroHash(row) && !profile ? 'unused' : 'instrumented',
    layout,
    profile,
    counts,
    falseCounts: falseCounts ?? NONE,
    clamped: negative.length === 0 ? NONE : [...new Set(negative)].map((index) => layout.region(index)),
    executionCount: counts[first],
    mainView,
  };
}

/** Evaluates the counter in `field` of each region. Returns false if one cannot be evaluated. */
function fillCounts(
  counts: Count[],
  words: Int32Array,
  field: RegionField,
  evaluator: ExpressionEvaluator | undefined,
  negative: number[],
): boolean {
  for (let i = 0, at: number = field; i < counts.length; i++, at += RegionField.Width) {
    const counter = words[at];
    const count = counter === ZERO_COUNTER || !evaluator ? 0 : evaluator.valueOf(counter);
    if (count === undefined) return false;
    if (count < 0) negative.push(i);
    counts[i] = count < 0 ? 0 : count;
  }
  return true;
}

/** Whether a region gives a count to its text, unlike a branch or a decision. */
export function isCounted(region: Region): boolean {
  return region.kind <= RegionKind.Gap;
}

/** Whether an outcome can occur. The compiler gives a zero counter to an outcome that it has folded away. */
export function isPossible(counter: number): boolean {
  return counter !== ZERO_COUNTER;
}

export function viewPath({ mapping, row, layout }: CountedFunction, view: number): ByteString {
  return mapping.paths(row)[layout.viewFiles[view]];
}

/** Returns copies of the functions with each recorded path replaced. */
export function withPaths(
  functions: readonly CountedFunction[],
  move: (path: ByteString) => ByteString,
  moved = new WeakMap<readonly ByteString[], ByteString[]>(),
): CountedFunction[] {
  const moveAll = (paths: readonly ByteString[]): ByteString[] => getOrCreate(moved, paths, () => paths.map(move));
  return functions.map((counted) => {
    const { mapping } = counted;
    return {
      ...counted,
      mapping: { file: mapping.file, name: (row) => mapping.name(row), paths: (row) => moveAll(mapping.paths(row)) },
    };
  });
}

/** Returns the first counted region of a view, which is where the function or macro starts. */
export function firstRegion({ layout }: CountedFunction, view: number): Region | undefined {
  const index = layout.firstOf(view);
  return index === NO_REGION ? undefined : layout.region(index);
}

/** Returns the expansions that contain `region`, outermost first, followed by `region`. */
export function expansionChain({ layout }: CountedFunction, region: Region): Region[] {
  const chain = [region];
  for (let use; (use = layout.viewUses[chain[chain.length - 1].view]) !== NO_REGION;) chain.push(layout.region(use));
  return chain.reverse();
}
