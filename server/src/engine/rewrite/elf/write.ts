import { alignUp, asByteString, type ByteSource, MemorySource, SourceBuilder, TWO_TO_THE_32, ZEROS } from '../../bytes';
import { EI_NIDENT, ELFCLASS, ELFDATA, EV_CURRENT, PN_XNUM, SHN, SHT } from '../../formats/elf/constants';
import { HEADER_SIZES, type ElfLayout, offsetWithin } from './layout';
import { type ElfModel, ElfSection } from './model';
import { encodeSectionTable, SECTION_FIELDS } from './section-table';
import { WrappingWriter } from './wrapping-writer';

/** Writes the segments, then the changes inside them, and then the rest. Later parts overwrite earlier ones. */
export function assembleElf(model: ElfModel, layout: ElfLayout, nameOffsets: Uint32Array): ByteSource {
  const { wordSize } = model.identity.encoding;
  const sectionHeaders = model.hasSectionHeaders ? alignUp(layout.end, wordSize) : 0;
  const end = sectionHeaders || layout.end;
  if (end >= (wordSize === 4 ? TWO_TO_THE_32 : Number.MAX_SAFE_INTEGER)) {
    throw model.error(`an output of ${end} bytes is too large for ELF${wordSize * 8}`);
  }
  const file = new SourceBuilder();
  const put = (at: number, source: ByteSource, start: number, size: number): void => {
    if (size > 0 && at >= 0 && at < end) file.place(at, source, start, Math.min(size, end - at));
  };
  const putBytes = (at: number, bytes: Buffer): void => put(at, new MemorySource('', bytes), 0, bytes.length);
  for (const { offset, contents, fileSize } of model.segments)
    put(offset, contents, 0, Math.min(fileSize, contents.size));
  const inSegments = model.segments.flatMap((segment) =>
    segment.sections.filter((section) => section.segment === segment),
  );
  for (const section of inSegments) {
    const at = offsetWithin(section.segment!, section);
    // In a debug file, a section can have another place in its segment than it had.
    if (section.removed) put(at, ZEROS, 0, section.fileSize);
    else if (section.updated || section.offset !== at)
      put(section.offset, section.source, section.start, section.fileSize);
  }
  putBytes(0, fileHeader(model, layout, sectionHeaders));
  putBytes(layout.programHeaders, programHeaderTable(model));
  layout.sections.forEach((section) => {
    if (!section.segment) put(section.offset, section.source, section.start, section.fileSize);
  });
  file.padTo(end);
  if (model.hasSectionHeaders) {
    file.bytes(encodeSectionTable([nullSection(model)].concat(model.sections), nameOffsets, model.identity.encoding));
    const unstored = inSegments.find(
      ({ removed, offset, fileSize }) => !removed && fileSize > 0 && offset + fileSize > file.size,
    );
    if (unstored) throw model.error(`${unstored} cannot be given contents, because its segment has no room for them`);
  }
  return file.toSource(model.name);
}

function fileHeader(model: ElfModel, layout: ElfLayout, sectionHeaders: number): Buffer {
  const { encoding, osAbi, abiVersion, type, machine, version, entry, flags } = model.identity;
  const sizes = HEADER_SIZES[encoding.wordSize];
  const fileClass = encoding.wordSize === 8 ? ELFCLASS.BITS_64 : ELFCLASS.BITS_32;
  const order = encoding.littleEndian ? ELFDATA.LSB : ELFDATA.MSB;
  const segments = model.segments.length;
  const writer = new WrappingWriter(encoding).string(asByteString('\x7fELF'));
  writer.write(Uint8Array.of(fileClass, order, EV_CURRENT, osAbi, abiVersion)).align(EI_NIDENT);
  writer.u16(type).u16(machine).u32(version).word(entry);
  writer.sizeWord(segments && layout.programHeaders).sizeWord(sectionHeaders);
  writer.u32(flags).u16(sizes.file);
  writer.u16(segments && sizes.program).u16(Math.min(segments, PN_XNUM));
  if (!model.hasSectionHeaders) return writer.u16(0).u16(0).u16(0).bytes();
  const count = model.sections.length + 1;
  const names = model.sectionNames!.index;
  writer.u16(SECTION_FIELDS[encoding.wordSize].length).u16(count < SHN.LORESERVE ? count : 0);
  return writer.u16(names < SHN.LORESERVE ? names : SHN.XINDEX).bytes();
}

function programHeaderTable({ identity: { encoding }, segments }: ElfModel): Buffer {
  const writer = new WrappingWriter(encoding);
  for (const segment of segments) {
    writer.u32(segment.type);
    if (encoding.wordSize === 8) writer.u32(segment.flags);
    writer.word(BigInt(segment.offset)).word(segment.address).word(segment.physicalAddress);
    writer.word(BigInt(segment.fileSize)).word(segment.memorySize);
    if (encoding.wordSize === 4) writer.u32(segment.flags);
    writer.word(segment.alignment);
  }
  return writer.bytes();
}

/** Makes section 0, which holds the counts that are too large for the ELF header. */
function nullSection({ sections, segments, sectionNames }: ElfModel): ElfSection {
  const section = new ElfSection('', SHT.NULL);
  section.alignment = 0;
  if (sections.length + 1 >= SHN.LORESERVE) section.reservedSize = BigInt(sections.length + 1);
  if (sectionNames!.index >= SHN.LORESERVE) section.link = sectionNames;
  if (segments.length >= PN_XNUM) section.info = segments.length;
  return section;
}
