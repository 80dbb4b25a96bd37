import { type ByteString, compareBytes } from '../bytes/byte-string';
import type { CoverageMapping } from '../formats/covmap/mapping';
import { NO_ROW } from '../formats/instrprof/function-keys';
import { profileOf, type ProfileSum } from '../profiles/profile-sum';
import { type CountedFunction, countFunction } from './counted-function';
import type { ReportSource } from './report';

/** A binary's functions, by row. */
interface Member {
  readonly mapping: CoverageMapping;
  /** 1 for those that count. */
  readonly taken: Uint8Array;
  /** Those that use macros, since other files will ask for them again. */
  readonly kept: (CountedFunction | undefined)[];
}

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class MergedCoverage implements ReportSource {
  /** How many functions were left out because the profile is of another version of them. */
  readonly mismatches: number = 0;
  private readonly members: Member[] = [];

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly sums: readonly ProfileSum[],
  ) {
    for (const mapping of mappings) {
      const taken = new Uint8Array(mapping.keys.count);
      for (let row = 0; row < taken.length; row++) {
        if (this.isMismatched(mapping, row)) this.mismatches++;
        else if (!this.isRedundant(mapping, row)) taken[row] = 1;
      }
      this.members.push({ mapping, taken, kept: new Array<CountedFunction | undefined>(taken.length) });
    }
  }

  files(): ByteString[] {
    const paths = new Set<ByteString>();
    for (const { mapping, taken } of this.members) {
      for (const { path, functions } of mapping.files.values()) if (functions.some((row) => taken[row])) paths.add(path);
    }
    return [...paths].sort(compareBytes);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    const functions: CountedFunction[] = [];
    for (const member of this.members) {
      const rows = member.mapping.files.get(path)?.functions ?? [];
      for (let i = 0; i < rows.length; i++) {
        const counted = this.count(member, rows[i]);
        if (counted) functions.push(counted);
      }
    }
    return functions;
  }

  *functions(): Generator<CountedFunction> {
    for (const member of this.members) {
      for (let row = 0; row < member.taken.length; row++) {
        const counted = this.count(member, row);
        if (counted) yield counted;
      }
    }
  }

  private count({ mapping, taken, kept }: Member, row: number): CountedFunction | undefined {
    if (!taken[row]) return undefined;
    const counted = kept[row] ?? countFunction(mapping, row, profileOf(this.sums, mapping.keys, row));
    if (counted && counted.layout.viewFiles.length > 1) kept[row] = counted;
    return counted;
  }

  private isMismatched({ keys }: CoverageMapping, row: number): boolean {
    let hasOtherHash = false;
    for (let i = 0; i < this.sums.length; i++) {
      const table = this.sums[i].functions.keys;
      for (let other = table.findNamesake(keys, row); other !== NO_ROW; other = table.previousNamesake(other)) {
        if (table.hasSameHash(other, keys, row)) return false;
        // LLVM takes a record that differs in this bit for one of another kind, not of another version.
        hasOtherHash ||= table.isContextSensitive(other) === keys.isContextSensitive(row);
      }
    }
    return hasOtherHash;
  }

  /** A placeholder for a function that ran elsewhere, or a function that an earlier binary has supplied. */
  private isRedundant(mapping: CoverageMapping, row: number): boolean {
    if (mapping.isPlaceholder(row) && (profileOf(this.sums, mapping.keys, row)?.counters[0] ?? 0) > 0) return true;
    for (let i = 0; i < this.members.length; i++) {
      const { mapping: other, taken } = this.members[i];
      const earlier = other.keys.findNamesake(mapping.keys, row);
      if (earlier === NO_ROW || !taken[earlier]) continue;
      if (other.viewPaths(earlier).join('\0') === mapping.viewPaths(row).join('\0')) return true;
    }
    return false;
  }
}
