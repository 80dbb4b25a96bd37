import { type ByteString, compareBytes } from '../bytes/byte-string';
import { type Count, multiplyCounts } from '../formats/count';
import type { CoverageMapping } from '../formats/covmap/mapping';
import { NO_ROW } from '../formats/instrprof/function-keys';
import type { NameTable } from '../formats/instrprof/profile';
import { type FunctionProfile, profileOf, type ProfileSum } from '../profiles/profile-sum';
import { type Alike, AlikeRows, weighted } from './alike';
import { type CountedFunction, countFunction, type FunctionOrigin, viewPath } from './counted-function';
import { firstLineOf, FunctionEntries } from './entries';
import { FileFinder } from './file-finder';
import { reportedName, type ReportSource } from './report';

/** One binary's functions. */
interface Member {
  readonly mapping: CoverageMapping;
  readonly origin: FunctionOrigin;
  readonly rows: AlikeRows;
  /** By leader, once counted. Null where it cannot be. */
  readonly groups: (Alike | null | undefined)[];
  last?: { path: ByteString; groups: Alike[] };
}

/** What a group's functions have in common as entries. */
interface SharedEntry {
  readonly line: number;
  readonly count: Count;
  /** A name that starts with this byte may start with its file's path, which reports drop. */
  readonly pathStart: number;
}

const RAN_ONCE: FunctionProfile = { counters: [1], bitmap: undefined, hasLlvm18Bitmap: false };

/** The coverage of some binaries under one merged profile, by LLVM's rules. */
export class MergedCoverage implements ReportSource {
  /** How many functions were left out because the profile is of another version of them. */
  mismatches = 0;
  private readonly members: Member[] = [];
  private names: NameTable | undefined;

  constructor(
    mappings: readonly CoverageMapping[],
    private readonly sums: readonly ProfileSum[],
  ) {
    for (const mapping of mappings) {
      const groups = new Array<Alike | null | undefined>(mapping.keys.count);
      const rows = this.takeRows(mapping);
      this.members.push({ mapping, origin: this.originOf(mapping, rows), rows, groups });
    }
  }

  files(): ByteString[] {
    const paths = new Set<ByteString>();
    for (const { mapping, rows } of this.members) {
      for (const { path, functions } of mapping.files.values()) {
        if (functions.some((row) => rows.leaders[row] !== NO_ROW)) paths.add(path);
      }
    }
    return [...paths].sort(compareBytes);
  }

  alikeTouching(path: ByteString): Alike[] {
    return ([] as Alike[]).concat(...this.members.map((member) => this.groupsTouching(member, path)));
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    const functions: CountedFunction[] = [];
    for (const member of this.members) {
      const rows = rowsIn(member, path);
      for (let i = 0; i < rows.length; i++) {
        const counted = this.functionOf(member, rows[i]);
        if (counted) functions.push(counted);
      }
    }
    return functions;
  }

  entriesIn(path: ByteString): FunctionEntries {
    const capacity = this.members.reduce((count, member) => count + rowsIn(member, path).length, 0);
    const names = this.profileNames();
    const entries = new FunctionEntries(capacity, names?.bytes);
    for (const member of this.members) {
      const rows = rowsIn(member, path);
      const unnamed = addEntries(entries, rows, member.rows, this.leadersIn(member, path), names?.ranges);
      for (let i = 0; i < unnamed.length; i += 2) {
        entries.otherNames.set(unnamed[i], reportedName(this.functionOf(member, unnamed[i + 1])!));
      }
    }
    return entries;
  }

  *functions(): Generator<CountedFunction> {
    for (const member of this.members) {
      for (let row = 0; row < member.mapping.keys.count; row++) {
        const counted = this.functionOf(member, row);
        if (counted) yield counted;
      }
    }
  }

  /** Those whose own text is in the file. */
  private leadersIn(member: Member, path: ByteString): Map<number, SharedEntry> {
    const leaders = new Map<number, SharedEntry>();
    const finder = new FileFinder(path);
    for (const { counted } of this.groupsTouching(member, path)) {
      if (!finder.among(counted)[counted.layout.viewFiles[counted.mainView]]) continue;
      const pathStart = viewPath(counted, 0).charCodeAt(0) | 0;
      leaders.set(counted.row, { line: firstLineOf(counted), count: counted.executionCount, pathStart });
    }
    return leaders;
  }

  private groupsTouching(member: Member, path: ByteString): Alike[] {
    if (member.last?.path === path) return member.last.groups;
    const groups: Alike[] = [];
    const { sizes } = member.rows;
    const rows = rowsIn(member, path);
    for (let i = 0; i < rows.length; i++) {
      const group = sizes[rows[i]] > 0 ? this.groupOf(member, rows[i]) : null;
      if (group) groups.push(group);
    }
    member.last = { path, groups };
    return groups;
  }

