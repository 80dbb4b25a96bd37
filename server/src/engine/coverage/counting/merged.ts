import { type ByteString, compareBytes } from '../../bytes';
import { append } from '../../collections/maps';
import type { CoverageMapping } from '../../formats/covmap/mapping';
import { NO_ROW } from '../../formats/instrprof/function-keys';
import { NO_RECORD, type ProfileLookup } from '../../profiles/lookup';
import { type GroupVisitor, InstantiationGroups } from './instantiation-groups';
import { CountedBinary } from './counted-binary';
import type { CountedFunction } from './counted-function';
import { type EntriesByFile, FunctionEntries } from './entries';
import type { ReportSource } from './report-source';

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class MergedCoverage implements ReportSource {
  /** How many functions were left out because the profile is of another version of them. */
  mismatches = 0;
  private readonly binaries: CountedBinary[] = [];
  /** The indexes of the binaries that contain each file, in order. An archive may have thousands of members. */
  private readonly binariesByFile = new Map<ByteString, number[]>();

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly profile: ProfileLookup,
  ) {
    for (const mapping of mappings) {
      const index = this.binaries.push(new CountedBinary(mapping, this.groupRows(mapping), profile)) - 1;
      for (const path of mapping.files.keys()) append(this.binariesByFile, path, index);
    }
  }

  get isSingleByte(): boolean {
    return this.profile.isSingleByte;
  }

  files(): ByteString[] {
    return [...new Set(this.binaries.flatMap((binary) => binary.files()))].sort(compareBytes);
  }

  forEachGroup(paths: readonly ByteString[], visit: GroupVisitor): void {
    for (const [binary, own] of this.pathsByBinary(paths)) binary.forEachGroup(own, visit);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    const functions: CountedFunction[] = [];
    for (const binary of this.binariesWith(path)) {
      const rows = binary.mapping.rowsIn(path);
      for (let i = 0; i < rows.length; i++) {
        const counted = binary.functionAt(rows[i]);
        if (counted) functions.push(counted);
      }
    }
    return functions;
  }

  entriesOf(paths: readonly ByteString[]): EntriesByFile {
    let ownRows: Map<CountedBinary, ReturnType<CountedBinary['ownRows']>> | undefined;
    return (path) => {
      // This is deferred to the first call, by when the totals have already counted most of the functions.
      ownRows ??= new Map(this.pathsByBinary(paths).map(([binary, own]) => [binary, binary.ownRows(own)]));
      const binaries = this.binariesWith(path);
      const rows = binaries.map((binary) => ownRows!.get(binary)!.get(path)!);
      const capacity = rows.reduce((count, { length }) => count + length, 0);
      const entries = new FunctionEntries(capacity, this.profile.names?.cursor.view);
      binaries.forEach((binary, i) => binary.addEntries(entries, rows[i]));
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

  private binariesWith(path: ByteString): CountedBinary[] {
    return (this.binariesByFile.get(path) ?? []).map((index) => this.binaries[index]);
  }

  /** Returns each binary that contains some of the files, in order, together with those files. */
  private pathsByBinary(paths: readonly ByteString[]): [CountedBinary, ByteString[]][] {
    const byBinary = new Map<number, ByteString[]>();
    for (const path of new Set(paths)) {
      for (const index of this.binariesByFile.get(path) ?? []) append(byBinary, index, path);
    }
    return [...byBinary].sort(([a], [b]) => a - b).map(([index, own]) => [this.binaries[index], own]);
  }

  private groupRows(mapping: CoverageMapping): InstantiationGroups {
    const groups = new InstantiationGroups(mapping.rows, this.profile);
    for (let row = 0, { count } = mapping.keys; row < count; row++) this.addRow(mapping, row, groups);
    return groups;
  }

  private addRow(mapping: CoverageMapping, row: number, groups: InstantiationGroups): void {
    const record = this.profile.find(mapping.keys, row);
    const isPlain = record !== NO_RECORD && this.binaries.length === 0 && !mapping.rows.isPlaceholder(row);
    if (isPlain || this.admits(mapping, row, record)) groups.add(row, record);
  }

  private admits(mapping: CoverageMapping, row: number, record: number): boolean {
    if (record !== NO_RECORD || !this.profile.isMismatched(mapping.keys, row)) return !this.isRedundant(mapping, row);
    this.mismatches++;
    return false;
  }

  /** Whether the row is a placeholder for a function that ran elsewhere, or repeats a function of an earlier binary. */
  private isRedundant(mapping: CoverageMapping, row: number): boolean {
    const { keys, rows } = mapping;
    if (rows.isPlaceholder(row) && (this.profile.profileOf(keys, row)?.counters[0] ?? 0) > 0) return true;
    if (this.binaries.length === 0) return false;
    const paths = mapping.viewPaths(row);
    return (this.binariesByFile.get(paths[0]) ?? []).some((index) => {
      const { mapping: other, groups } = this.binaries[index];
      const earlier = other.keys.findByName(keys, row);
      if (earlier === NO_ROW || groups.leaders[earlier] === NO_ROW) return false;
      return other.viewPaths(earlier).join('\0') === paths.join('\0');
    });
  }
}
