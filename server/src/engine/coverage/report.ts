import { type ByteString, compareBytes } from '../bytes/byte-string';
import { InputError } from '../bytes/error';
import type { CoverageMapping } from '../formats/covmap/mapping';
import { NO_ROW } from '../formats/instrprof/function-keys';
import { profileOf, type ProfileSum } from '../profiles/profile-sum';
import { type CountedFunction, countFunction, firstRegion, viewPath } from './counted-function';
import { placeOf } from './extents';
import { buildSegments, collectSpans, type Segment, type Span } from './segments';
import { Summary, summarizeInstantiations } from './summary';

/** Counted functions are kept for the next file until they hold this many regions. */
const MOST_CACHED_REGIONS = 400_000;

interface Member {
  readonly mapping: CoverageMapping;
  readonly row: number;
  counted: CountedFunction | undefined;
}

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class CoverageReport {
  /** How many functions were left out because the profile is of another version of them. */
  readonly mismatches: number = 0;
  /** The functions met so far in which a count came out negative. */
  readonly unreliable = new Set<Member>();
  private readonly members = new Map<ByteString, Member[]>();
  private cached: Member[] = [];
  private cachedRegions = 0;

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly sums: readonly ProfileSum[],
  ) {
    const taken: (Member | undefined)[][] = [];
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

  /** Every file in which a function has regions, sorted. */
  files(): ByteString[] {
    return [...this.members.keys()].sort(compareBytes);
  }

  /** The functions whose own text is in the file, in the order of the binaries. */
  functionsIn(path: ByteString): CountedFunction[] {
    return this.functionsTouching(path).filter((counted) => viewPath(counted, counted.mainView) === path);
  }

  /** The file's counts, over all instantiations, and over all uses of the macros that it defines. */
  segments(path: ByteString): Segment[] {
    const spans: Span[] = [];
    for (const counted of this.functionsTouching(path)) {
      for (let view = 0; view < counted.layout.viewFiles.length; view++) {
        if (viewPath(counted, view) === path) collectSpans(counted, view, spans);
      }
    }
    return buildSegments(spans);
  }

  /** The functions of a file, those that start at one place together. */
  instantiationGroups(path: ByteString): CountedFunction[][] {
    const groups = new Map<number, CountedFunction[]>();
    for (const counted of this.functionsIn(path)) {
      const first = firstRegion(counted, counted.mainView);
      if (!first) continue;
      const place = placeOf(first.startLine, first.startColumn);
      const group = groups.get(place);
      if (group) group.push(counted);
      else groups.set(place, [counted]);
    }
    return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group);
  }

  summary(path: ByteString): Summary {
    const summary = new Summary();
    for (const group of this.instantiationGroups(path)) summary.add(summarizeInstantiations(group));
    return summary;
  }

  /** The functions whose own text is in the file, and those that use its macros. */
  functionsTouching(path: ByteString): CountedFunction[] {
    if (this.cachedRegions > MOST_CACHED_REGIONS) {
      for (const member of this.cached) member.counted = undefined;
      this.cached = [];
      this.cachedRegions = 0;
    }
    const functions: CountedFunction[] = [];
    for (const member of this.members.get(path) ?? []) {
      const counted = member.counted ?? this.count(member);
      if (counted) functions.push(counted);
    }
    return functions;
  }

  private count(member: Member): CountedFunction | undefined {
    const { mapping, row } = member;
    const counted = countFunction(mapping, row, profileOf(this.sums, mapping.keys, row));
    if (!counted) return undefined;
    if (counted.clamped.length > 0) this.unreliable.add(member);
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
    return taken.some((members, index) => {
      const earlier = mappings[index].keys.findNamesake(mapping.keys, row);
      if (earlier === NO_ROW || !members[earlier]) return false;
      return mappings[index].viewPaths(earlier).join('\0') === mapping.viewPaths(row).join('\0');
    });
  }
}

/** The name that reports print. Where a static function's name starts with its file's whole path, that is dropped. */
export function reportedName(counted: CountedFunction): ByteString {
  const name = counted.mapping.name(counted.row);
  if (name === undefined) {
    throw new InputError({ file: counted.mapping.file }, "a function's name is missing from the section of names");
  }
  const path = viewPath(counted, 0);
  return path !== '' && name.startsWith(path) ? name.slice(path.length + 1) : name;
}
