import { type ByteString, ByteWriter, toText, UnwritableError } from '../../bytes';
import { SectionFlag } from '../coff/constants';
import { SHORT_NAME_SIZE } from '../coff/sections';
import { CONTRIBUTION_SIZE } from './contributions';
import { DBI_SIGNATURE, type DbiHeader, DebugStream, SegmentFlag } from './dbi';
import type { DbiDescription } from './description';
import { writeModule } from './module-writer';
import { NO_STREAM } from './msf';
import type { MsfWriter } from './msf-writer';
import { StringTableWriter } from './stream-writers';

export type SymbolStreams = Pick<DbiHeader, 'globalsStream' | 'publicsStream' | 'symbolRecordStream'>;
type Sections = DbiDescription['sectionHeaders'];

const NO_NAME = 0xffff;

/** Returns the DBI stream, and adds the streams of the modules and of the section headers to `msf`. */
export function writeDbi(
  msf: MsfWriter,
  dbi: DbiDescription,
  symbols: SymbolStreams,
  strings: StringTableWriter,
): Buffer {
  const sections = [...dbi.sectionHeaders];
  const sectionStream = sections.length > 0 ? msf.add(writeSectionHeaders(sections)) : NO_STREAM;
  const debugHeader = new ByteWriter();
  for (const which of Object.values(DebugStream))
    debugHeader.u16(which === DebugStream.SectionHeaders ? sectionStream : NO_STREAM);

  const modules = new ByteWriter();
  const fileLists: ByteString[][] = [];
  for (const module of dbi.modules) {
    const written = writeModule(module, strings);
    const files = [...module.sourceFiles];
    modules
      .u32(fileLists.length)
      .zeros(CONTRIBUTION_SIZE)
      .u16(0)
      .u16(written ? msf.add(written.bytes) : NO_STREAM);
    modules
      .u32(written?.symbolBytes ?? 0)
      .u32(0)
      .u32(written?.c13Bytes ?? 0)
      .u16(files.length);
    modules.zeros(14).cString(module.name).cString(module.objectName).align(4); // Edit and continue is unused.
    fileLists.push(files);
  }

  const sectionMap = sections.length > 0 ? writeSectionMap(sections) : Buffer.alloc(0);
  const files = writeFileLists(fileLists);
  const names = new StringTableWriter().bytes();
  const writer = new ByteWriter()
    .u32(DBI_SIGNATURE)
    .u32(dbi.version)
    .u32(dbi.age)
    .u16(symbols.globalsStream)
    .u16(dbi.buildNumber);
  writer.u16(symbols.publicsStream).u16(dbi.pdbDllVersion).u16(symbols.symbolRecordStream).u16(dbi.pdbDllRebuild);
  // There are no section contributions and no type servers.
  writer
    .u32(modules.position)
    .u32(0)
    .u32(sectionMap.length)
    .u32(files.length)
    .zeros(8)
    .u32(debugHeader.position)
    .u32(names.length);
  writer.u16(dbi.flags).u16(dbi.machine).u32(0);
  return Buffer.concat([writer.bytes(), modules.bytes(), sectionMap, files, names, debugHeader.bytes()]);
}

function writeSectionHeaders(sections: Sections): Buffer {
  const writer = new ByteWriter();
  for (const section of sections) {
    if (section.name.length > SHORT_NAME_SIZE)
      throw new UnwritableError(`the section name ${toText(section.name)} is longer than ${SHORT_NAME_SIZE} bytes`);
    writer.paddedString(section.name, SHORT_NAME_SIZE);
    writer.u32(section.virtualSize).u32(section.virtualAddress).u32(section.sizeOfRawData);
    writer.u32(section.pointerToRawData).u32(section.pointerToRelocations).u32(section.pointerToLinenumbers);
    writer.u16(section.numberOfRelocations).u16(section.numberOfLinenumbers).u32(section.characteristics);
  }
  return writer.bytes();
}

/** Writes an entry for each section, and a last entry for absolute symbols. */
function writeSectionMap(sections: Sections): Buffer {
  const entries = Array.from(sections, ({ characteristics, virtualSize }) => {
    const access =
      (characteristics & SectionFlag.MEM_READ ? SegmentFlag.Read : 0) |
      (characteristics & SectionFlag.MEM_WRITE ? SegmentFlag.Write : 0) |
      (characteristics & SectionFlag.MEM_EXECUTE ? SegmentFlag.Execute : 0);
    return { flags: access | SegmentFlag.IsSelector, size: virtualSize };
  });
  entries.push({ flags: SegmentFlag.IsAbsolute, size: 0xffffffff });
  const writer = new ByteWriter().u16(entries.length).u16(entries.length);
  entries.forEach(({ flags, size }, index) =>
    writer
      .u16(flags | SegmentFlag.Is32Bit)
      .zeros(4)
      .u16(index + 1)
      .u16(NO_NAME)
      .u16(NO_NAME)
      .u32(0)
      .u32(size),
  );
  return writer.bytes();
}

function writeFileLists(lists: readonly ByteString[][]): Buffer {
  const [names, references] = [new ByteWriter(), new ByteWriter()];
  const offsets = new Map<ByteString, number>();
  for (const name of lists.flat()) {
    if (!offsets.has(name)) {
      offsets.set(name, names.position);
      names.cString(name);
    }
    references.u32(offsets.get(name)!);
  }
  const writer = new ByteWriter().u16(lists.length).u16(Math.min(offsets.size, 0xffff));
  lists.forEach((_, index) => writer.u16(index));
  for (const { length } of lists) writer.u16(length);
  return writer.write(references.bytes()).write(names.bytes()).align(4).bytes();
}
