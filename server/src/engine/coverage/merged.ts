import { type ByteString, compareBytes } from '../bytes/byte-string';
import type { CoverageMapping } from '../formats/covmap/mapping';
import { NO_ROW } from '../formats/instrprof/function-keys';
import { profileOf, type ProfileSum } from '../profiles/profile-sum';
import { type CountedFunction, countFunction } from './counted-function';
import type { ReportSource } from './report';

/** Counted functions are kept for the next file until they hold this many regions. */
const MOST_CACHED_REGIONS = 400_000;

interface Member {
  readonly mapping: CoverageMapping;
  readonly row: number;
  counted: CountedFunction | undefined;
}

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class MergedCoverage implements ReportSource {
  /** How many functions were left out because the profile is of another version of them. */
  readonly mismatches: number = 0;
  private readonly members = new Map<ByteString, Member[]>();
  /** For each binary, by row. */
  private readonly taken: (Member | undefined)[][] = [];
  private cached: Member[] = [];
  private cachedRegions = 0;

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly sums: readonly ProfileSum[],
  ) {
    const { taken } = this;
    for (const mapping of mappings) {
      const members = new Array<Member | undefined>(mapping.keys.count);
      for (let row = 0; row < members.length; row++) {
        if (this.isMismatched(mapping, row)) this.mismatches++;
        else if (!this.isRedundant(mapping, row, mappings, taken)) members[row] = { mapping, row, counted: undefined };
      }
      taken.push(members);
      for (const { path, functions } of mapping.files.values()) {
        const inFile = functions.map((row) => members[row]).filter((member) => member !== undefined);
        if (inFile.length > 0) this.members.set(path, (this.members.get(path) ?? []).concat(inFile));
      }
    }
  }

  files(): ByteString[] {
    return [...this.members.keys()].sort(compareBytes);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    this.trimCache();
    const functions: CountedFunction[] = [];
    for (const member of this.members.get(path) ?? []) {
      const counted = member.counted ?? this.count(member);
      if (counted) functions.push(counted);
    }
    return functions;
  }

  *functions(): Generator<CountedFunction> {
    for (const member of this.taken.flat()) {
      this.trimCache();
      const counted = member && (member.counted ?? this.count(member));
      if (counted) yield counted;
    }
  }

  private trimCache(): void {
    if (this.cachedRegions <= MOST_CACHED_REGIONS) return;
    for (const member of this.cached) member.counted = undefined;
    this.cached = [];
    this.cachedRegions = 0;
  }

  private count(member: Member): CountedFunction | undefined {
    const { mapping, row } = member;
    const counted = countFunction(mapping, row, profileOf(this.sums, mapping.keys, row));
    if (!counted) return undefined;
    member.counted = counted;
    this.cached.push(member);
    this.cachedRegions += counted.counts.length;
    return counted;
  }

  private isMismatched({ keys }: CoverageMapping, row: number): boolean {
    let hasOtherHash = false;
    for (const { functions } of this.sums) {
      const table = functions.keys;
      for (let other = table.findNamesake(keys, row); other !== NO_ROW; other = table.previousNamesake(other)) {
        if (table.hasSameHash(other, keys, row)) return false;
        // LLVM takes a record that differs in this bit for one of another kind, not of another version.
        hasOtherHash ||= table.isContextSensitive(other) === keys.isContextSensitive(row);
      }
    }
    return hasOtherHash;
  }

  /** A placeholder for a function that ran elsewhere, or a function that an earlier binary has supplied. */
  private isRedundant(
    mapping: CoverageMapping,
    row: number,
    mappings: readonly CoverageMapping[],
    taken: readonly (Member | undefined)[][],
  ): boolean {
    if (mapping.isPlaceholder(row) && (profileOf(this.sums, mapping.keys, row)?.counters[0] ?? 0) > 0) return true;
    if (taken.length === 0) return false;
    return taken.some((members, index) => {
      const earlier = mappings[index].keys.findNamesake(mapping.keys, row);
      if (earlier === NO_ROW || !members[earlier]) return false;
      return mappings[index].viewPaths(earlier).join('\0') === mapping.viewPaths(row).join('\0');
    });
  }
}
