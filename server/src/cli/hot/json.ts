import { toText } from '../../engine/bytes';
import { readableName } from '../../engine/demangle/demangle';
import type { ProfiledPlace } from '../../engine/hotness/program';
import { averagesOf, depthOf, type HotBlock, type HotLoop, type WorkMeasures } from '../../engine/hotness/ranking';
import type { Report } from './report';

export function toJson(report: Report): string {
  const { unit, isExact, notes } = report;
  const placeOf = (place: ProfiledPlace | undefined): object => ({
    file: place ? report.fileOf(place) : null,
    line: place?.line ?? null,
  });
  const positions = new Map<HotLoop | undefined, number>(report.loops.map((loop, index) => [loop, index]));
  const loops = report.loops.map((loop) => {
    const averages = averagesOf(loop);
    return {
      ...placeOf(loop.place),
      column: loop.place?.column ?? null,
      function: readableName(loop.function),
      invocations: loop.invocations,
      iterations: loop.iterations,
      exactCounts: loop.areCountsExact,
      ...measuresOf(loop),
      iterationsPerInvocation: averages.iterationsPerInvocation,
      instructionsPerInvocation: averages.totalPerInvocation,
      instructionsPerIteration: averages.totalPerIteration,
      depth: depthOf(loop),
      parent: positions.get(loop.parent) ?? null,
    };
  });
  // Assigning is several times quicker than spreading, and there may be a hundred thousand.
  const functions = report.functions.map((each) =>
    Object.assign(
      { name: readableName(each.name), linkageName: toText(each.name), invocations: each.invocations ?? null },
      placeOf(each.place),
      measuresOf(each),
      { recursive: each.cycle !== undefined, blocks: each.blocks?.map(blockOf) },
    ),
  );
  const cycles = report.cycles.map((cycle) => ({
    functions: cycle.members.map(readableName),
    invocations: cycle.invocations,
    ...measuresOf(cycle),
  }));
  const branches = [...report.files].flatMap(([file, { branches }]) =>
    [...branches.values()].map(({ line, column, counts }) =>
      Object.assign(placeOf({ file, line, column }), { column, counts }),
    ),
  );
  const program = { unit, exact: isExact, staticInstructions: report.static, totalInstructions: report.total };
  return `${JSON.stringify({ ...program, loops, functions, cycles, branches, notes })}\n`;
}

function measuresOf(measures: WorkMeasures): object {
  const { self, total, coverage, externalCalls, indirectCalls } = measures;
  return {
    staticInstructions: measures.static,
    selfInstructions: self,
    totalInstructions: total,
    coverage,
    externalCalls,
    indirectCalls,
  };
}

function blockOf(block: HotBlock): object {
  const calls = block.calls.map(({ line, callee, invocations, total }) => ({
    line,
    callee: callee === undefined ? null : readableName(callee),
    invocations: Math.round(invocations),
    totalInstructions: Math.round(total),
  }));
  return {
    index: block.block,
    line: block.line,
    invocations: Math.round(block.invocations),
    ...measuresOf(block),
    calls,
  };
}
