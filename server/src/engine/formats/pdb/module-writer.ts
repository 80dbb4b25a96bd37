import { type ByteString, ByteWriter, toText, UnwritableError } from '../../bytes';
import { CV_LINES_HAVE_COLUMNS, writeInlineeLines, writeLineTable } from '../codeview/lines';
import { CV_SIGNATURE_C13, writeFileChecksum, writeFrameData, writeSubsection } from '../codeview/subsections';
import { SYMBOLS } from '../codeview/symbol-records';
import { SUBSECTION_KINDS } from './describe';
import type { ModuleDescription, SubsectionDescription } from './description';
import { MODULE_SIGNATURE_SIZE } from './module-stream';
import type { StringTableWriter } from './stream-writers';

export interface WrittenModule {
  readonly bytes: Buffer;
  readonly symbolBytes: number;
  readonly c13Bytes: number;
}

/** Returns undefined if the module needs no stream. Throws `UnwritableError` if the description cannot be written. */
export function writeModule(module: ModuleDescription, strings: StringTableWriter): WrittenModule | undefined {
  const writer = new ByteWriter().u32(module.symbols?.signature ?? CV_SIGNATURE_C13);
  for (const record of module.symbols?.records ?? []) writer.write(SYMBOLS.encode(record));
  const symbolBytes = writer.position;
  const subsections = [...module.subsections];
  const files = new Map<ByteString, number>();
  const fileAt = (name: ByteString): number => {
    if (!files.has(name))
      throw new UnwritableError(
        `module ${toText(module.name)} has lines in ${toText(name)}, which its checksums do not list`,
      );
    return files.get(name)!;
  };
  const encode = (subsection: SubsectionDescription): Buffer => encodeSubsection(subsection, strings, files, fileAt);
  // Lines may come before the checksums that they refer to.
  for (const subsection of subsections) if (subsection.form === 'FileChecksums') encode(subsection);
  for (const subsection of subsections) {
    const kind = subsection.form === 'Unknown' ? subsection.kind : SUBSECTION_KINDS[subsection.form];
    writeSubsection(writer, kind, encode(subsection));
  }
  if (writer.position === MODULE_SIGNATURE_SIZE) return undefined;
  const c13Bytes = writer.position - symbolBytes;
  return { bytes: writer.u32(0).bytes(), symbolBytes, c13Bytes }; // The list of global references is empty.
}

function encodeSubsection(
  subsection: SubsectionDescription,
  strings: StringTableWriter,
  files: Map<ByteString, number>,
  fileAt: (name: ByteString) => number,
): Buffer {
  const writer = new ByteWriter();
  switch (subsection.form) {
    case 'Lines':
      writeLineTable(writer, {
        ...subsection,
        hasColumns: (subsection.flags & CV_LINES_HAVE_COLUMNS) !== 0,
        blocks: subsection.blocks.map((block) => ({ ...block, file: fileAt(block.fileName) })),
      });
      break;
    case 'FileChecksums':
      for (const entry of subsection.checksums) {
        files.set(entry.fileName, writer.position);
        writeFileChecksum(writer, { ...entry, nameOffset: strings.add(entry.fileName) });
      }
      break;
    case 'InlineeLines':
      writeInlineeLines(writer, {
        ...subsection,
        sites: subsection.sites.map((site) => ({
          ...site,
          file: fileAt(site.fileName),
          extraFiles: site.extraFiles.map(fileAt),
        })),
      });
      break;
    case 'CrossModuleExports':
      for (const { local, global } of subsection.exports.toSorted((a, b) => a.local - b.local))
        writer.u32(local).u32(global);
      break;
    case 'CrossModuleImports':
      for (const { module, ids } of subsection.imports)
        for (const word of [strings.add(module), ids.length, ...ids]) writer.u32(word);
      break;
    case 'FrameData':
      writer.u32(0); // This word is the target of a relocation.
      for (const frame of subsection.frames.toSorted((a, b) => a.rvaStart - b.rvaStart))
        writeFrameData(writer, { ...frame, programOffset: strings.add(frame.program), flags: 0 });
      break;
    case 'Symbols':
      for (const record of subsection.records) writer.write(SYMBOLS.encode(record));
      break;
    case 'StringTable':
      for (const text of new Set<ByteString>(['', ...subsection.strings])) writer.cString(text);
      break;
    case 'COFFSymbolRVAs':
      for (const rva of subsection.rvas) writer.u32(rva);
      break;
    case 'Unknown':
      return subsection.data;
  }
  return writer.bytes();
}
