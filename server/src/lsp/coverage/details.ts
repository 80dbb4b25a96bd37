import type { ByteString } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import { placeOf } from '../../engine/coverage/counting/source-ranges';
import { includes } from '../../engine/coverage/editor/intervals';
import { decisionsAt, macroUsesAt } from '../../engine/coverage/editor/line-details';
import { type SourceRange, RegionKind } from '../../engine/formats/covmap/regions';
import { disk } from '../../host/disk';
import type { Position } from '../../protocol/message';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { codeBlock, codeSpan, shorten } from '../markdown';
import { briefly } from './wording';

const LONGEST_QUOTE = 60;
const LONGEST_MACRO_LINE = 120;
const MAX_ROWS = 16;

/** The text of an extent, or of its first line. */
export function quote({ map }: PlacedCoverage, extent: SourceRange): string {
  const range = map.range(extent);
  if (!range) return 'edited text';
  const { start, end } = range;
  const rest = map.lines[start.line].slice(start.character);
  const text = end.line === start.line ? rest.slice(0, end.character - start.character) : `${rest} …`;
  // Clang gives a condition that is a system header's macro no width, at the macro's name.
  return codeSpan(shorten(text || `${/^\w*/.exec(rest)![0]}…`, LONGEST_QUOTE));
}

/** For each MC/DC decision on a line: its conditions, which of them lack a pair, and the test vectors that ran. */
export function describeDecisions(placed: PlacedCoverage, line: number): string[] {
  const holder = placed.coverage.functionAt(line);
  return (holder ? decisionsAt(holder, line) : []).map(({ decision: { conditions, executed }, places }) => {
    const open = conditions.filter(({ isConstant }) => !isConstant);
    const rows = conditions.map(({ isConstant, pair }, i) => {
      const verdict = isConstant
        ? 'constant'
        : pair
          ? `shown by vectors ${pair[0] + 1} and ${pair[1] + 1}`
          : '**lacks a pair**';
      return `- C${i + 1} ${places[i].kind === RegionKind.Expansion ? 'in ' : ''}${quote(placed, places[i])}: ${verdict}`;
    });
    const letter = (value: boolean | undefined): string => (value === undefined ? '–' : value ? 'T' : 'F');
    const table = [
      ['Vector', ...conditions.map((_, i) => `C${i + 1}`), 'Result'],
      new Array<string>(conditions.length + 2).fill(':-:'),
      ...executed.slice(0, MAX_ROWS).map(({ values, result }, i) => [i + 1, ...values.map(letter), letter(result)]),
    ].map((cells) => `| ${cells.join(' | ')} |`);
    return [
      `**MC/DC:** ${open.filter(({ pair }) => pair).length} of ${open.length} conditions have a pair.\n${rows.join('\n')}`,
      executed.length > 0 ? table.join('\n') : 'No test vector has run.',
      ...(executed.length > MAX_ROWS ? [`And ${executed.length - MAX_ROWS} more vectors.`] : []),
    ].join('\n\n');
  });
}

/** The macro under the cursor: its text, with each line's count for this use alone. */
export function describeMacro(
  placed: PlacedCoverage,
  line: number,
  { character }: Position,
  localPathOf: (recorded: ByteString) => string | undefined,
): string | undefined {
  const holder = placed.coverage.functionAt(line);
  const found = (holder ? macroUsesAt(holder, line) : []).find(({ use }) => {
    const range = placed.map.range(use);
    return range && range.start.character <= character && character <= range.end.character;
  });
  const path = found && localPathOf(found.path);
  const bytes = path === undefined ? undefined : attempt(() => disk.open(path).head(Infinity));
  if (!found || !bytes || bytes instanceof InputError) return undefined;

  const { extent, lineCounts, uncovered } = found.definition;
  const text = bytes
    .toString()
    .split(/\r\n?|\n/)
    .slice(extent.startLine - 1, extent.endLine);
  const counts = text.map((each, i) => {
    // Macros have no gap regions, so the line after an untaken `if` would otherwise keep the count of the `if`.
    const isMissed = includes(uncovered, placeOf(extent.startLine + i, each.search(/\S/) + 1));
    return lineCounts[i] === undefined ? '' : `${briefly(isMissed ? 0 : lineCounts[i])}×`;
  });
  const width = counts.reduce((widest, count) => Math.max(widest, count.length), 0);
  const rows = text
    .slice(0, MAX_ROWS)
    .map((each, i) => `${counts[i].padStart(width)}  ${shorten(each.replace(/\s*\\$/, ''), LONGEST_MACRO_LINE)}`);
  return `This use of ${quote(placed, found.use)}:\n${codeBlock([...rows, ...(text.length > MAX_ROWS ? ['…'] : [])].join('\n'))}`;
}
