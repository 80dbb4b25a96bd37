import type { ByteString } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import { FunctionKeys, NO_ROW } from '../instrprof/function-keys';
import { NameSearch } from '../instrprof/names';
import { MappingRecords, type MappingSections, RecordField } from './records';
import { RegionReader } from './region-reader';
import { CounterTag, type FunctionRegions } from './regions';
import { findTwins } from './twins';

export interface SourceFile {
  readonly path: ByteString;
  /** Where the compiler ran, if the mapping says. */
  readonly compilationFolder: ByteString | undefined;
  /** The rows of the functions that have regions in it, in order. */
  readonly functions: number[];
}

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
  /** For each row, the one that stands for all those with the very same regions and files. */
  readonly twins: Int32Array;
  /** 1 for a row that only says where an unused function is, with one region that never ran. */
  readonly placeholders: Uint8Array;
  private readonly cursor: Cursor;
  private readonly unitPaths: (readonly ByteString[])[];
  /** `RecordField.Width` words for each row. */
  private readonly records: Int32Array;
  private readonly regionReader: RegionReader;
  private readonly decoded: (FunctionRegions | undefined)[];
  /** Version 1 has them in its records. */
  private readonly inlineNames: ByteString[] | undefined;
  private nameSearch: NameSearch | undefined;

  /** `compilationFolder` replaces the recorded one, for relative paths. */
  constructor(
    private readonly sections: MappingSections,
    compilationFolder?: ByteString,
  ) {
    const { version, bytes, words, count, units, names } = new MappingRecords(sections, compilationFolder);
    this.file = sections.file;
    this.version = version;
    this.cursor = new Cursor(bytes, { file: sections.file, structure: 'coverage regions' });
    this.records = words;
    this.keys = new FunctionKeys(count);
    this.placeholders = new Uint8Array(count);
    this.inlineNames = names.length > 0 ? names : undefined;
    this.keepOneOfEachName(count);
    this.twins = findTwins(this.cursor.view, words, this.keys.count);
    this.regionReader = new RegionReader(this.cursor);
    this.decoded = new Array<FunctionRegions | undefined>(this.keys.count);
    this.unitPaths = units.map((unit) => unit.paths);
    this.indexFiles(units.map((unit) => unit.compilationFolder));
  }

  /** The paths that `FunctionRegions.viewFiles` indexes. */
  paths(row: number): readonly ByteString[] {
    return this.unitPaths[this.records[row * RecordField.Width + RecordField.Unit]];
  }

  /** The path of each view, without decoding the regions. */
  viewPaths(row: number): ByteString[] {
    const paths = this.paths(row);
    const cursor = this.cursor.seek(this.records[row * RecordField.Width + RecordField.Start]);
    return Array.from({ length: cursor.uleb() }, () => paths[cursor.uleb()]);
  }

  /** Twins share the result. */
  regions(row: number): FunctionRegions {
    const { records } = this;
    const at = row * RecordField.Width;
    return (this.decoded[this.twins[row]] ??= this.regionReader.read(
      records[at + RecordField.Start],
      records[at + RecordField.End],
    ));
  }

  /** The name in the profile, where a static function has its file's name in front. */
  name(row: number): ByteString | undefined {
    if (this.inlineNames) return this.inlineNames[row];
    if (!this.nameSearch) {
      const bytes = Buffer.concat(this.sections.names.map((part) => part.read(0, part.size)));
      this.nameSearch = new NameSearch(
        new Cursor(bytes, { file: this.sections.file, structure: 'function names' }),
        this.keys,
      );
    }
    return this.nameSearch.find(row);
  }

  /** Of records with one name the first counts, unless it is a placeholder and a later one is not. */
  private keepOneOfEachName(count: number): void {
    const { records, keys, placeholders, inlineNames } = this;
    for (let record = 0, at = 0; record < count; record++, at += RecordField.Width) {
      const nameLow = records[at + RecordField.NameLow];
      const nameHigh = records[at + RecordField.NameHigh];
      const hashLow = records[at + RecordField.HashLow];
      const hashHigh = records[at + RecordField.HashHigh];
      let row = keys.findName(nameLow, nameHigh);
      if (row !== NO_ROW && !placeholders[row]) continue;
      const isPlaceholder = (hashLow | hashHigh) === 0 && this.hasOnlyZeroRegion(records[at + RecordField.Start]);
      if (row === NO_ROW) row = keys.add(nameLow, nameHigh, hashLow, hashHigh);
      else if (isPlaceholder) continue;
      else keys.setHash(row, hashLow, hashHigh);
      placeholders[row] = isPlaceholder ? 1 : 0;
      if (row === record) continue;
      for (let i = 0; i < RecordField.Width; i++) records[row * RecordField.Width + i] = records[at + i];
      if (inlineNames) inlineNames[row] = inlineNames[record];
    }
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
    const { cursor, records, twins } = this;
    // Most functions have a twin and a single view, so their file is known without reading.
    const onlyFiles = new Array<number[] | undefined>(twins.length);
    for (let row = 0, at = 0; row < twins.length; row++, at += RecordField.Width) {
      if (onlyFiles[twins[row]]?.push(row)) continue;
      const unit = records[at + RecordField.Unit];
      const files = unitFiles[unit];
      cursor.position = records[at + RecordField.Start];
      for (let views = cursor.uleb(), view = 0; view < views; view++) {
        const index = cursor.uleb();
        if (index >= files.length) throw cursor.error(`a function refers to file ${index} of ${files.length}`);
        const { functions } = (files[index] ??= this.fileAt(this.unitPaths[unit][index], compilationFolders[unit]));
        if (functions.length === 0 || functions[functions.length - 1] !== row) functions.push(row);
        if (views === 1) onlyFiles[row] = functions;
      }
      if (cursor.position > records[at + RecordField.End]) throw cursor.error("a function's files run past its end");
    }
  }

  private fileAt(path: ByteString, compilationFolder: ByteString | undefined): SourceFile {
    const file = this.files.get(path) ?? { path, compilationFolder, functions: [] };
    this.files.set(path, file);
    return file;
  }
}
