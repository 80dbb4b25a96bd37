// Derives a loop's invocations and iterations from the counts of the regions in and around it.
import { placeOf, rangeBetween } from '../../coverage/counting/source-ranges';
import { type ProfiledLoop, sum } from '../program';
import type { SourceSpan, SyntaxLoop } from '../syntax';
import type { RegionCounts } from './region-counts';

export type LoopCounts = Pick<ProfiledLoop, 'invocations' | 'iterations' | 'areCountsExact'>;

/** Clang's regions nest, so the region around the keyword counts entries, and the body's region counts iterations. */
export function countClangLoop(loop: SyntaxLoop, regions: RegionCounts): LoopCounts {
  const invocations = regions.at(loop.start);
  // A body that is a system header's macro has no region, but the gap before it has its count.
  const iterations = regions.at(loop.body.start, loop.start) ?? regions.gapBefore(loop.body.start);
  const areCountsExact = invocations !== undefined && iterations !== undefined;
  return { invocations: invocations ?? 0, iterations: iterations ?? invocations ?? 0, areCountsExact };
}

/** rustc has no region that counts the entries of a `while` or a `loop`, so this counts the exits instead. */
export function countRustLoop(loop: SyntaxLoop, regions: RegionCounts, loops: readonly SyntaxLoop[]): LoopCounts {
  let areCountsExact = true;
  const countOf = (span: SourceSpan): number => {
    const count = regions.firstIn(span);
    areCountsExact &&= count !== undefined;
    return count ?? 0;
  };
  const entriesOf = (span: SourceSpan): number => {
    const inner = loops.find(({ start, end }) => end === span.end && start >= span.start && start > loop.start);
    if (!inner) return countOf(span);
    const counts = countRustLoop(inner, regions, loops);
    areCountsExact &&= counts.areCountsExact;
    return counts.invocations;
  };
  const iterations = entriesOf(loop.first);
  const heads = loop.head ? entriesOf(loop.head) : iterations;
  const invocations = loop.kind === 'each' ? heads : heads - iterations + sum(loop.exits.map(countOf));
  // A panic or a process exit leaves a loop without being counted.
  if (invocations <= 0 && iterations > 0) return { invocations: 1, iterations, areCountsExact: false };
  return { invocations, iterations, areCountsExact };
}

/** Line counts cannot tell a loop's test from its body on one line, nor a failed test from a `break`. */
export function estimateLoop(loop: SyntaxLoop, lines: RegionCounts, calls: number): LoopCounts {
  const { startLine, endLine: firstLine } = rangeBetween(loop.start, loop.first.start);
  const before = lines.before(placeOf(startLine, 1)) ?? calls;
  const tests = loop.kind === 'do' || loop.kind === 'loop' ? undefined : lines.at(loop.start);
  const first = lines.firstIn({ start: loop.first.start, end: loop.end }) ?? 0;
  if (tests === undefined) return { invocations: Math.min(before, first), iterations: first, areCountsExact: false };
  // Where the body starts with another loop, its first line counts the inner tests too.
  const isFirstLineUsable = firstLine > startLine && first <= tests;
  const invocations = (isFirstLineUsable && tests - first) || Math.min(before, tests);
  return { invocations, iterations: isFirstLineUsable ? first : tests - invocations, areCountsExact: false };
}
