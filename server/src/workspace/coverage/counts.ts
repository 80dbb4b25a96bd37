import { basename } from 'node:path';
import { attempt, InputError } from '../../engine/bytes/error';
import type { CountedFunction } from '../../engine/coverage/counting/counted-function';
import { addLines, includesLines, lineFunctions } from '../../engine/coverage/counting/line-functions';
import type { FileLines, LineCoverageSource } from '../../engine/formats/file-lines';
import type { LineUnit } from '../binaries/line-units';
import { Runs } from '../../engine/coverage/pairing/runs';
import { type Holder, isBinary, type Provider } from './source-index';

/** A unit of line coverage, with its counts. */
export interface CountedUnit {
  readonly source: LineCoverageSource;
  /** The files that the counts come from. None for an object that has not run. */
  readonly dataFiles: readonly string[];
}

/** The kinds of coverage, the most detailed first. */
const Rank = { SourceBased: 0, Gcov: 1, Tracefile: 2, NotRun: 3 } as const;
const MAX_NAMED = 3;

/** Every count in the workspace at one time. */
export class Counts {
  constructor(
    readonly runs: Runs = new Runs(),
    readonly units: ReadonlyMap<LineUnit, CountedUnit> = new Map(),
  ) {}

  providers(): Provider[] {
    return [...this.runs.ofBinary.keys(), ...this.units.keys()];
  }

  /** A tracefile is often an export of the other data beside it, so kinds are never added: the best one is used. */
  best(holders: readonly Holder[]): readonly Holder[] {
    const ranks = holders.map(({ provider }) => this.rankOf(provider));
    const best = ranks.reduce((a, b) => Math.min(a, b));
    // Objects that did not run still have lines to add to those that did.
    const counts = (rank: number): boolean => rank === best || (best === Rank.Gcov && rank === Rank.NotRun);
    return ranks.every(counts) ? holders : holders.filter((_, i) => counts(ranks[i]));
  }

  /** `holders` are of one kind of line coverage. Each that cannot be read fails alone, into `errors`. */
  lineFunctions(holders: readonly Holder[], errors: InputError[]): CountedFunction[] {
    let parts: FileLines[] = [];
    for (const { provider, recorded } of holders) {
      if (isBinary(provider)) continue;
      const lines = attempt(() => this.units.get(provider)!.source.linesOf(recorded.path));
      if (lines instanceof InputError) errors.push(lines);
      else if (provider.kind !== 'tracefile') parts.push(lines);
      // One tracefile is often a filtered copy or a merge of others.
      else if (!parts.some((other) => includesLines(other, lines)))
        parts = [...parts.filter((other) => !includesLines(lines, other)), lines];
    }
    return lineFunctions(holders[0].recorded.path, addLines(parts));
  }

  private rankOf(provider: Provider): number {
    if (isBinary(provider)) return Rank.SourceBased;
    if (provider.kind === 'tracefile') return Rank.Tracefile;
    return this.units.get(provider)!.dataFiles.length > 0 ? Rank.Gcov : Rank.NotRun;
  }
}

/** `app, tests and 2 more`. */
export function nameProviders(holders: readonly Holder[]): string {
  const names = [...new Set(holders.map(({ provider }) => basename(provider.path)))];
  return (
    names.slice(0, MAX_NAMED).join(', ') + (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '')
  );
}
