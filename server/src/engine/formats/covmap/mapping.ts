import type { ByteString } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import { FunctionKeys, NO_ROW } from '../instrprof/function-keys';
import { readNames } from '../instrprof/names';
import { type FunctionRecord, type MappingSections, RecordReader } from './records';
import { COUNTER_TAG_MASK, CounterTag, type FunctionRegions, readRegions, readViewFiles } from './regions';

export interface SourceFile {
  readonly path: ByteString;
  /** Where the compiler ran, if the mapping says. */
  readonly compilationFolder: ByteString | undefined;
  /** The rows of the functions that have regions in it, in order. */
  readonly functions: number[];
}

const LONGEST_SHARED = 1024;
const MOST_SHARED = 8192;

/**
 * A binary's coverage mapping: one row for each function name. Opening indexes the functions by file; regions and
 * names are decoded when asked for.
 */
export class CoverageMapping {
  readonly file: string;
  readonly version: number;
  readonly keys: FunctionKeys;
  /** The files in which some function has regions. */
  readonly files = new Map<ByteString, SourceFile>();
  private readonly cursor: Cursor;
  private readonly unitPaths: (readonly ByteString[])[];
  private readonly units: Uint32Array;
  private readonly starts: Uint32Array;
  private readonly ends: Uint32Array;
  private readonly placeholders: Uint8Array;
  private readonly inlineNames = new Map<number, ByteString>();
  private readonly shared = new Map<ByteString, FunctionRegions>();
  private names: (ByteString | undefined)[] | undefined;

  /** `compilationFolder` replaces the recorded one, for relative paths. */
  constructor(
    private readonly sections: MappingSections,
    compilationFolder?: ByteString,
  ) {
    const reader = new RecordReader(sections, compilationFolder);
    this.file = sections.file;
    this.version = reader.version;
    this.cursor = new Cursor(reader.bytes, { file: sections.file, structure: 'coverage regions' });
    this.keys = new FunctionKeys(reader.capacity);
    this.units = new Uint32Array(reader.capacity);
    this.starts = new Uint32Array(reader.capacity);
    this.ends = new Uint32Array(reader.capacity);
    this.placeholders = new Uint8Array(reader.capacity);
    reader.forEach((record) => this.add(record));
    this.unitPaths = reader.units.map((unit) => unit.paths);
    this.indexFiles(reader.units.map((unit) => unit.compilationFolder));
  }

  /** Whether the row only says where an unused function is, with one region that never ran. */
  isPlaceholder(row: number): boolean {
    return this.placeholders[row] === 1;
  }

  /** The paths that `FunctionRegions.viewFiles` indexes. */
  paths(row: number): readonly ByteString[] {
    return this.unitPaths[this.units[row]];
  }

  /** The path of each view, without decoding the regions. */
  viewPaths(row: number): ByteString[] {
    const paths = this.paths(row);
    return readViewFiles(this.cursor.seek(this.starts[row]), paths.length).map((file) => paths[file]);
  }

  /** A template's instantiations mostly have the very same regions, and then share the result. */
  regions(row: number): FunctionRegions {
    const length = this.ends[row] - this.starts[row];
    if (length > LONGEST_SHARED) return this.decode(row);
    const key = this.cursor.seek(this.starts[row]).string(length);
    let regions = this.shared.get(key);
    if (!regions) {
      if (this.shared.size >= MOST_SHARED) this.shared.clear();
      this.shared.set(key, (regions = this.decode(row)));
    }
    return regions;
  }

  /** The name in the profile, where a static function has its file's name in front. The first call reads them all. */
  name(row: number): ByteString | undefined {
    if (this.inlineNames.size > 0) return this.inlineNames.get(row);
    if (!this.names) {
      const bytes = Buffer.concat(this.sections.names.map((part) => part.read(0, part.size)));
      this.names = readNames(new Cursor(bytes, { file: this.sections.file, structure: 'function names' }), this.keys);
    }
    return this.names[row];
  }

  private decode(row: number): FunctionRegions {
    const regions = readRegions(this.cursor.seek(this.starts[row]), this.paths(row).length);
    if (this.cursor.position > this.ends[row]) throw this.cursor.error("a function's regions run past their end");
    return regions;
  }

  /** Of records with one name the first counts, unless it is a placeholder and a later one is not. */
  private add(record: FunctionRecord): void {
    let row = this.keys.findName(record.nameLow, record.nameHigh);
    if (row !== NO_ROW && !this.isPlaceholder(row)) return;
    const isPlaceholder = record.hashLow === 0 && record.hashHigh === 0 && this.hasOnlyZeroRegion(record.start);
    if (row === NO_ROW) row = this.keys.add(record.nameLow, record.nameHigh, record.hashLow, record.hashHigh);
    else if (isPlaceholder) return;
    else this.keys.setHash(row, record.hashLow, record.hashHigh);
    this.units[row] = record.unit;
    this.starts[row] = record.start;
    this.ends[row] = record.end;
    this.placeholders[row] = isPlaceholder ? 1 : 0;
    if (record.name !== undefined) this.inlineNames.set(row, record.name);
  }

  private hasOnlyZeroRegion(start: number): boolean {
    const cursor = this.cursor.seek(start);
    if (cursor.uleb() !== 1) return false;
    cursor.uleb();
    const expressions = cursor.uleb();
    return expressions === 0 && cursor.uleb() === 1 && (cursor.uleb() & COUNTER_TAG_MASK) === CounterTag.Zero;
  }

  private indexFiles(compilationFolders: readonly (ByteString | undefined)[]): void {
    const unitFiles = this.unitPaths.map((paths) => new Array<SourceFile | undefined>(paths.length));
    for (let row = 0; row < this.keys.count; row++) {
      const unit = this.units[row];
      const files = unitFiles[unit];
      for (const index of readViewFiles(this.cursor.seek(this.starts[row]), files.length)) {
        const { functions } = (files[index] ??= this.fileAt(this.unitPaths[unit][index], compilationFolders[unit]));
        if (functions.length === 0 || functions[functions.length - 1] !== row) functions.push(row);
      }
    }
  }

  private fileAt(path: ByteString, compilationFolder: ByteString | undefined): SourceFile {
    const file = this.files.get(path) ?? { path, compilationFolder, functions: [] };
    this.files.set(path, file);
    return file;
  }
}
