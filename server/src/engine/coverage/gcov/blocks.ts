// Describes the function that a `FlowSolver` has just counted, and its blocks.
import type { LineDecision } from '../../formats/file-lines';
import type { GcovCounts } from '../../formats/gcov/counts';
import { ArcFlag } from '../../formats/gcov/graph';
import type { GcovFunction } from '../../formats/gcov/notes';
import type { FlowSolver } from './flow';
import type { CountedGcovFunction, GcovArc, GcovBlock } from './model';

export type BlockDescriber = (block: number, isExceptional: boolean) => GcovBlock;

/** gcov does not count leaving by `exit` or an exception as returning. */
export function countReturns({ graph, arcCounts }: FlowSolver, byGccRules: boolean): number {
  let returns = 0;
  for (let arc = 0; arc < graph.arcCount; arc++) {
    if (graph.arcTargets[arc] === graph.exit && !(byGccRules && graph.arcFlags[arc] & ArcFlag.Fake))
      returns += arcCounts[arc];
  }
  return returns;
}

/** gcov still takes the last block for the exit, which it was before GCC 4.8. */
export function countBlocksRun({ graph, blockCounts }: FlowSolver, byGccRules: boolean): number {
  const skipped = byGccRules ? graph.blockCount - 1 : graph.exit;
  let run = 0;
  for (let block = 1; block < graph.blockCount; block++)
    if (block !== skipped && blockCounts[block === graph.exit ? 0 : block] !== 0) run++;
  return run;
}

export function allBlockCounts({ graph, blockCounts }: FlowSolver): number[] {
  const counts: number[] = [];
  for (let block = 0; block < graph.blockCount; block++) counts.push(blockCounts[block === graph.exit ? 0 : block]);
  return counts;
}

export function blockDescriber(
  flow: FlowSolver,
  owner: CountedGcovFunction,
  runs: readonly GcovCounts[],
  byGccRules: boolean,
): BlockDescriber {
  const { arcFlags, arcTargets } = flow.graph;
  const decisions = flow.graph.decisions.length > 0 ? decisionsByBlock(flow, owner.notes, runs) : undefined;
  return (id, isExceptional) => {
    const isCall = flow.isCallSite(id);
    const arcs = flow.arcsOut(id, byGccRules).map((arc): GcovArc => {
      const isFallThrough = (arcFlags[arc] & ArcFlag.FallThrough) !== 0;
      return {
        count: flow.arcCounts[arc],
        kind: arcFlags[arc] & ArcFlag.Fake ? 'call' : isCall && !isFallThrough ? 'exception' : 'plain',
        isFallThrough,
        target: arcTargets[arc],
        entersCallReturn: flow.isCallReturn(arcTargets[arc]),
      };
    });
    const count = flow.blockCounts[id];
    return { owner, id, count, isExceptional, isCallReturn: flow.isCallReturn(id), arcs, decision: decisions?.get(id) };
  };
}

function decisionsByBlock(
  { graph: { decisions } }: FlowSolver,
  { ident }: GcovFunction,
  runs: readonly GcovCounts[],
): Map<number, LineDecision> {
  const masks = new Array<bigint>(2 * decisions.length).fill(0n);
  for (const run of runs) run.addConditionsTo(masks, ident);
  const has = (mask: number, bit: number): boolean => ((masks[mask] >> BigInt(bit)) & 1n) === 1n;
  const found = new Map<number, LineDecision>();
  decisions.forEach(({ block, conditionCount: length }, i) => {
    const outcomes = Array.from({ length }, (_, bit) => ({
      whenTrue: has(2 * i, bit),
      whenFalse: has(2 * i + 1, bit),
    }));
    if (length > 0) found.set(block, outcomes);
  });
  return found;
}
