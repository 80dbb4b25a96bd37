import type { Hover, Position } from 'vscode-languageserver';
import type { SourceBranch } from '../../engine/coverage/counting/branches';
import { isFromLineCoverage } from '../../engine/coverage/counting/line-functions';
import type { SourceCoverage } from '../../engine/coverage/editor/source-coverage';
import { RegionKind } from '../../engine/formats/covmap/regions';
import type { Count } from '../../engine/formats/count';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { codeSpan, plainText, shorten } from '../markdown';
import { type BuiltTextSource, describeDecisions, describeMacro, describeMaskedDecisions, quote } from './details';
import { functionName, times } from './wording';

const MAX_ROWS = 12;
const MAX_NAME_LENGTH = 120;
const UNRELIABLE =
  'A count here came out negative and is shown as 0, so these counts are unreliable. ' +
  'That happens when threads race to update counters: build with `-fprofile-update=atomic`.';

/** A line's count, its branches and decisions, the macro under the cursor, and its count in each instantiation. */
export async function coverageHover(
  placed: PlacedCoverage,
  position: Position,
  builtTextOf: BuiltTextSource,
): Promise<Hover | undefined> {
  const { coverage, map, staleReason } = placed;
  const line = coverage.lines[map.builtLine(position.line) ?? -1];
  if (!line) return undefined;

  const ran = line.count === 0 ? 'never ran' : `ran ${times(line.count)}${line.isPartial ? ', in part' : ''}`;
  const branches = coverage.branches.filter(({ chain }) => chain[0].startLine === line.line);
  const parts = [
    `**Coverage:** this line ${ran}.`,
    line.isUnreliable ? UNRELIABLE : '',
    branches.some(({ chain }) => isFromLineCoverage(chain[0].endColumn))
      ? describeOutcomes(branches)
      : list('Branches', branches.filter(isInformative), (branch) => describeBranch(placed, branch)),
    ...describeDecisions(placed, line.line),
    ...describeMaskedDecisions(placed, line.line),
    (await describeMacro(placed, line.line, position, builtTextOf)) ?? '',
    describeInstantiations(coverage, line.line),
    staleReason ? plainText(staleReason) : '',
  ];
  return { contents: { kind: 'markdown', value: parts.filter((part) => part !== '').join('\n\n') } };
}

function describeInstantiations(coverage: SourceCoverage, line: number): string {
  if (coverage.functionAt(line)?.instantiations.length === 1) return '';
  // Those that never ran are what the reader is looking for.
  const rows = coverage.instantiationsAt(line).sort((a, b) => Number(a.count > 0) - Number(b.count > 0));
  const names = brief(rows.slice(0, MAX_ROWS).map(({ counted }) => functionName(counted)));
  return list('Instantiations', rows, ({ count }, i) => `${times(count)} in ${codeSpan(names[i])}`);
}

/** Long names lose their namespaces and whatever start they all share, which leaves what tells them apart. */
function brief(names: readonly string[]): readonly string[] {
  if (names.every((name) => name.length <= MAX_NAME_LENGTH)) return names;
  const bare = names.map((name) => name.replace(/(\b[a-z_]\w*|\(anonymous namespace\))::/g, ''));
  let shared = 0;
  while (shared < bare[0].length && bare.every((name) => name[shared] === bare[0][shared])) shared++;
  const start = bare[0].lastIndexOf('<', shared - 1);
  return bare.map((name) => shorten(start > 0 ? `…${name.slice(start)}` : name, MAX_NAME_LENGTH));
}

/** Line coverage numbers a line's outcomes, without saying whose they are. */
function describeOutcomes(branches: readonly SourceBranch[]): string {
  const counts = branches
    .flatMap(({ trueCount, falseCount }) => [trueCount, falseCount])
    .filter((count) => count !== undefined);
  return list(
    'Branches',
    counts,
    (count, i) => `outcome ${i + 1}: ${count === 0 ? '**never taken**' : `taken ${times(count)}`}`,
  );
}

/** A constant condition that went its one way, as in `while (0)`, says nothing. */
function isInformative({ trueCount, falseCount }: SourceBranch): boolean {
  return (trueCount !== undefined && falseCount !== undefined) || (trueCount ?? falseCount) === 0;
}

function describeBranch(placed: PlacedCoverage, { chain, trueCount, falseCount }: SourceBranch): string {
  const outcome = (name: string, count: Count | undefined): string[] =>
    count === undefined ? [] : [count === 0 ? `**never ${name}**` : `${name} ${times(count)}`];
  const outcomes = [...outcome('true', trueCount), ...outcome('false', falseCount)].join(', ');
  if (chain.length === 1) return `${quote(placed, chain[0])}: ${outcomes}`;
  return `in ${chain[0].kind === RegionKind.Expansion ? quote(placed, chain[0]) : 'a macro'}: ${outcomes}`;
}

function list<Item>(title: string, items: readonly Item[], describe: (item: Item, index: number) => string): string {
  if (items.length === 0) return '';
  const rows = items.slice(0, MAX_ROWS).map((item, index) => `- ${describe(item, index)}`);
  if (items.length > MAX_ROWS) rows.push(`- and ${items.length - MAX_ROWS} more`);
  return `${title}:\n${rows.join('\n')}`;
}
