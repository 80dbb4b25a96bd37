// Edits that read, add or replace the contents of sections.
import { type ByteString, ComputedSource, Cursor, MemorySource, toText } from '../../bytes';
import { compress, decompress, readCompressionHeader } from '../../formats/elf/compression';
import { SHF, SHT } from '../../formats/elf/constants';
import { DEBUG_LINK_SECTION, debugLinkContents } from '../debug-link';
import type { Compression, Edit } from '../edit';
import { nameMatcher } from '../names';
import type { RewriteContext } from '../rewriter';
import { type ElfModel, ElfSection } from './model';
import { checkNote } from './notes';

const COMPRESSED_ALIGNMENT = 8;
const MAX_COMPRESSION_HEADER_SIZE = 24;
const DEBUG_LINK_ALIGNMENT = 4;

export function dumpSections(model: ElfModel, { dumpSections = [] }: Edit, context: RewriteContext): void {
  for (const { section: name, file } of dumpSections) {
    const section = existing(model, name);
    if (section.type === SHT.NOBITS) throw model.error(`${section} cannot be dumped, because it has no contents`);
    context.emit(file, section.contents);
  }
}

export function addSections(model: ElfModel, edit: Edit, { files }: RewriteContext): void {
  for (const { section: name, file } of edit.addSections ?? []) {
    const isNote = name.startsWith('.note') && name !== '.note.GNU-stack';
    const section = model.add(new ElfSection(name, isNote ? SHT.NOTE : SHT.PROGBITS).setContents(files.open(file)));
    if (isNote && !edit.skipNoteCheck) checkNote(model, section);
  }
}

export function updateSections(model: ElfModel, { updateSections = [] }: Edit, { files }: RewriteContext): void {
  for (const { section: name, file } of updateSections) {
    const section = existing(model, name);
    const contents = files.open(file);
    if (section.type === SHT.NOBITS || section.type === SHT.NULL || section.role !== 'plain') {
      throw model.error(`${section} cannot be updated, because it has no contents of its own`);
    }
    if (section.segment && contents.size > section.size) {
      throw model.error(`${section} is in a segment, so it cannot grow from ${section.size} to ${contents.size} bytes`);
    }
    section.setContents(contents);
    section.updated = true;
  }
}

export function addDebugLink(model: ElfModel, debugFile: string, { files }: RewriteContext): void {
  const link = debugLinkContents(files, debugFile, model.identity.encoding);
  const section = model.add(new ElfSection(DEBUG_LINK_SECTION, SHT.PROGBITS).setContents(new MemorySource('', link)));
  section.alignment = DEBUG_LINK_ALIGNMENT;
}

/**
 * The options for debug sections win over `--compress-sections`. A section that is compressed already stays as it is,
 * whatever the format asked for.
 */
export function changeCompression(model: ElfModel, edit: Edit): void {
  const changes = (edit.compressSections ?? []).map(({ sections, format }) => ({
    matches: nameMatcher([sections]),
    format,
  }));
  const debugFormat = edit.compressDebug ?? (edit.decompressDebug ? 'none' : undefined);
  if (changes.length === 0 && !debugFormat) return;
  for (const section of model.sections) {
    const isDebug = section.name.startsWith('.debug') && !(section.flags & SHF.ALLOC);
    const format = (isDebug && debugFormat) || changes.findLast(({ matches }) => matches(section.name))?.format;
    if (!format) continue;
    if (section.segment) throw model.error(`${section} is in a segment, so it cannot be compressed or decompressed`);
    if (section.type === SHT.NOBITS) continue;
    const isCompressed = (section.flags & SHF.COMPRESSED) !== 0;
    if (format === 'none' && isCompressed) decompressSection(model, section);
    else if (format !== 'none' && !isCompressed) compressSection(model, section, format);
  }
}

function compressSection(model: ElfModel, section: ElfSection, format: Compression): void {
  if (section.role !== 'plain') throw model.error(`${section} cannot be compressed, because linkers must read it`);
  section.setContents(compress(section.contents, format, BigInt(section.alignment), model.identity.encoding));
  section.flags |= SHF.COMPRESSED;
  section.alignment = COMPRESSED_ALIGNMENT;
}

/** Only the header is read now, so that no more than one decompressed section is ever in memory. */
function decompressSection({ inputEncoding }: ElfModel, section: ElfSection): void {
  const stored = section.contents;
  const structure = `section ${toText(section.name)}`;
  const head = Cursor.over(stored, 0, Math.min(stored.size, MAX_COMPRESSION_HEADER_SIZE), structure, inputEncoding);
  const { size, alignment } = readCompressionHeader(head);
  section.setContents(new ComputedSource(size, () => decompress(stored, structure, inputEncoding).read(0, size)));
  section.flags &= ~SHF.COMPRESSED;
  section.alignment = alignment;
}

function existing(model: ElfModel, name: ByteString): ElfSection {
  const section = model.find(name);
  if (!section) throw model.error(`there is no section '${toText(name)}'`);
  return section;
}
