// What the standard requests say about one file's heat.
import type { CodeLens, Hover, InlayHint, Position, Range } from 'vscode-languageserver';
import { groupBy } from '../../engine/collections/maps';
import { type ProfiledPlace, sum } from '../../engine/hotness/program';
import type { HotBranch, HotFunction, WorkMeasures } from '../../engine/hotness/ranking';
import { formatAmount, formatShare } from '../../engine/hotness/wording';
import type { FileHeat } from '../../protocol/hotness';
import type { HeatedFile } from '../../workspace/hotness/heat';
import type { TextMap } from '../../workspace/sources/text-map';
import { functionDetails, functionSummary, lineDetails, loopDetails, loopSummary } from './wording';

const MAX_OUTCOMES_SHOWN = 6;

/** A file's heat on its text as it is now. What is on an edited line is left out. */
export class PlacedHeat {
  constructor(
    private readonly file: HeatedFile,
    private readonly map: TextMap,
    private readonly minShare: number,
  ) {}

  lines(): FileHeat['lines'] {
    return [...this.file.heat.lines]
      .flatMap(([built, measures]) => {
        const line = this.isHot(measures) ? this.map.currentLine(built) : undefined;
        return line === undefined ? [] : { line, coverage: measures.coverage };
      })
      .sort((a, b) => a.line - b.line);
  }

  lenses(): CodeLens[] {
    const { program, loops } = this.file;
    const lens = (place: ProfiledPlace, title: string): CodeLens[] => {
      const start = positionOf(place, this.map);
      return start ? [{ range: { start, end: start }, command: { title, command: '' } }] : [];
    };
    const isHot = (functions: readonly HotFunction[]): boolean =>
      this.isHot({ coverage: sum(functions.map(({ coverage }) => coverage)) });
    return [
      ...this.definitions()
        .filter(isHot)
        .flatMap((functions) => lens(functions[0].place!, functionSummary(functions, program))),
      ...loops.filter((loop) => this.isHot(loop)).flatMap((loop) => lens(loop.place, loopSummary(loop, program))),
    ];
  }

  /** It answers on a loop's keyword, and on the first word of a function or of a hot line. */
  hover({ line, character }: Position): Hover | undefined {
    const { program, loops, heat } = this.file;
    const built = this.map.builtLine(line);
    if (built === undefined) return undefined;
    const text = this.map.lines[line];
    const isOnWordAt = (start: number): boolean => character >= start && /^\w*$/.test(text.slice(start, character));
    const parts = loops
      .filter(({ place }) => place.line === built && isOnWordAt(positionOf(place, this.map)!.character))
      .map((loop) => loopDetails(loop, program));
    const isOnFirstWord = isOnWordAt(text.search(/\S/));
    if (isOnFirstWord || /^\w*\s*\(/.test(text.slice(character))) {
      const own = this.definitions().filter(([{ place }]) => place!.line === built);
      parts.push(...own.map((functions) => functionDetails(functions, program)));
    }
    const measures = heat.lines.get(built);
    if (parts.length === 0 && isOnFirstWord && measures && this.isHot(measures))
      parts.push(lineDetails(measures, program));
    return parts.length === 0 ? undefined : { contents: { kind: 'markdown', value: parts.join('\n\n') } };
  }

  /** Hints for the branches in hot loops and on hot lines. A loop's own test has none, since its lens gives the counts. */
  branchHints(range: Range): InlayHint[] {
    const { heat, program } = this.file;
    const loops = this.file.loops.filter((loop) => this.isHot(loop));
    const isWanted = ({ line, counts }: HotBranch): boolean =>
      sum(counts) > 0 &&
      !loops.some((loop) => loop.place.line === line && counts[0] === loop.iterations) &&
      (this.isHot(heat.lines.get(line) ?? { coverage: 0 }) ||
        loops.some(({ place, endLine }) => place.line <= line && line <= endLine));
    // A branch of IR has no source range, and an optimizer may have turned its condition round.
    const isOfCondition = program.ranking.unit !== 'IR instructions';
    const hints = new Map<string, InlayHint>();
    for (const branch of [...heat.branches.values()].filter(isWanted)) {
      const { counts } = branch;
      const position = positionOf({ line: branch.line, column: isOfCondition ? branch.column : Infinity }, this.map);
      if (!position || position.line < range.start.line || position.line > range.end.line) continue;
      const shares = counts.map((count) => formatShare(count / sum(counts)));
      const ways = [...shares.slice(0, MAX_OUTCOMES_SHOWN), ...(shares.length > MAX_OUTCOMES_SHOWN ? ['…'] : [])];
      const label = isOfCondition ? `taken ${shares[0]}` : ways.join(' / ');
      const tooltip = isOfCondition
        ? `Taken ${formatAmount(counts[0])} of ${formatAmount(sum(counts))} times`
        : `The ways of this branch were taken ${counts.map(formatAmount).join(' / ')} times`;
      hints.set(`${position.line}:${position.character}:${tooltip}`, { position, label, tooltip, paddingLeft: true });
    }
    return [...hints.values()];
  }

  private isHot({ coverage }: Pick<WorkMeasures, 'coverage'>): boolean {
    return coverage >= this.minShare;
  }

  /** The functions as written, each with its instantiations. */
  private definitions(): HotFunction[][] {
    return [...groupBy(this.file.functions, ({ place }) => `${place.line}:${place.column}`).values()];
  }
}

export function positionOf(
  { line, column }: Pick<ProfiledPlace, 'line' | 'column'>,
  map: TextMap,
): Position | undefined {
  return map.range({ startLine: line, startColumn: column, endLine: line, endColumn: column })?.start;
}
