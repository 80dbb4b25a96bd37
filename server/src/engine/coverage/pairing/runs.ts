import { basename } from 'node:path';
import { includesCounts } from './overlap';
import type { InstrProfile } from '../../formats/instrprof/profile';
import type { ProfileSum } from '../../profiles/profile-sum';
import type { Problem } from '../../../protocol/workspace';
import type { Binary } from '../../../workspace/binaries/artifacts';
import { Pacer } from '../../../host/pacer';
import type { Pair } from './profiles';
import { RunTotal } from './run-total';

/** Profiles that count together: the raw ones of the same binaries, or a single merged one. */
export class Run {
  /** Set on a merged profile that repeats another run for some of its binaries, and is kept for the others. */
  isRepeat = false;

  constructor(
    readonly pairs: readonly Pair[],
    private readonly total: RunTotal,
  ) {}

  get isRaw(): boolean {
    return this.pairs[0].profile.form === 'raw';
  }

  get modified(): number {
    return this.pairs.reduce((newest, { modified }) => Math.max(newest, modified), 0);
  }

  get sums(): readonly ProfileSum[] {
    return this.total.sums;
  }
}

/** Which runs count for each binary. A merged profile and the raw ones behind it are never both counted. */
export class Runs {
  readonly ofBinary = new Map<Binary, Run[]>();
  readonly problems: Problem[] = [];
  private readonly totals = new Map<InstrProfile, RunTotal>();

  /** Reading the counters now, and not at the first request, catches them before the next run rewrites them. */
  static async from(pairs: readonly Pair[], earlier: Runs | undefined): Promise<Runs> {
    const runs = new Runs();
    const pacer = new Pacer();
    for (const group of groupPairs(pairs)) {
      const profiles = group.map(({ profile }) => profile);
      const total = RunTotal.of(profiles, profiles.map((profile) => earlier?.totals.get(profile)).find(Boolean));
      for (const profile of profiles) runs.totals.set(profile, total);
      for (const { place, message } of total.errors) runs.problems.push({ path: place.file, message, kind: 'skipped' });
      if (pacer.isDue) await pacer.rest();
      // A run without counters would pass for one in which nothing ran.
      if (total.sums.length === 0) continue;
      const run = new Run(group, total);
      for (const binary of group[0].binaries.keys())
        runs.ofBinary.set(binary, [...(runs.ofBinary.get(binary) ?? []), run]);
    }
    const leftOut = new Map<Run, Run>();
    for (const [binary, candidates] of runs.ofBinary) {
      runs.ofBinary.set(binary, chooseRuns(binary, candidates, leftOut));
      if (pacer.isDue) await pacer.rest();
    }
    runs.explain(leftOut);
    return runs;
  }

  private explain(leftOut: ReadonlyMap<Run, Run>): void {
    const used = new Set([...this.ofBinary.values()].flat());
    for (const [run, winner] of leftOut) {
      run.isRepeat = true;
      if (used.has(run)) continue;
      const other = winner.isRaw ? 'the raw profiles' : basename(winner.pairs[0].profile.file);
      for (const { profile } of run.pairs) {
        const message = `${profile.file}: left out in favour of ${other}, so that no run counts twice. The setting binlens.coverage.profiles chooses otherwise.`;
        this.problems.push({ path: profile.file, message, kind: 'notice' });
      }
    }
  }
}

function groupPairs(pairs: readonly Pair[]): Pair[][] {
  const ids = new Map<Binary, number>();
  const idOf = (binary: Binary): number => ids.get(binary) ?? ids.set(binary, ids.size).size - 1;
  const groups = new Map<string, Pair[]>();
  for (const pair of pairs) {
    const key =
      pair.profile.form === 'raw' ? [...pair.binaries.keys()].map(idOf).join() : `merged ${pair.profile.file}`;
    const group = groups.get(key);
    if (group) group.push(pair);
    else groups.set(key, [pair]);
  }
  return [...groups.values()];
}

/** Records in `leftOut` each run that is not chosen, with a run that was. */
function chooseRuns(binary: Binary, candidates: readonly Run[], leftOut: Map<Run, Run>): Run[] {
  const includes = (whole: readonly Run[], parts: readonly Run[]): boolean =>
    includesCounts(
      binary.mapping,
      whole.flatMap(({ sums }) => sums),
      parts.flatMap(({ sums }) => sums),
    );
  const raw = candidates.filter((run) => run.isRaw);
  const merged = candidates.filter((run) => !run.isRaw).sort((a, b) => b.modified - a.modified);

  let chosen = raw;
  for (const run of merged) {
    if (chosen === raw && raw.length > 0) {
      // Raw profiles are the source, unless a later merge holds them and more besides.
      const isLater = raw.every(({ modified }) => modified <= run.modified);
      if (isLater && !includes(raw, [run]) && includes([run], raw)) chosen = [run];
    } else if (chosen.length === 0 || !includes(chosen, [run])) {
      chosen = [...chosen.filter((other) => !includes([run], [other])), run];
    }
  }
  for (const run of candidates) if (!chosen.includes(run)) leftOut.set(run, chosen[0]);
  return chosen;
}
