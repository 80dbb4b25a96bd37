import { isAbsolute, relative } from 'node:path';
import { readableName } from '../../engine/demangle/demangle';
import type { ProfiledPlace } from '../../engine/hotness/program';
import { averagesOf, depthOf, type WorkMeasures } from '../../engine/hotness/ranking';
import { formatAmount, countsInstructions, describeUnit, formatShare } from '../../engine/hotness/wording';
import type { Report } from './report';

export function toTable(report: Report): string {
  const hasStatic = countsInstructions(report);
  const workHeadings = ['Share', 'Total', 'Self', ...(hasStatic ? ['Static'] : []), 'Unfollowed'];
  const where = (place: ProfiledPlace | undefined): string =>
    place ? `${shortPath(report.fileOf(place))}:${place.line}` : '(no line)';
  const loops = report.loops.map((loop) => {
    const { iterationsPerInvocation, totalPerIteration } = averagesOf(loop);
    const counts = [loop.invocations, loop.iterations, iterationsPerInvocation].map(
      (count) => (loop.areCountsExact ? '' : '~') + formatAmount(count),
    );
    const name = `${where(loop.place)} in ${readableName(loop.function)}`;
    return [...workCells(loop, hasStatic), ...counts, formatAmount(totalPerIteration), String(depthOf(loop)), name];
  });
  const functions = report.functions.map((each) => [
    ...workCells(each, hasStatic),
    each.invocations === undefined ? '?' : formatAmount(each.invocations),
    `${readableName(each.name)}${each.cycle ? ' (recursive)' : ''}  ${where(each.place)}`,
  ]);
  const cycles = report.cycles
    .filter(({ members }) => members.length > 1)
    .map((cycle) => [
      ...workCells(cycle, hasStatic),
      formatAmount(cycle.invocations),
      cycle.members.map(readableName).join(', '),
    ]);
  return [
    `All work: ${formatAmount(report.total)} ${describeUnit(report)}\n`,
    ...table([...workHeadings, 'Entered', 'Iterations', 'Each', 'Per iteration', 'Depth', 'Loop'], loops),
    ...table([...workHeadings, 'Called', 'Function'], functions),
    ...table([...workHeadings, 'Entered', 'Recursive cycle'], cycles),
  ].join('\n');
}

function workCells(measures: WorkMeasures, hasStatic: boolean): string[] {
  const { coverage, total, self, externalCalls, indirectCalls } = measures;
  const amounts = [total, self, ...(hasStatic ? [measures.static] : []), externalCalls + indirectCalls];
  return [formatShare(coverage), ...amounts.map(formatAmount)];
}

/** Every column but the last is aligned to the right. A table without rows is left out. */
function table(headings: readonly string[], rows: readonly string[][]): string[] {
  const widths = headings.map((heading, i) =>
    rows.reduce((width, row) => Math.max(width, row[i].length), heading.length),
  );
  const line = (cells: readonly string[]): string =>
    `${cells.map((cell, i) => (i + 1 < cells.length ? cell.padStart(widths[i]) : cell.replace(/\p{Cc}/gu, '?'))).join('  ')}\n`;
  return rows.length === 0 ? [] : [[headings, ...rows].map(line).join('')];
}

function shortPath(file: string): string {
  const inside = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return inside.startsWith('..') ? file : inside;
}
