import { attempt, InputError } from '../../engine/bytes/error';
import { type CountedFunction, countFunction } from '../../engine/coverage/counting/counted-function';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import type { FunctionRegions } from '../../engine/formats/covmap/regions';
import { FunctionKeys, NO_ROW } from '../../engine/formats/instrprof/function-keys';
import { profileOf, type ProfileSum } from '../../engine/profiles/profile-sum';
import type { Binary } from '../binaries/artifacts';
import type { Run, Runs } from '../../engine/coverage/pairing/runs';
import { type Holder, isBinary } from './source-index';

interface Entry {
  readonly mapping: CoverageMapping;
  readonly row: number;
  readonly layout: FunctionRegions;
  /** Every binary that has this very function. */
  binaries: readonly Binary[];
}

/** The functions that have regions in one source file, decoded once and counted again after every run. */
export class FileFunctions {
  /** Functions whose regions are damaged fail alone. */
  readonly errors: InputError[] = [];
  private readonly entries: Entry[] = [];

  constructor(readonly holders: readonly Holder[]) {
    const found = holders.flatMap(({ provider, recorded }) =>
      isBinary(provider) ? [{ binary: provider, rows: provider.mapping.rowsIn(recorded.path) }] : [],
    );
    const keys = new FunctionKeys(found.reduce((count, { rows }) => count + rows.length, 0));
    for (const { binary, rows } of found) {
      const { mapping } = binary;
      const alone = [binary];
      for (const row of rows) {
        const twin = this.entries[holders.length > 1 ? this.findTwin(keys, mapping, row) : NO_ROW];
        if (twin) {
          if (!twin.binaries.includes(binary)) twin.binaries = [...twin.binaries, binary];
          continue;
        }
        const layout = attempt(() => mapping.regions(row));
        if (layout instanceof InputError) this.errors.push(layout);
        else this.entries[keys.addFrom(mapping.keys, row)] = { mapping, row, layout, binaries: alone };
      }
    }
  }

  /** A function counts the runs of the binaries that have it, and no others: two programs' `main`s stay apart. */
  count(runs: Runs): CountedFunction[] {
    const counted: CountedFunction[] = [];
    let last: { binaries: readonly Binary[]; sums: ProfileSum[]; spareSums: ProfileSum[] } | undefined;
    for (const { mapping, row, layout, binaries } of this.entries) {
      if (last?.binaries !== binaries) {
        const all = [...new Set(binaries.flatMap((binary) => runs.ofBinary.get(binary) ?? []))];
        const sumsOf = (some: Run[]): ProfileSum[] => some.flatMap(({ sums }) => sums);
        last = {
          binaries,
          sums: sumsOf(all.filter((run) => !run.isRepeat)),
          spareSums: sumsOf(all.filter((run) => run.isRepeat)),
        };
      }
      const profile = profileOf(last.sums, mapping.keys, row) ?? profileOf(last.spareSums, mapping.keys, row);
      const instantiation = countFunction(mapping, row, profile, layout);
      if (instantiation) counted.push(instantiation);
    }
    return counted;
  }

  private findTwin(keys: FunctionKeys, mapping: CoverageMapping, row: number): number {
    for (let other = keys.findByName(mapping.keys, row); other !== NO_ROW; other = keys.previousWithName(other)) {
      const entry = this.entries[other];
      const ownFile = entry.mapping.paths(entry.row)[entry.layout.viewFiles[0]];
      if (keys.hasSameHash(other, mapping.keys, row) && ownFile === mapping.viewPaths(row)[0]) return other;
    }
    return NO_ROW;
  }
}
