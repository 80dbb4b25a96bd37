import type { ByteString } from '../../bytes';
import type { Count } from '../../formats/count';
import type { CoverageMapping } from '../../formats/covmap/mapping';
import type { FunctionRegions } from '../../formats/covmap/regions';
import { NO_ROW } from '../../formats/instrprof/function-keys';
import { NO_RECORD, type ProfileLookup } from '../../profiles/lookup';
import type { FunctionProfile } from '../../profiles/profile-sum';
import { type GroupVisitor, type InstantiationGroups, weighted } from './instantiation-groups';
import { type CountedFunction, countFunction, type FunctionOrigin } from './counted-function';
import { firstLineOf, type FunctionEntries, NAME_IN_MAP } from './entries';
import { ExpressionEvaluator } from './expressions';
import { reportedNameAt } from './report-source';

/** The parts of a function entry that all functions with one layout share. */
interface LayoutInfo {
  /** The file that defines the functions, or undefined if all their text is in macros. */
  readonly path: ByteString | undefined;
  readonly line: number;
  /** The path of the first view, which reports remove from the start of a name. */
  readonly firstPath: ByteString;
  readonly firstPathStart: number;
}

const UNIT_PROFILE: FunctionProfile = { counters: [1], bitmap: undefined, hasLlvm18Bitmap: false };

/** Counts one binary's functions on demand, once for each instantiation group. */
export class CountedBinary implements FunctionOrigin {
  readonly file: string;
  /** The groups that `functionAt` has counted, by leader. */
  private readonly kept: (CountedFunction | undefined)[];
  /** Indexed by layout, and filled when the layout is first visited. */
  private readonly layoutInfos: (LayoutInfo | undefined)[];
  /** Indexed by leader, and filled when its layout is visited. A group that cannot be counted has no entry. */
  private readonly executionCounts: (Count | undefined)[];
  private readonly evaluator = new ExpressionEvaluator();

  constructor(
    readonly mapping: CoverageMapping,
    readonly groups: InstantiationGroups,
    private readonly profile: ProfileLookup,
  ) {
    this.file = mapping.file;
    this.kept = new Array<CountedFunction | undefined>(mapping.keys.count);
    this.executionCounts = new Array<Count | undefined>(mapping.keys.count);
    this.layoutInfos = new Array<LayoutInfo | undefined>(mapping.rows.layouts.count);
  }

  paths(row: number): readonly ByteString[] {
    return this.mapping.paths(row);
  }

  name(row: number): ByteString | undefined {
    const { names } = this.profile;
    const record = this.groups.records[row];
    if (!names || record === NO_RECORD) return this.mapping.name(row);
    return names.cursor.bytes.toString('latin1', names.nameStart(record), names.nameEnd(record));
  }

  files(): ByteString[] {
    const { mapping, groups } = this;
    const hasGroup = (layout: number): boolean => groups.latest[layout] !== NO_ROW;
    return [...mapping.files.keys()].filter((path) => mapping.layoutsIn(path).some(hasGroup));
  }

  functionAt(row: number): CountedFunction | undefined {
    const leader = this.groups.leaders[row];
    if (leader === NO_ROW) return undefined;
    const shared = (this.kept[leader] ??= this.count(leader, this.mapping.regions(leader)));
    const scale = this.groups.scales[row];
    if (!shared) return undefined;
    if (scale <= 1) return row === leader ? shared : { ...shared, row };
    return {
      ...shared,
      row,
      profile: { ...UNIT_PROFILE, counters: [scale] },
      counts: scaled(shared.counts, scale),
      falseCounts: scaled(shared.falseCounts, scale),
      executionCount: weighted(shared.executionCount, scale),
    };
  }

  /** Visits each group with regions in one of the files, in the order of each layout's first row. Nothing is cached. */
  forEachGroup(paths: readonly ByteString[], visit: GroupVisitor): void {
    const { layoutOf } = this.mapping.rows;
    const rows = this.firstRowsTouching(paths);
    for (let i = 0, last = NO_ROW; i < rows.length; last = rows[i++]) {
      if (rows[i] !== last) this.visitLayout(layoutOf[rows[i]], visit);
    }
  }

