import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import type { CoverageMapping } from '../formats/covmap/mapping';
import type { FunctionRegions } from '../formats/covmap/regions';
import { NO_ROW } from '../formats/instrprof/function-keys';
import { NO_RECORD, type ProfileLookup } from '../profiles/lookup';
import type { FunctionProfile } from '../profiles/profile-sum';
import { type AlikeRows, type AlikeVisitor, weighted } from './alike';
import { type CountedFunction, countFunction, type FunctionOrigin } from './counted-function';
import { firstLineOf, type FunctionEntries } from './entries';
import { reportedNameAt } from './report';

/** What the functions of one layout have in common as entries. */
interface Heading {
  /** The file of their own text. */
  readonly path: ByteString;
  readonly line: number;
  /** Reports drop it from the start of a name. */
  readonly firstPath: ByteString;
}

const RAN_ONCE: FunctionProfile = { counters: [1], bitmap: undefined, hasLlvm18Bitmap: false };

/** Counts one binary's functions as they are asked for, once for each group of alike ones. */
export class CountedBinary implements FunctionOrigin {
  readonly file: string;
  /** By leader, the groups that were asked for one by one. Null where one cannot be counted. */
  private readonly kept: (CountedFunction | null | undefined)[];
  /** By leader, once counted. Null where it cannot be. */
  private readonly executionCounts: (Count | null | undefined)[];
  /** By layout, once one of its groups is counted. */
  private readonly headings: (Heading | undefined)[];

  constructor(
    readonly mapping: CoverageMapping,
    readonly alike: AlikeRows,
    private readonly profile: ProfileLookup,
  ) {
    this.file = mapping.file;
    this.kept = new Array<CountedFunction | null | undefined>(mapping.keys.count);
    this.executionCounts = new Array<Count | null | undefined>(mapping.keys.count);
    this.headings = new Array<Heading | undefined>(mapping.rows.layouts.count);
  }

  paths(row: number): readonly ByteString[] {
    return this.mapping.paths(row);
  }

  name(row: number): ByteString | undefined {
    const { names } = this.profile;
    const record = this.alike.records[row];
    if (!names || record === NO_RECORD) return this.mapping.name(row);
    return names.cursor.bytes.toString('latin1', names.nameStart(record), names.nameEnd(record));
  }

  files(): ByteString[] {
    const { mapping, alike } = this;
    const hasGroup = (layout: number): boolean => alike.latest[layout] !== NO_ROW;
    return [...mapping.files.keys()].filter((path) => mapping.layoutsIn(path).some(hasGroup));
  }

  functionAt(row: number): CountedFunction | undefined {
    const leader = this.alike.leaders[row];
    const shared = leader === NO_ROW ? null : this.keptGroup(leader);
    const scale = this.alike.scales[row];
    if (!shared) return undefined;
    if (scale <= 1) return row === leader ? shared : { ...shared, row };
    return {
      ...shared,
      row,
      profile: { ...RAN_ONCE, counters: [scale] },
      counts: scaled(shared.counts, scale),
      falseCounts: scaled(shared.falseCounts, scale),
      executionCount: weighted(shared.executionCount, scale),
    };
  }

  /** Visits each group that has regions in one of the files, by the first function of its layout, and keeps none. */
  forEachAlike(paths: readonly ByteString[], visit: AlikeVisitor): void {
    const { layoutOf } = this.mapping.rows;
    const rows = this.firstRowsTouching(paths);
    for (let i = 0, last = NO_ROW; i < rows.length; last = rows[i++]) {
      if (rows[i] !== last) this.visitLayout(layoutOf[rows[i]], visit);
    }
  }

  /** Adds the functions whose own text is in the file. `rows` are all those that touch it. */
  addEntries(entries: FunctionEntries, path: ByteString, rows: Int32Array): void {
    for (let i = 0; i < rows.length; i++) this.addEntry(entries, path, rows[i]);
  }

  private addEntry(entries: FunctionEntries, path: ByteString, row: number): void {
    const { leaders, scales, records } = this.alike;
    const leader = leaders[row];
    if (leader === NO_ROW) return;
    if (this.executionCounts[leader] === undefined) this.keptGroup(leader);
    const count = this.executionCounts[leader] ?? null;
    const heading = this.headings[this.mapping.rows.layoutOf[row]];
    if (count === null || heading?.path !== path) return;
    const index = entries.add(heading.line, weighted(count, scales[row] || 1));
    const { names } = this.profile;
    const start = names && records[row] !== NO_RECORD ? names.nameStart(records[row]) : 0;
    if (start > 0 && names!.cursor.bytes[start] !== heading.firstPath.charCodeAt(0)) {
      entries.setNameRange(index, start, names!.nameEnd(records[row]));
    } else {
      entries.otherNames.set(index, reportedNameAt(this, row, heading.firstPath));
    }
  }

  /** Sorted, with a repeat for each further file that a layout touches. */
  private firstRowsTouching(paths: readonly ByteString[]): Int32Array {
    const { firsts } = this.alike;
    const lists = paths.map((path) => this.mapping.layoutsIn(path));
    const rows = new Int32Array(lists.reduce((count, { length }) => count + length, 0));
    let at = 0;
    lists.forEach((layouts) => layouts.forEach((layout) => (rows[at++] = firsts[layout])));
    return rows.sort();
  }

  private visitLayout(layout: number, visit: AlikeVisitor): void {
    const { alike } = this;
    const regions = this.mapping.lendRegions(layout);
    for (let leader = alike.latest[layout]; leader !== NO_ROW; leader = alike.previous[leader]) {
      const counted = this.kept[leader] ?? this.countGroup(leader, regions);
      if (counted) visit(counted, alike.sizes[leader], alike.weightOf(leader));
    }
  }

  private keptGroup(leader: number): CountedFunction | null {
    const known = this.kept[leader];
    return known === undefined ? (this.kept[leader] = this.countGroup(leader, this.mapping.regions(leader))) : known;
  }

  private countGroup(leader: number, regions: FunctionRegions): CountedFunction | null {
    const { mapping } = this;
    const counted = countFunction(mapping, leader, this.dataOf(leader), regions, this);
    this.executionCounts[leader] = counted ? counted.executionCount : null;
    if (!counted) return null;
    this.headings[mapping.rows.layoutOf[leader]] ??= headingOf(regions, mapping.paths(leader));
    return counted;
  }

  private dataOf(leader: number): FunctionProfile | undefined {
    const record = this.alike.records[leader];
    if (record === NO_RECORD) return this.profile.profileOf(this.mapping.keys, leader);
    return this.alike.scales[leader] > 0 ? RAN_ONCE : this.profile.profileAt(record);
  }
}

function headingOf(regions: FunctionRegions, paths: readonly ByteString[]): Heading {
  const { viewFiles, mainView } = regions;
  return { path: paths[viewFiles[mainView]], line: firstLineOf(regions), firstPath: paths[viewFiles[0]] };
}

function scaled(counts: readonly Count[], scale: number): readonly Count[] {
  return counts.length === 0 ? counts : counts.map((count) => weighted(count, scale));
}
