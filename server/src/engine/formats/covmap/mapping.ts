import type { ByteString } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import { FunctionKeys, NO_ROW } from '../instrprof/function-keys';
import { readNames } from '../instrprof/names';
import { type FunctionRecord, type MappingSections, RecordReader } from './records';
import { RegionReader } from './region-reader';
import { CounterTag, type FunctionRegions } from './regions';

export interface SourceFile {
  readonly path: ByteString;
  /** Where the compiler ran, if the mapping says. */
  readonly compilationFolder: ByteString | undefined;
  /** The rows of the functions that have regions in it, in order. */
  readonly functions: number[];
}

/** A longer record is seldom repeated, so it is not worth comparing. */
const LONGEST_SHARED = 1024;
const SHARING_BITS = 16;
const HASH_MULTIPLIER = 0x2c1b3c6d;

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
  private readonly regionReader: RegionReader;
  private readonly decoded: (FunctionRegions | undefined)[];
  /** These two hold a row plus one, or 0. */
  private readonly twins: Int32Array;
  private readonly rowsByHash = new Int32Array(1 << SHARING_BITS);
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
    this.twins = new Int32Array(this.keys.count);
    this.regionReader = new RegionReader(this.cursor);
    this.decoded = new Array<FunctionRegions | undefined>(this.keys.count);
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
    const cursor = this.cursor.seek(this.starts[row]);
    return Array.from({ length: cursor.uleb() }, () => paths[cursor.uleb()]);
  }

  regions(row: number): FunctionRegions {
    const twin = this.twinOf(row);
    return (this.decoded[twin] ??= this.regionReader.read(this.starts[twin], this.ends[twin]));
  }

  /** The row that stands for those of a unit with the very same regions, as a template's instantiations mostly have. */
  twinOf(row: number): number {
    const { starts, ends, units, twins } = this;
    if (twins[row] !== 0) return twins[row] - 1;
    const { bytes } = this.cursor;
    const start = starts[row];
    const length = ends[row] - start;
    let twin = row;
    if (length <= LONGEST_SHARED) {
      const slot = hashOf(bytes, start, length, units[row]) >>> (32 - SHARING_BITS);
      const other = this.rowsByHash[slot] - 1;
      const fits = other >= 0 && units[other] === units[row] && ends[other] - starts[other] === length;
      if (fits && isRepeated(bytes, start, starts[other], length)) twin = other;
      this.rowsByHash[slot] = twin + 1;
    }
    twins[row] = twin + 1;
    return twin;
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
    return expressions === 0 && cursor.uleb() === 1 && (cursor.uleb() & CounterTag.Mask) === 0;
  }

  private indexFiles(compilationFolders: readonly (ByteString | undefined)[]): void {
    const unitFiles = this.unitPaths.map((paths) => new Array<SourceFile | undefined>(paths.length));
    const { cursor } = this;
    for (let row = 0; row < this.keys.count; row++) {
      const unit = this.units[row];
      const files = unitFiles[unit];
      cursor.position = this.starts[row];
      for (let views = cursor.uleb(); views > 0; views--) {
        const index = cursor.uleb();
        if (index >= files.length) throw cursor.error(`a function refers to file ${index} of ${files.length}`);
        const { functions } = (files[index] ??= this.fileAt(this.unitPaths[unit][index], compilationFolders[unit]));
        if (functions.length === 0 || functions[functions.length - 1] !== row) functions.push(row);
      }
      if (cursor.position > this.ends[row]) throw cursor.error("a function's files run past its end");
    }
  }

  private fileAt(path: ByteString, compilationFolder: ByteString | undefined): SourceFile {
    const file = this.files.get(path) ?? { path, compilationFolder, functions: [] };
    this.files.set(path, file);
    return file;
  }
}

function hashOf(bytes: Uint8Array, start: number, length: number, seed: number): number {
  let hash = seed;
  for (let at = start; at < start + length; at++) hash = Math.imul(hash + bytes[at], HASH_MULTIPLIER);
  return hash;
}

function isRepeated(bytes: Uint8Array, start: number, otherStart: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[start + i] !== bytes[otherStart + i]) return false;
  return true;
}
