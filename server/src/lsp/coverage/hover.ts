import type { Hover } from 'vscode-languageserver';
import type { Branch } from '../../engine/coverage/branches';
import { type Extent, RegionKind } from '../../engine/formats/covmap/regions';
import type { Count } from '../../engine/profiles/count';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { codeSpan, plainText, shorten } from '../markdown';
import { functionName, times } from './wording';

const MOST_ROWS = 12;
const LONGEST_CONDITION = 60;
const LONGEST_NAME = 160;
const UNRELIABLE =
  'A count here came out negative and is shown as 0, so these counts are unreliable. ' +
  'That happens when threads race to update counters: build with `-fprofile-update=atomic`.';

/** A line's count, the outcomes of its branches, and its count in each instantiation. */
export function coverageHover(placed: PlacedCoverage, currentLine: number): Hover | undefined {
  const { coverage, map, staleReason } = placed;
  const line = coverage.lines[map.builtLine(currentLine) ?? -1];
  if (!line) return undefined;

  const ran = line.count === 0 ? 'never ran' : `ran ${times(line.count)}${line.isPartial ? ', in part' : ''}`;
  const branches = coverage.branches.filter(({ chain }) => chain[0].startLine === line.line);
  const instantiations = coverage.instantiationsAt(line.line);
  const isGeneric = coverage.functionAt(line.line)?.instantiations.length !== 1;
  const parts = [
    `**Coverage:** this line ${ran}.`,
    line.isUnreliable ? UNRELIABLE : '',
    list('Branches', branches, (branch) => describeBranch(placed, branch)),
    list(
      'Instantiations',
      // Those that never ran are what the reader is looking for.
      isGeneric ? instantiations.sort((a, b) => Number(a.count > 0) - Number(b.count > 0)) : [],
      ({ counted, count }) => `${codeSpan(shorten(functionName(counted), LONGEST_NAME))}: ${times(count)}`,
    ),
    staleReason ? plainText(staleReason) : '',
  ];
  return { contents: { kind: 'markdown', value: parts.filter((part) => part !== '').join('\n\n') } };
}

function describeBranch(placed: PlacedCoverage, { chain, trueCount, falseCount }: Branch): string {
  const outcome = (name: string, count: Count | undefined): string[] =>
    count === undefined ? [] : [count === 0 ? `**never ${name}**` : `${name} ${times(count)}`];
  const outcomes = [...outcome('true', trueCount), ...outcome('false', falseCount)].join(', ');
  if (chain.length === 1) return `${quote(placed, chain[0])}: ${outcomes}`;
  return `in ${chain[0].kind === RegionKind.Expansion ? quote(placed, chain[0]) : 'a macro'}: ${outcomes}`;
}

function quote({ map }: PlacedCoverage, extent: Extent): string {
  const { start, end } = map.range(extent)!;
  const rest = map.lines[start.line].slice(start.character);
  const text = end.line === start.line ? rest.slice(0, end.character - start.character) : `${rest} …`;
  return codeSpan(shorten(text, LONGEST_CONDITION));
}

function list<Item>(title: string, items: readonly Item[], describe: (item: Item) => string): string {
  if (items.length === 0) return '';
  const rows = items.slice(0, MOST_ROWS).map((item) => `- ${describe(item)}`);
  if (items.length > MOST_ROWS) rows.push(`- and ${items.length - MOST_ROWS} more`);
  return `${title}:\n${rows.join('\n')}`;
}
