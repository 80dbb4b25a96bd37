import { attempt, type ByteString, InputError } from '../../engine/bytes';
import { type CountedFunction, countFunction } from '../../engine/coverage/counting/counted-function';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import type { FunctionRegions } from '../../engine/formats/covmap/regions';
import { FunctionKeys, NO_ROW } from '../../engine/formats/instrprof/function-keys';
import { profileOf, type ProfileSum } from '../../engine/profiles/profile-sum';
import type { CoverageBinary } from '../binaries/catalog-file';
import type { Run, Runs } from '../../engine/coverage/pairing/runs';
import { type FileRecord, isBinary } from './source-index';

interface FunctionEntry {
  readonly mapping: CoverageMapping;
  readonly row: number;
  readonly layout: FunctionRegions;
  /** Every binary that has this very function. */
  binaries: readonly CoverageBinary[];
}

/** The functions that have regions in one source file, decoded once and counted again after every run. */
export class FileFunctions {
  /** Functions whose regions are damaged fail alone. */
  readonly errors: InputError[] = [];
  private readonly entries: FunctionEntry[] = [];
  /** Every path by which the binaries reach the file. */
  private readonly ownPaths: ReadonlySet<ByteString>;

  constructor(records: readonly FileRecord[]) {
    this.ownPaths = new Set(records.map(({ recorded }) => recorded.path));
    const found = records.flatMap(({ provider, recorded }) =>
      isBinary(provider) ? [{ binary: provider, rows: provider.mapping.rowsIn(recorded.path) }] : [],
    );
    const keys = new FunctionKeys(found.reduce((count, { rows }) => count + rows.length, 0));
    for (const { binary, rows } of found) {
      const { mapping } = binary;
      const onlyThis = [binary];
      for (const row of rows) {
        const same = this.entries[records.length > 1 ? this.findSameFunction(keys, mapping, row) : NO_ROW];
        if (same) {
          if (!same.binaries.includes(binary)) same.binaries = [...same.binaries, binary];
          continue;
        }
        const layout = attempt(() => mapping.regions(row));
        if (layout instanceof InputError) this.errors.push(layout);
        else this.entries[keys.addFrom(mapping.keys, row)] = { mapping, row, layout, binaries: onlyThis };
      }
    }
  }

  /** A function counts the runs of the binaries that have it, and no others: two programs' `main`s stay apart. */
  count(runs: Runs<CoverageBinary>): CountedFunction[] {
    const counted: CountedFunction[] = [];
    let last: { binaries: readonly CoverageBinary[]; sums: ProfileSum[]; repeatedSums: ProfileSum[] } | undefined;
    for (const { mapping, row, layout, binaries } of this.entries) {
      if (last?.binaries !== binaries) {
        const all = [...new Set(binaries.flatMap((binary) => runs.ofBinary.get(binary) ?? []))];
        const sumsOf = (some: Run<CoverageBinary>[]): ProfileSum[] => some.flatMap(({ sums }) => sums);
        last = {
          binaries,
          sums: sumsOf(all.filter((run) => !run.isRepeat)),
          repeatedSums: sumsOf(all.filter((run) => run.isRepeat)),
        };
      }
      const profile = profileOf(last.sums, mapping.keys, row) ?? profileOf(last.repeatedSums, mapping.keys, row);
      const instantiation = countFunction(mapping, row, profile, layout);
      if (instantiation) counted.push(instantiation);
    }
    return counted;
  }

  private findSameFunction(keys: FunctionKeys, mapping: CoverageMapping, row: number): number {
    for (let other = keys.findByName(mapping.keys, row); other !== NO_ROW; other = keys.previousWithName(other)) {
      const entry = this.entries[other];
      if (!keys.hasSameHash(other, mapping.keys, row)) continue;
      const [file, otherFile] = [mapping.viewPaths(row)[0], entry.mapping.paths(entry.row)[entry.layout.viewFiles[0]]];
      if (file === otherFile || (this.ownPaths.has(file) && this.ownPaths.has(otherFile))) return other;
    }
    return NO_ROW;
  }
}
