import { type ByteString, compareBytes } from '../bytes/byte-string';
import type { CoverageMapping } from '../formats/covmap/mapping';
import { NO_ROW } from '../formats/instrprof/function-keys';
import { NO_RECORD, type ProfileLookup } from '../profiles/lookup';
import { AlikeRows, type AlikeVisitor } from './alike';
import { CountedBinary } from './counted-binary';
import type { CountedFunction } from './counted-function';
import { type EntriesByFile, FunctionEntries } from './entries';
import type { ReportSource } from './report';

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class MergedCoverage implements ReportSource {
  /** How many functions were left out because the profile is of another version of them. */
  mismatches = 0;
  private readonly binaries: CountedBinary[] = [];

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly profile: ProfileLookup,
  ) {
    for (const mapping of mappings) this.binaries.push(new CountedBinary(mapping, this.takeRows(mapping), profile));
  }

  files(): ByteString[] {
    return [...new Set(this.binaries.flatMap((binary) => binary.files()))].sort(compareBytes);
  }

  forEachAlike(paths: readonly ByteString[], visit: AlikeVisitor): void {
    for (const binary of this.binaries) binary.forEachAlike(paths, visit);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    const functions: CountedFunction[] = [];
    for (const binary of this.binaries) {
      const rows = binary.mapping.rowsIn(path);
      for (let i = 0; i < rows.length; i++) {
        const counted = binary.functionAt(rows[i]);
        if (counted) functions.push(counted);
      }
    }
    return functions;
  }

  entriesOf(paths: readonly ByteString[]): EntriesByFile {
    let ownRows: ReturnType<CountedBinary['ownRows']>[] | undefined;
    return (path) => {
      // By now the functions have mostly been counted for another purpose.
      ownRows ??= this.binaries.map((binary) => binary.ownRows(paths));
      const rows = ownRows.map((byFile) => byFile.get(path)!);
      const capacity = rows.reduce((count, { length }) => count + length, 0);
      const entries = new FunctionEntries(capacity, this.profile.names?.cursor.view);
      this.binaries.forEach((binary, i) => binary.addEntries(entries, rows[i]));
      return entries;
    };
  }

  *functions(): Generator<CountedFunction> {
    for (const binary of this.binaries) {
      for (let row = 0; row < binary.mapping.keys.count; row++) {
        const counted = binary.functionAt(row);
        if (counted) yield counted;
      }
    }
  }

  private takeRows(mapping: CoverageMapping): AlikeRows {
    const alike = new AlikeRows(mapping.rows, this.profile);
    for (let row = 0, { count } = mapping.keys; row < count; row++) this.takeRow(mapping, row, alike);
    return alike;
  }

  private takeRow(mapping: CoverageMapping, row: number, alike: AlikeRows): void {
    const record = this.profile.find(mapping.keys, row);
    const isPlain = record !== NO_RECORD && this.binaries.length === 0 && !mapping.rows.isPlaceholder(row);
    if (isPlain || this.admits(mapping, row, record)) alike.add(row, record);
  }

  private admits(mapping: CoverageMapping, row: number, record: number): boolean {
    if (record !== NO_RECORD || !this.profile.isMismatched(mapping.keys, row)) return !this.isRedundant(mapping, row);
    this.mismatches++;
    return false;
  }

  /** A placeholder for a function that ran elsewhere, or a function that an earlier binary has supplied. */
  private isRedundant(mapping: CoverageMapping, row: number): boolean {
    const { keys, rows } = mapping;
    if (rows.isPlaceholder(row) && (this.profile.profileOf(keys, row)?.counters[0] ?? 0) > 0) return true;
    return this.binaries.some(({ mapping: other, alike }) => {
      const earlier = other.keys.findNamesake(keys, row);
      if (earlier === NO_ROW || alike.leaders[earlier] === NO_ROW) return false;
      return other.viewPaths(earlier).join('\0') === mapping.viewPaths(row).join('\0');
    });
  }
}
