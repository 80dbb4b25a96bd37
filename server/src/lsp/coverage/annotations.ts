import type { CodeLens, InlayHint, Range } from 'vscode-languageserver';
import { contains } from '../../engine/coverage/counting/source-ranges';
import type { SourceFunction } from '../../engine/coverage/editor/source-coverage';
import type { Count } from '../../engine/formats/count';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { abbreviatedCount, times } from './wording';

/** A line that ends a statement, opens a block, or is blank, a comment or a directive: no signature goes on from it. */
const ENDS_BEFORE_SIGNATURE = /^\s*($|#|\/\/|\/\*|\*)|([;{}]|\*\/|^\s*\w+:)\s*(\/\/.*)?$/;
const MAX_SIGNATURE_LINES = 12;

/** Counts at the ends of lines. With `onlyChanges`, a run of lines with one count has it on the first alone. */
export function countHints({ coverage, map }: PlacedCoverage, range: Range, onlyChanges: boolean): InlayHint[] {
  const functionStarts = new Set(coverage.functions.map(({ range }) => range.startLine));
  const hints: InlayHint[] = [];
  let previous: Count | undefined;
  for (const each of coverage.codeLines) {
    const line = map.currentLine(each.line);
    if (line === undefined) continue;
    const isRepeat = onlyChanges && each.count === previous && !functionStarts.has(each.line) && !each.isUnreliable;
    previous = each.count;
    if (isRepeat || line < range.start.line || line > range.end.line) continue;
    hints.push({
      position: { line, character: map.lines[line].length },
      label: `${abbreviatedCount(each.count)}×${each.isUnreliable ? ' (unreliable)' : ''}`,
      tooltip: each.count === 0 ? 'This line never ran' : `This line ran ${times(each.count)}`,
      paddingLeft: true,
    });
  }
  return hints;
}

/** A lens above each function. Where several start on one line, the lens is for the first. */
export function functionLenses({ coverage, map }: PlacedCoverage): CodeLens[] {
  const lenses = new Map<number, CodeLens>();
  let outer: SourceFunction | undefined;
  for (const each of coverage.functions) {
    if (!outer || !contains(outer.range, each.range)) outer = each;
    const start = map.range(each.range)?.start.line;
    if (start === undefined) continue;
    const line = outer === each ? signatureLine(map.lines, start) : start;
    const position = { line, character: 0 };
    const lens = { range: { start: position, end: position }, command: { title: describe(each), command: '' } };
    if (!lenses.has(line)) lenses.set(line, lens);
  }
  return [...lenses.values()];
}

/** Clang's regions start at the body's brace, which may be lines below the function's name. */
function signatureLine(lines: readonly string[], bodyLine: number): number {
  for (let line = bodyLine; line > bodyLine - MAX_SIGNATURE_LINES; line--) {
    if (line === 0 || ENDS_BEFORE_SIGNATURE.test(lines[line - 1])) return line;
  }
  return bodyLine;
}

function describe({ count, lines, instantiations }: SourceFunction): string {
  const parts = [count === 0 ? 'never called' : `called ${times(count)}`];
  if (count > 0) parts.push(`${lines.covered} of ${lines.total} ${lines.total === 1 ? 'line' : 'lines'} covered`);
  if (instantiations.length > 1) parts.push(`${instantiations.length} instantiations`);
  return parts.join(' · ');
}
