import { type ByteString, Cursor } from '../../bytes';
import type { FunctionKeys } from '../instrprof/function-keys';
import { NameSearch } from '../instrprof/names';
import type { UnitFilenames } from './filenames';
import { MappingRecords, type MappingSections } from './records';
import { RegionReader } from './region-reader';
import type { FunctionRegions } from './regions';
import type { FunctionRows } from './rows';

export interface MappedFile {
  readonly path: ByteString;
  /** Where the compiler ran, if the mapping says. */
  readonly compilationFolder: ByteString | undefined;
}

/**
 * A binary's coverage mapping: one row for each function name. Opening indexes the functions by file; regions and
 * names are decoded when asked for.
 */
export class CoverageMapping {
  readonly file: string;
  readonly version: number;
  readonly rows: FunctionRows;
  readonly keys: FunctionKeys;
  /** The files in which some function has regions. */
  readonly files = new Map<ByteString, MappedFile>();
  private readonly layoutsByFile = new Map<ByteString, number[]>();
  private readonly units: readonly UnitFilenames[];
  private readonly regionReader: RegionReader;
  /** Caches the regions of each layout. */
  private readonly decoded: (FunctionRegions | undefined)[];
  /** Version 1 stores the names in its function records. */
  private readonly inlineNames: readonly ByteString[];
  private nameSearch: NameSearch | undefined;

  /** `compilationFolder` replaces the recorded one, for relative paths. */
  constructor(
    private readonly sections: MappingSections,
    compilationFolder?: ByteString,
  ) {
    const { version, rows, units, names } = new MappingRecords(sections, compilationFolder);
    this.file = sections.file;
    this.version = version;
    this.rows = rows;
    this.keys = rows.keys;
    this.units = units;
    this.inlineNames = names;
    this.regionReader = new RegionReader(rows.layouts.cursor);
    this.decoded = new Array<FunctionRegions | undefined>(rows.layouts.count);
    this.indexFiles();
  }

  /** Returns the layouts that have regions in the file. */
  layoutsIn(path: ByteString): readonly number[] {
    return this.layoutsByFile.get(path) ?? [];
  }

  /** Returns the rows of the functions that have regions in the file, in order. */
  rowsIn(path: ByteString): Int32Array {
    return this.rows.withLayouts(this.layoutsIn(path));
  }

  /** The paths that `FunctionRegions.viewFiles` indexes. */
  paths(row: number): readonly ByteString[] {
    return this.units[this.rows.layouts.units[this.rows.layoutOf[row]]].paths;
  }

  /** The path of each view, without decoding the regions. */
  viewPaths(row: number): ByteString[] {
    const paths = this.paths(row);
    const { layouts, layoutOf } = this.rows;
    const cursor = layouts.cursor.seek(layouts.starts[layoutOf[row]]);
    return Array.from({ length: cursor.uleb() }, () => paths[cursor.uleb()]);
  }

  /** Decodes and caches a row's regions. Rows with the same layout share the result. */
  regions(row: number): FunctionRegions {
    const { layouts, layoutOf } = this.rows;
    const layout = layoutOf[row];
    return (this.decoded[layout] ??= this.regionReader.read(layouts.starts[layout], layouts.ends[layout], 'owned'));
  }

  /** Decodes a layout into a buffer that the next call overwrites, so that scanning a whole program takes no memory. */
  transientRegions(layout: number): FunctionRegions {
    const { starts, ends } = this.rows.layouts;
    return this.decoded[layout] ?? this.regionReader.read(starts[layout], ends[layout], 'scratch');
  }

  /** Returns the name that profiles use, in which a static function is prefixed with its file name. */
  name(row: number): ByteString | undefined {
    if (this.inlineNames.length > 0) return this.inlineNames[row];
    if (!this.nameSearch) {
      const bytes = Buffer.concat(this.sections.names.map((part) => part.read(0, part.size)));
      this.nameSearch = new NameSearch(
        new Cursor(bytes, { file: this.sections.file, structure: 'function names' }),
        this.keys,
      );
    }
    return this.nameSearch.find(row);
  }

  private indexFiles(): void {
    const { layouts, uses } = this.rows;
    const { cursor, units, starts, ends } = layouts;
    const unitLists = this.units.map(({ paths }) => new Array<number[] | undefined>(paths.length).fill(undefined));
    for (let layout = 0; layout < layouts.count; layout++) {
      if (uses[layout] === 0) continue;
      const lists = unitLists[units[layout]];
      cursor.position = starts[layout];
      for (let views = cursor.uleb(), previous = -1; views > 0; views--) {
        const index = cursor.uleb();
        if (index === previous) continue;
        if (index >= lists.length) throw cursor.error(`a function refers to file ${index} of ${lists.length}`);
        const list = (lists[index] ??= this.listFor(this.units[units[layout]], index));
        if (list.length === 0 || list[list.length - 1] !== layout) list.push(layout);
        previous = index;
      }
      if (cursor.position > ends[layout]) throw cursor.error("a function's files run past its end");
    }
  }

  private listFor({ paths, compilationFolder }: UnitFilenames, index: number): number[] {
    const path = paths[index];
    if (!this.files.has(path)) {
      this.files.set(path, { path, compilationFolder });
      this.layoutsByFile.set(path, []);
    }
    return this.layoutsByFile.get(path)!;
  }
}
