import { basename } from 'node:path';
import { append, getOrCreate, groupBy } from '../../collections/maps';
import type { InstrProfile } from '../../formats/instrprof/profile';
import type { ProfileSum } from '../../profiles/profile-sum';
import { includesCounts } from './overlap';
import type { InstrumentedBinary, Pair, PairingProblem } from './profiles';
import { RunTotal } from './run-total';

/** Profiles that count together: the raw ones of the same binaries, or a single merged one. */
export interface Run<Binary> {
  readonly pairs: readonly Pair<Binary>[];
  readonly sums: readonly ProfileSum[];
  /** Another run includes it for some of its binaries. It is kept only for the others. */
  isRepeat: boolean;
}

const MAX_NAMED_RUNS = 3;

/** Which runs count for each binary. A run is left out only if others include every counter of it. */
export class Runs<Binary extends InstrumentedBinary> {
  readonly ofBinary = new Map<Binary, Run<Binary>[]>();
  /** The profiles whose counters could not be read. */
  readonly problems: PairingProblem[] = [];
  /** The profiles that others include, and those that may overlap. */
  readonly notices: PairingProblem[] = [];
  private readonly totals = new Map<InstrProfile, RunTotal>();

  /**
   * It reads the counters now, before the next run rewrites them, and yields often so that its caller can do other work.
   * Sums of profiles that `earlier` also had are reused.
   */
  static *from<Binary extends InstrumentedBinary>(
    pairs: readonly Pair<Binary>[],
    earlier?: Runs<Binary>,
  ): Generator<void, Runs<Binary>> {
    const runs = new Runs<Binary>();
    for (const group of groupPairs(pairs)) {
      runs.add(group, earlier);
      yield;
    }
    const includedIn = new Map<Run<Binary>, Run<Binary>[]>();
    for (const [binary, candidates] of runs.ofBinary) {
      const chosen = chooseRuns(binary, candidates);
      runs.ofBinary.set(binary, chosen);
      for (const run of candidates) if (!chosen.includes(run)) includedIn.set(run, chosen);
      yield;
    }
    runs.explain(includedIn);
    return runs;
  }

  private add(pairs: readonly Pair<Binary>[], earlier: Runs<Binary> | undefined): void {
    const profiles = pairs.map(({ profile }) => profile);
    const total = RunTotal.of(profiles, profiles.map((profile) => earlier?.totals.get(profile)).find(Boolean));
    for (const profile of profiles) this.totals.set(profile, total);
    for (const { place, message } of total.errors) this.problems.push({ path: place.file, message, kind: 'skipped' });
    // A run without counters would pass for one in which nothing ran.
    if (total.sums.length === 0) return;
    const run = { pairs, sums: total.sums, isRepeat: false };
    for (const binary of pairs[0].binaries.keys()) append(this.ofBinary, binary, run);
  }

  private explain(includedIn: ReadonlyMap<Run<Binary>, readonly Run<Binary>[]>): void {
    const notices = new Map<string, string>();
    const used = new Set([...this.ofBinary.values()].flat());
    for (const [run, others] of includedIn) {
      run.isRepeat = true;
      for (const { file } of used.has(run) ? [] : run.pairs)
        notices.set(file.path, `left out, so that no run counts twice: all its counts are in ${nameRuns(others)}.`);
    }
    for (const chosen of this.ofBinary.values()) {
      for (const run of chosen.some(isRaw) ? chosen.filter((each) => !isRaw(each)) : [])
        notices.set(
          run.pairs[0].file.path,
          'it is added to the raw profiles, since each has counts that the other lacks. A run that is in both counts twice.',
        );
    }
    for (const [path, text] of notices) {
      const message = `${path}: ${text} The setting binlens.coverage.profiles chooses otherwise.`;
      this.notices.push({ path, message, kind: 'notice' });
    }
  }
}

function groupPairs<Binary>(pairs: readonly Pair<Binary>[]): Pair<Binary>[][] {
  const ids = new Map<Binary, number>();
  const idOf = (binary: Binary): number => getOrCreate(ids, binary, () => ids.size);
  const keyOf = ({ profile, binaries, file }: Pair<Binary>): string =>
    profile.form === 'raw' ? [...binaries.keys()].map(idOf).join() : `merged ${file.path}`;
  return [...groupBy(pairs, keyOf).values()];
}

/** Where two runs have equal counts, raw profiles win over a merged one, and a newer merged one over an older. */
function chooseRuns<Binary extends InstrumentedBinary>(
  binary: Binary,
  candidates: readonly Run<Binary>[],
): Run<Binary>[] {
  const sumsOf = (runs: readonly Run<Binary>[]): ProfileSum[] => runs.flatMap(({ sums }) => sums);
  const includes = (whole: readonly Run<Binary>[], parts: readonly Run<Binary>[]): boolean =>
    sumsOf(parts).length > 0 &&
    [...new Set(sumsOf(parts).map(({ functions }) => binary.functionKeys(functions)))].every((keys) =>
      includesCounts(keys, sumsOf(whole), sumsOf(parts)),
    );
  const modified = ({ pairs }: Run<Binary>): number => pairs[0].file.modified ?? 0;

  let chosen = candidates.filter(isRaw);
  for (const run of candidates.filter((each) => !isRaw(each)).sort((a, b) => modified(b) - modified(a))) {
    if (chosen.length > 0 && includes(chosen, [run])) continue;
    const included: Run<Binary>[] = [];
    for (const other of chosen) if (includes([run], [...included, other])) included.push(other);
    chosen = [...chosen.filter((other) => !included.includes(other)), run];
  }
  return chosen;
}

function isRaw({ pairs }: Run<unknown>): boolean {
  return pairs[0].profile.form === 'raw';
}

function nameRuns(runs: readonly Run<unknown>[]): string {
  const names = [...new Set(runs.map((run) => (isRaw(run) ? 'the raw profiles' : basename(run.pairs[0].file.path))))];
  return names.length > MAX_NAMED_RUNS ? `${names.length} other profiles together` : names.join(' plus ');
}