  private groupOf({ mapping, origin, rows, groups }: Member, leader: number): Alike | null {
    const known = groups[leader];
    if (known !== undefined) return known;
    const record = rows.records[leader];
    const profile =
      record === NO_ROW
        ? profileOf(this.sums, mapping.keys, leader)
        : rows.scales[leader] > 0
          ? RAN_ONCE
          : this.sums[0].profileAt(record);
    const counted = countFunction(mapping, leader, profile, mapping.regions(leader), origin);
    return (groups[leader] = counted ? { counted, size: rows.sizes[leader], weight: rows.weightOf(leader) } : null);
  }

  private functionOf(member: Member, row: number): CountedFunction | undefined {
    const leader = member.rows.leaders[row];
    const shared = leader === NO_ROW ? undefined : this.groupOf(member, leader)?.counted;
    const scale = member.rows.scales[row];
    if (!shared || scale <= 1) return row === leader ? shared : shared && { ...shared, row };
    return {
      ...shared,
      row,
      profile: { ...RAN_ONCE, counters: [scale] },
      counts: scaled(shared.counts, scale),
      falseCounts: scaled(shared.falseCounts, scale),
      executionCount: weighted(shared.executionCount, scale),
    };
  }

  /** They are quicker to read than the binary's. */
  private profileNames(): NameTable | undefined {
    return (this.names ??= this.sums.length === 1 ? this.sums[0].readNameTable?.() : undefined);
  }

  private originOf(mapping: CoverageMapping, { records }: AlikeRows): FunctionOrigin {
    const name = (row: number): ByteString | undefined => {
      const names = records[row] === NO_ROW ? undefined : this.profileNames();
      const at = 2 * records[row];
      return names ? names.bytes.toString('latin1', names.ranges[at], names.ranges[at + 1]) : mapping.name(row);
    };
    return { file: mapping.file, paths: (row) => mapping.paths(row), name };
  }

  private takeRows(mapping: CoverageMapping): AlikeRows {
    const rows = new AlikeRows(mapping.twins);
    const { keys, placeholders } = mapping;
    const sum = this.sums.length === 1 ? this.sums[0] : undefined;
    for (let row = 0; row < keys.count; row++) {
      const record = sum ? sum.functions.keys.findOnly(keys, row) : NO_ROW;
      if (record === NO_ROW && this.isMismatched(mapping, row)) this.mismatches++;
      else if ((this.members.length > 0 || placeholders[row]) && this.isRedundant(mapping, row)) continue;
      else if (record === NO_ROW) rows.addAlone(row);
      else rows.add(row, sum!, record);
    }
    return rows;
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
  private isRedundant(mapping: CoverageMapping, row: number): boolean {
    if (mapping.placeholders[row] && (profileOf(this.sums, mapping.keys, row)?.counters[0] ?? 0) > 0) return true;
    return this.members.some(({ mapping: other, rows }) => {
      const earlier = other.keys.findNamesake(mapping.keys, row);
      if (earlier === NO_ROW || rows.leaders[earlier] === NO_ROW) return false;
      return other.viewPaths(earlier).join('\0') === mapping.viewPaths(row).join('\0');
    });
  }
}

function rowsIn({ mapping }: Member, path: ByteString): readonly number[] {
  return mapping.files.get(path)?.functions ?? [];
}

/** Returns the index and the row of each entry whose name is not simply that of its record. */
function addEntries(
  entries: FunctionEntries,
  rows: readonly number[],
  { leaders, scales, records }: AlikeRows,
  shared: ReadonlyMap<number, SharedEntry>,
  ranges: Uint32Array | undefined,
): number[] {
  const { nameBytes, nameRanges } = entries;
  const unnamed: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const entry = shared.get(leaders[row]);
    if (!entry) continue;
    const index = entries.add(entry.line, scales[row] > 1 ? multiplyCounts(entry.count, scales[row]) : entry.count);
    const at = 2 * records[row];
    if (!ranges || at < 0 || nameBytes[ranges[at]] === entry.pathStart) {
      unnamed.push(index, row);
    } else {
      nameRanges[2 * index] = ranges[at];
      nameRanges[2 * index + 1] = ranges[at + 1];
    }
  }
  return unnamed;
}

function scaled(counts: readonly Count[], scale: number): readonly Count[] {
  return counts.length === 0 ? counts : counts.map((count) => weighted(count, scale));
}
