import type { ByteString } from '../../engine/bytes';
import { readableName } from '../../engine/demangle/demangle';
import {
  addMeasures,
  averagesOf,
  depthOf,
  type HotFunction,
  type HotLoop,
  type WorkMeasures,
  noMeasures,
} from '../../engine/hotness/ranking';
import { formatAmount, countsInstructions, describeUnit, formatShare } from '../../engine/hotness/wording';
import { counted } from '../../protocol/wording';
import type { RankedProgram } from '../../workspace/hotness/jobs';
import { codeSpan, shorten } from '../markdown';

type Row = readonly [measure: string, value: string] | false;

const MAX_NAME_LENGTH = 120;

/** `90% of all work · entered 50 times · 2,000 iterations each · 15 instructions per iteration`. */
export function loopSummary(loop: HotLoop, program: RankedProgram): string {
  const { iterationsPerInvocation, totalPerIteration } = averagesOf(loop);
  const about = loop.areCountsExact ? '' : '~';
  const iterations = `${about}${formatAmount(iterationsPerInvocation)} iteration${iterationsPerInvocation === 1 ? '' : 's'}`;
  return [
    `${formatShare(loop.coverage)} of all work`,
    `entered ${times(loop.invocations, about)}`,
    loop.invocations === 1 ? iterations : `${iterations} each`,
    ...(loop.iterations > 0 ? [`${work(totalPerIteration, program)} per iteration`] : []),
  ].join(' · ');
}

/** `functions` are the instantiations of one. */
export function functionSummary(functions: readonly HotFunction[], program: RankedProgram): string {
  const { coverage, self, total, invocations } = together(functions, program);
  const parts = [`${formatShare(coverage)} of all work`];
  if (self !== total) parts.push(`${formatShare(self / program.ranking.total)} in itself`);
  if (invocations === undefined) parts.push(work(total, program));
  else if (functions.some(({ cycle }) => cycle)) parts.push(`recursive, called ${times(invocations)}`);
  else parts.push(`${work(total / Math.max(1, invocations), program)} per call`);
  return parts.join(' · ');
}

export function loopDetails(loop: HotLoop, program: RankedProgram): string {
  const averages = averagesOf(loop);
  const exactness = loop.areCountsExact ? 'exact' : 'estimated';
  return details(`**Loop** in ${nameSpan(loop.function)}`, loop, program, [
    ['Entered', `${formatAmount(loop.invocations)} (${exactness})`],
    [
      'Iterations',
      `${formatAmount(loop.iterations)} (${exactness}) · ${formatAmount(averages.iterationsPerInvocation)} per entry`,
    ],
    [
      'Average total',
      `${formatAmount(averages.totalPerInvocation)} per entry · ${formatAmount(averages.totalPerIteration)} per iteration`,
    ],
    loop.parent !== undefined && ['Depth', String(depthOf(loop))],
    loop.copies > 1 && ['Compiled copies', formatAmount(loop.copies)],
  ]);
}

export function functionDetails(functions: readonly HotFunction[], program: RankedProgram): string {
  const all = together(functions, program);
  const [{ name, cycle }] = functions;
  return details(`**Function** ${nameSpan(name)}`, all, program, [
    all.invocations !== undefined && ['Called', formatAmount(all.invocations)],
    all.invocations !== undefined &&
      !cycle && ['Total per call', work(all.total / Math.max(1, all.invocations), program)],
    functions.length > 1 && ['Instantiations', formatAmount(functions.length)],
    cycle !== undefined && [
      'Total is that of',
      `a recursive cycle of ${counted(cycle.members.length, 'function')}, entered ${times(cycle.invocations)}`,
    ],
  ]);
}

export function lineDetails(line: WorkMeasures, program: RankedProgram): string {
  return details('**Line**', line, program, []);
}

export function shortName(mangled: ByteString): string {
  return shorten(readableName(mangled), MAX_NAME_LENGTH);
}

function details(title: string, measures: WorkMeasures, program: RankedProgram, more: readonly Row[]): string {
  const { coverage, total, self, externalCalls, indirectCalls } = measures;
  const { ranking } = program;
  const rows: Row[] = [
    ['Total', `${formatAmount(total)} · self ${formatAmount(self)}`],
    countsInstructions(ranking) && ['Static', formatAmount(measures.static)],
    ...more,
    externalCalls > 0 && ['Not in the total', `${counted(externalCalls, 'call')} of code without counts`],
    indirectCalls > 0 && ['Not in the total', `${counted(indirectCalls, 'indirect call')}`],
  ];
  return [
    `${title}: ${formatShare(coverage).replace('<', '\\<')} of all work of the program ${codeSpan(program.name)}\n`,
    `| Work in | ${describeUnit(ranking)} |`,
    '| :- | -: |',
    ...rows.flatMap((row) => (row ? `| ${row[0]} | ${row[1]} |` : [])),
  ].join('\n');
}

/** One instantiation may call another, so their totals cannot pass the program's. */
function together(
  functions: readonly HotFunction[],
  { ranking }: RankedProgram,
): WorkMeasures & Pick<HotFunction, 'invocations'> {
  const all = noMeasures();
  for (const each of functions) addMeasures(all, each);
  const total = Math.min(all.total, ranking.total);
  const isKnown = functions.every(({ invocations }) => invocations !== undefined);
  const invocations = isKnown ? functions.reduce((count, each) => count + each.invocations!, 0) : undefined;
  return { ...all, total, coverage: total / ranking.total, invocations };
}

function work(value: number, { ranking: { unit, isExact } }: RankedProgram): string {
  return `${isExact ? '' : '~'}${formatAmount(value)} ${unit === 'machine instructions' ? 'instructions' : unit}`;
}

function times(count: number, about = ''): string {
  return count === 1 && about === '' ? 'once' : `${about}${counted(count, 'time')}`;
}

function nameSpan(mangled: ByteString): string {
  return codeSpan(shortName(mangled));
}
