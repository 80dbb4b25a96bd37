import { basename } from 'node:path';
import { type ByteString, decodeText, toText } from '../../engine/bytes';
import { isCovered, missingOutcomes } from '../../engine/coverage/counting/masked-decisions';
import { placeOf } from '../../engine/coverage/counting/source-ranges';
import { includes } from '../../engine/coverage/editor/intervals';
import { decisionsAt, macroUsesAt } from '../../engine/coverage/editor/line-details';
import { type SourceRange, RegionKind } from '../../engine/formats/covmap/regions';
import type { Position } from '../../protocol/message';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import type { BuiltText } from '../../workspace/sources/built-texts';
import { codeBlock, codeSpan, shorten } from '../markdown';
import { abbreviatedCount } from './wording';

export type BuiltTextSource = (recorded: ByteString) => Promise<BuiltText | undefined>;

const MAX_QUOTE_LENGTH = 60;
const MAX_MACRO_LINE_LENGTH = 120;
const MAX_ROWS = 16;

/** The text of a built range, or of its first line. */
export function quote({ map }: PlacedCoverage, built: SourceRange): string {
  const range = map.range(built);
  if (!range) return 'edited text';
  const { start, end } = range;
  const rest = map.lines[start.line].slice(start.character);
  const text = end.line === start.line ? rest.slice(0, end.character - start.character) : `${rest} …`;
  // Clang gives a condition that is a system header's macro no width, at the macro's name.
  return codeSpan(shorten(text || `${/^\w*/.exec(rest)![0]}…`, MAX_QUOTE_LENGTH));
}

/** For each MC/DC decision on a line: its conditions, which of them lack a pair, and the test vectors that ran. */
export function describeDecisions(placed: PlacedCoverage, line: number): string[] {
  const enclosing = placed.coverage.functionAt(line);
  return (enclosing ? decisionsAt(enclosing, line) : []).map(({ decision: { conditions, executed }, places }) => {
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

/** For each of GCC's decisions on a line: which conditions have yet to decide the result, and which way. */
export function describeMaskedDecisions({ coverage }: PlacedCoverage, line: number): string[] {
  return coverage.maskedDecisions
    .filter(({ region }) => region.startLine === line)
    .map(({ outcomes }) => {
      const rows = outcomes.map((each, i) => {
        const missing = `**has not decided the result when ${missingOutcomes(each).join(' or ')}**`;
        return `- C${i + 1}: ${isCovered(each) ? 'covered' : missing}`;
      });
      return `**MC/DC:** ${outcomes.filter(isCovered).length} of ${outcomes.length} conditions are covered.\n${rows.join('\n')}`;
    });
}

/** The macro under the cursor: its text as built, with each line's count for this use alone. */
export async function describeMacro(
  placed: PlacedCoverage,
  line: number,
  { character }: Position,
  builtTextOf: BuiltTextSource,
): Promise<string | undefined> {
  const enclosing = placed.coverage.functionAt(line);
  const found = (enclosing ? macroUsesAt(enclosing, line) : []).find(({ use }) => {
    const range = placed.map.range(use);
    return range && range.start.character <= character && character <= range.end.character;
  });
  const built = found && (await builtTextOf(found.path));
  if (!found || !built) return undefined;
  const { range: body, lineCounts, uncovered } = found.definition;
  const lines = toText(decodeText(built.text.bytes)).split(/\r\n?|\n/);
  const { start } = placed.map.range(found.use)!;
  const name = /^\w+/.exec(placed.map.lines[start.line].slice(start.character))?.[0];
  // A header of macros alone is in no line table, so only its time vouches for it. Its content is a second check.
  const isMoved = name !== undefined && !built.text.path.endsWith('.rs') && !definesMacro(lines, body.startLine, name);
  if (built.freshness !== 'fresh' || isMoved)
    return `The text of ${quote(placed, found.use)} is not shown: ${codeSpan(basename(built.text.path))} has changed since the build.`;

  const text = lines.slice(body.startLine - 1, body.endLine);
  const counts = text.map((each, i) => {
    // Macros have no gap regions, so the line after an untaken `if` would otherwise keep the count of the `if`.
    const isMissed = includes(uncovered, placeOf(body.startLine + i, each.search(/\S/) + 1));
    return lineCounts[i] === undefined ? '' : `${abbreviatedCount(isMissed ? 0 : lineCounts[i])}×`;
  });
  const width = counts.reduce((widest, count) => Math.max(widest, count.length), 0);
  const rows = text
    .slice(0, MAX_ROWS)
    .map((each, i) => `${counts[i].padStart(width)}  ${shorten(each.replace(/\s*\\$/, ''), MAX_MACRO_LINE_LENGTH)}`);
  return `This use of ${quote(placed, found.use)}:\n${codeBlock([...rows, ...(text.length > MAX_ROWS ? ['…'] : [])].join('\n'))}`;
}

/** Whether this line, counted from 1, is part of the `#define` of that name. */
function definesMacro(lines: readonly string[], line: number, name: string): boolean {
  let first = line - 1;
  while (first > 0 && /\\\s*$/.test(lines[first - 1] ?? '')) first--;
  return new RegExp(String.raw`\bdefine[\s\\]+${name}\b`).test(lines.slice(first, line).join('\n'));
}
