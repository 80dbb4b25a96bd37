import type { SourceLine } from '../../engine/coverage/editor/source-coverage';
import type { Count } from '../../engine/formats/count';
import type { FileCoverage, LineCoverage } from '../../protocol/coverage';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { functionName } from './wording';

export function toFileCoverage(placed: PlacedCoverage, version: number | undefined, withNames: boolean): FileCoverage {
  const { coverage, map, staleReason } = placed;
  const outcome = (count: Count | undefined): number | null => (count === undefined ? null : Number(count));
  return {
    origin: placed.origin,
    lines: coverage.codeLines.flatMap((line) => {
      const current = map.currentLine(line.line);
      return current === undefined ? [] : [toLine(line, current)];
    }),
    stale: staleReason !== undefined,
    staleReason,
    aligned: placed.isAligned,
    version,
    editedLines: map.editedLines,
    uncovered: coverage.uncovered
      .flatMap((built) => map.ranges(built))
      .filter(({ start, end }) => start.line < end.line || start.character < end.character),
    branches: coverage.branches.flatMap(({ chain, trueCount, falseCount }) => {
      const range = map.currentLine(chain[0].startLine) === undefined ? undefined : map.range(chain[0]);
      return range ? [{ range, trueCount: outcome(trueCount), falseCount: outcome(falseCount) }] : [];
    }),
    functions: coverage.functions.flatMap(({ range: built, count, instantiations }) => {
      const range = map.range(built);
      const name = withNames ? functionName(instantiations[0]) : undefined;
      return range ? [{ range, count: Number(count), instantiations: instantiations.length, name }] : [];
    }),
    totals: coverage.totals,
  };
}

function toLine({ count, isPartial, isUnreliable }: SourceLine, line: number): LineCoverage {
  const state = count === 0 ? 'uncovered' : isPartial ? 'partial' : 'covered';
  return isUnreliable ? { line, count: Number(count), state, unreliable: true } : { line, count: Number(count), state };
}
