import { Cursor, MemorySource } from '../../bytes';
import type { ObjectFile, Section } from '../object-file';
import { ModuleInfo, CodeViewStrings } from './module-info';
import { RecordList } from './records';
import { CV_SIGNATURE_C13, readSubsections, SubsectionKind } from './subsections';
import { readSymbolSubsection, type SymbolList } from './symbol-records';
import { TYPES } from './type-records';
import { TypeTable } from './type-table';

/** One `.debug$S` section. Its addresses are as stored, before relocation. */
export interface SymbolSection {
  readonly section: Section;
  readonly info: ModuleInfo;
  readonly symbols: readonly SymbolList[];
}

export function readSymbolSections(file: ObjectFile): SymbolSection[] {
  const sections = openSections(file, ['.debug$S']).map(({ section, cursor }) => ({
    section,
    place: cursor.place,
    subsections: readSubsections(cursor),
  }));
  const all = sections.flatMap(({ subsections }) => subsections);
  const table = all.find(({ kind }) => kind === SubsectionKind.DEBUG_S_STRINGTABLE)?.open();
  const strings = new CodeViewStrings(table?.bytes ?? Buffer.alloc(0), table?.place ?? { file: file.source.name });
  const fileList = all.filter(({ kind }) => kind === SubsectionKind.DEBUG_S_FILECHKSMS);
  return sections.map(({ section, place, subsections }) => {
    const info = new ModuleInfo(subsections, place, () => strings, fileList);
    const symbols = info.open(SubsectionKind.DEBUG_S_SYMBOLS).map(readSymbolSubsection);
    return { section, info, symbols };
  });
}

/** Reads `.debug$T`, or `.debug$P` in the object of a precompiled header. Types and IDs share one table there. */
export function readTypeSections(file: ObjectFile): { section: Section; types: TypeTable }[] {
  return openSections(file, ['.debug$T', '.debug$P']).map(({ section, cursor }) => {
    const { bytes, place } = cursor;
    const count = [...new RecordList(TYPES, bytes, place).offsets()].length;
    return { section, types: new TypeTable(new MemorySource(place.file, bytes), place, count) };
  });
}

function openSections(file: ObjectFile, names: readonly string[]): { section: Section; cursor: Cursor }[] {
  return file
    .sections()
    .filter(({ name }) => names.includes(name))
    .flatMap((section) => {
      const contents = file.contents(section);
      const cursor = Cursor.over(contents, 0, contents.size, `section ${section.name}`);
      return cursor.remaining >= 4 && cursor.u32() === CV_SIGNATURE_C13
        ? [{ section, cursor: cursor.sub(cursor.remaining) }]
        : [];
    });
}
