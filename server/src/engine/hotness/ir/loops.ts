// Finds a natural loop's place in the source, and counts its invocations and iterations.
import { placeOf, rangeBetween } from '../../coverage/counting/source-ranges';
import type { IrInstruction, IrLocation } from '../../formats/ir-code';
import { type ProfiledPlace, type ProfiledLoop, sum } from '../program';
import { containsPlace, type SourceLoops } from '../source-loops';
import type { SyntaxLoop } from '../syntax';
import type { BlockCounts } from './block-counts';
import type { NaturalLoop } from './natural-loops';
import { inlineChain, type PlaceResolver } from './places';

export interface LoopContext {
  readonly terminators: readonly IrInstruction[];
  readonly counts: BlockCounts;
  readonly places: PlaceResolver;
  readonly sources: SourceLoops;
}

export function describeLoop(
  natural: NaturalLoop,
  parent: ProfiledLoop | undefined,
  context: LoopContext,
): ProfiledLoop {
  const { terminators, counts, places, sources } = context;
  const { header, latches, blocks } = natural;
  const branchBlocks = backEdgeBranches(natural, terminators);
  const [start, end] = branchBlocks.flatMap((block) => terminators[block].loop ?? []);
  const anchors = start
    ? [start]
    : sharedLocations([...branchBlocks, header].map((block) => terminators[block].location));
  const anchor = anchors.at(0);
  const recorded = places.of(anchor);
  const containsAll = (loop: SyntaxLoop): boolean => anchors.every((each) => containsPlace(loop, placeIn(each)));
  const written = recorded && sources.inFile(recorded.file)?.findLast(containsAll);
  // A loop in a macro starts where the macro is used, which may be within another loop.
  const syntax = start && written?.start !== placeIn(start) ? undefined : written;

  const depth = inlineChain(anchor).length - 1;
  // rustc emits no block for an empty body, so the test at the top is also the latch.
  const hasNoBody = !start && syntax !== undefined && syntax.first.start === syntax.body.start;
  const isTopTest = (block: number): boolean => {
    if (!hasNoBody && branchBlocks.includes(block) && terminators[block].successors!.length > 1) return false;
    const location = inlineChain(terminators[block].location).at(depth);
    if (!anchor || !location) return block === header;
    if (syntax) return isInHead(syntax, placeIn(location));
    return start ? placeIn(location) === placeIn(start) : block === header;
  };
  const leaving = (block: number, isCounted: (target: number) => boolean): number =>
    sum(
      terminators[block].successors!.map((target, successor) =>
        isCounted(target) ? counts.edges[block][successor] : 0,
      ),
    );
  const failedTests = sum(
    [...blocks].filter(isTopTest).map((block) => leaving(block, (target) => !blocks.has(target))),
  );
  const repeats = sum(latches.map((block) => leaving(block, (target) => target === header)));

  const range = syntax && rangeBetween(syntax.start, syntax.end);
  const place: ProfiledPlace | undefined = range
    ? { ...recorded!, line: range.startLine, column: range.startColumn }
    : recorded;
  return {
    place,
    endLine: range?.endLine ?? end?.line ?? place?.line ?? 0,
    parent,
    invocations: Math.max(1, Math.round(counts.blocks[header] - repeats)),
    iterations: Math.max(0, Math.round(counts.blocks[header] - failedTests)),
    areCountsExact: counts.isExact && (syntax ?? start) !== undefined,
  };
}

/** Returns the blocks that decide to iterate again: each latch, or its predecessor if the latch only splits an edge. */
function backEdgeBranches({ latches, blocks }: NaturalLoop, terminators: readonly IrInstruction[]): number[] {
  return latches.map((latch) => {
    if (terminators[latch].loop) return latch;
    const before = [...blocks].filter((block) => terminators[block].successors!.includes(latch));
    const isSplit = before.length === 1 && terminators[before[0]].loop && terminators[latch].successors!.length === 1;
    return isSplit && terminators[before[0]].successors!.some((target) => !blocks.has(target)) ? before[0] : latch;
  });
}

/** Maps the locations into the innermost function that all of them are inlined into or written in. */
function sharedLocations(locations: readonly (IrLocation | undefined)[]): IrLocation[] {
  const chains = locations.filter((location) => location?.line).map(inlineChain);
  const goesDeeper = (depth: number): boolean =>
    chains.every((chain) => depth + 1 < chain.length && chain[depth] === chains[0][depth]);
  let depth = 0;
  while (chains.length > 0 && goesDeeper(depth)) depth++;
  return chains.map((chain) => chain[depth]);
}

function isInHead({ kind, start, body }: SyntaxLoop, place: number): boolean {
  return kind !== 'do' && kind !== 'loop' && start <= place && place < body.start;
}

function placeIn({ line, column }: Pick<ProfiledPlace, 'line' | 'column'>): number {
  return placeOf(line, column);
}