  /** Returns, for each file, the rows of the countable functions that it defines. */
  ownRows(paths: readonly ByteString[]): Map<ByteString | undefined, number[]> {
    const byFile = new Map<ByteString | undefined, number[]>();
    for (const path of paths) {
      byFile.set(path, []);
      this.mapping.layoutsIn(path).forEach((layout) => this.layoutInfos[layout] ?? this.visitLayout(layout, () => {}));
    }
    const byLayout = this.layoutInfos.map((info) => byFile.get(info?.path));
    const { executionCounts } = this;
    const { leaders } = this.groups;
    const { layoutOf } = this.mapping.rows;
    for (let row = 0; row < leaders.length; row++) {
      if (leaders[row] !== NO_ROW && executionCounts[leaders[row]] !== undefined) byLayout[layoutOf[row]]?.push(row);
    }
    return byFile;
  }

  /** Adds an entry for each of `rows`, which come from `ownRows`. */
  addEntries(entries: FunctionEntries, rows: readonly number[]): void {
    const first = entries.length;
    rows.forEach((row) => this.addEntry(entries, row));
    const { nameStarts, otherNames } = entries;
    const starts = nameStarts.subarray(first, entries.length);
    for (let i = starts.indexOf(NAME_IN_MAP); i >= 0; i = starts.indexOf(NAME_IN_MAP, i + 1)) {
      const { firstPath } = this.layoutInfos[this.mapping.rows.layoutOf[rows[i]]]!;
      otherNames.set(first + i, reportedNameAt(this, rows[i], firstPath));
    }
  }

  /** Sets the entry's name only if the profile stores it exactly as it is printed. */
  private addEntry(entries: FunctionEntries, row: number): void {
    const { leaders, scales, records } = this.groups;
    const count = this.executionCounts[leaders[row]]!;
    const { line, firstPathStart } = this.layoutInfos[this.mapping.rows.layoutOf[row]]!;
    const index = entries.add(line, weighted(count, scales[row] || 1));
    const { names } = this.profile;
    const record = records[row];
    if (!names || record === NO_RECORD) return;
    const start = names.nameStart(record);
    entries.nameStarts[index] = names.cursor.bytes[start] === firstPathStart ? NAME_IN_MAP : start;
    entries.nameEnds[index] = names.nameEnd(record);
  }

  /** Returns the first row of each layout in the files, sorted. A layout in several files is repeated. */
  private firstRowsTouching(paths: readonly ByteString[]): Int32Array {
    const { firsts } = this.groups;
    const lists = paths.map((path) => this.mapping.layoutsIn(path));
    const rows = new Int32Array(lists.reduce((count, { length }) => count + length, 0));
    let at = 0;
    lists.forEach((layouts) => layouts.forEach((layout) => (rows[at++] = firsts[layout])));
    return rows.sort();
  }

  private visitLayout(layout: number, visit: GroupVisitor): void {
    const { groups, mapping } = this;
    const latest = groups.latest[layout];
    if (latest === NO_ROW) return;
    const regions = mapping.transientRegions(layout);
    this.layoutInfos[layout] ??= layoutInfoOf(regions, mapping.paths(latest));
    for (let leader = latest; leader !== NO_ROW; leader = groups.previous[leader]) {
      const counted = this.kept[leader] ?? this.count(leader, regions);
      if (!counted) continue;
      this.executionCounts[leader] = counted.executionCount;
      visit(counted, groups.sizes[leader], groups.weightOf(leader));
    }
  }

  private count(leader: number, regions: FunctionRegions): CountedFunction | undefined {
    return countFunction(this.mapping, leader, this.dataOf(leader), regions, this, this.evaluator);
  }

  private dataOf(leader: number): FunctionProfile | undefined {
    const record = this.groups.records[leader];
    if (record === NO_RECORD) return this.profile.profileOf(this.mapping.keys, leader);
    return this.groups.scales[leader] > 0 ? UNIT_PROFILE : this.profile.profileAt(record);
  }
}

function layoutInfoOf(regions: FunctionRegions, paths: readonly ByteString[]): LayoutInfo {
  const { viewFiles, mainView } = regions;
  const firstPath = paths[viewFiles[0]];
  const path = paths[viewFiles[mainView]];
  return { path, line: firstLineOf(regions), firstPath, firstPathStart: firstPath.charCodeAt(0) | 0 };
}

function scaled(counts: readonly Count[], scale: number): readonly Count[] {
  return counts.length === 0 ? counts : counts.map((count) => weighted(count, scale));
}
