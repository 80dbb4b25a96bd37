import { alignUp, type ByteSource, type ByteString, ByteWriter, SourceBuilder } from '../../bytes';
import { SectionFlag } from '../../formats/coff/constants';
import { ANONYMOUS_SIGNATURE, BIG_HEADER_SIZE, BIG_OBJ_CLASS, FILE_HEADER_SIZE } from '../../formats/coff/header';
import { OVERFLOWED_COUNT, RELOCATION_SIZE } from '../../formats/coff/relocations';
import { SECTION_HEADER_SIZE, SHORT_NAME_SIZE } from '../../formats/coff/sections';
import { MAX_SECTION_NUMBER, STRING_TABLE_SIZE_FIELD } from '../../formats/coff/symbols';
import type { Subsystem } from '../edit';
import { editError } from '../errors';
import type { CoffModel, CoffSection } from './model';
import { moveDebugEntries, optionalHeaderSize, writeOptionalHeader } from './image';
import { SymbolTableWriter } from './symbol-table';

const BIG_OBJ_VERSION = 2;
const X86_BREAKPOINT = 0xcc;

export function writeCoff(model: CoffModel, subsystem?: Subsystem): ByteSource {
  const { file, sections } = model;
  const { header, source } = file;
  const image = header.optional;
  const bigObj = sections.length > MAX_SECTION_NUMBER;
  if (bigObj && image) throw editError(source)`an image cannot have ${sections.length} sections`;
  const alignment = image?.fileAlignment ?? 1;
  const optionalSize = image ? optionalHeaderSize(image) : 0;
  const tableOffset = header.offset + (bigObj ? BIG_HEADER_SIZE : FILE_HEADER_SIZE) + optionalSize;
  const sizeOfHeaders = alignUp(tableOffset + sections.length * SECTION_HEADER_SIZE, alignment);

  const symbols = new SymbolTableWriter(model, bigObj);
  const end = sections.reduce((offset, section) => alignUp(placeSection(section, offset), alignment), sizeOfHeaders);
  const hasTables = !image || symbols.recordCount > 0 || symbols.strings.length > STRING_TABLE_SIZE_FIELD;
  if (end >= 2 ** 32) throw editError(source)`the sections would take ${end} bytes, and COFF's offsets end at 4 GiB`;
  if (image) moveDebugEntries(model, image);

  const headers = new ByteWriter();
  if (bigObj) {
    headers.u32(ANONYMOUS_SIGNATURE).u16(BIG_OBJ_VERSION).u16(header.machine).u32(header.timeDateStamp);
    headers.write(Buffer.from(BIG_OBJ_CLASS, 'hex')).zeros(16).u32(sections.length).u32(end).u32(symbols.recordCount);
  } else {
    headers.u16(header.machine).u16(sections.length).u32(header.timeDateStamp);
    headers
      .u32(hasTables ? end : 0)
      .u32(symbols.recordCount)
      .u16(optionalSize)
      .u16(header.characteristics);
  }
  if (image) headers.write(writeOptionalHeader(model, image, sizeOfHeaders, subsystem));
  for (const section of sections) writeSectionHeader(headers, symbols.sectionNameField(section), section);

  const output = new SourceBuilder().range(source, 0, header.offset).bytes(headers.bytes());
  for (const section of sections) writeSection(output, section, symbols.relocations(section));
  output.padTo(end);
  if (hasTables) output.bytes(symbols.records()).bytes(symbols.strings);
  return output.padTo(alignUp(output.size, alignment)).toSource(source.name);
}

/** Gives the section and its relocations their file offsets, and returns where they end. */
function placeSection(section: CoffSection, offset: number): number {
  const { sizeOfRawData, characteristics } = section.header;
  const count = section.relocations.length / RELOCATION_SIZE;
  const overflows = count >= OVERFLOWED_COUNT;
  section.header = {
    ...section.header,
    pointerToRawData: sizeOfRawData > 0 ? offset : 0,
    pointerToRelocations: count > 0 ? offset + sizeOfRawData : 0,
    numberOfRelocations: Math.min(count, OVERFLOWED_COUNT),
    characteristics: (characteristics | (overflows ? SectionFlag.LNK_NRELOC_OVFL : 0)) >>> 0,
  };
  return offset + sizeOfRawData + (count + Number(overflows)) * RELOCATION_SIZE;
}

function writeSectionHeader(out: ByteWriter, name: ByteString, { header }: CoffSection): void {
  out.paddedString(name, SHORT_NAME_SIZE);
  out.u32(header.virtualSize).u32(header.virtualAddress).u32(header.sizeOfRawData).u32(header.pointerToRawData);
  out.u32(header.pointerToRelocations).u32(header.pointerToLinenumbers);
  out.u16(header.numberOfRelocations).u16(header.numberOfLinenumbers).u32(header.characteristics);
}

function writeSection(output: SourceBuilder, { header, contents }: CoffSection, relocations: Buffer): void {
  if (header.sizeOfRawData > 0) {
    const padding = header.characteristics & SectionFlag.CNT_CODE ? X86_BREAKPOINT : 0;
    output
      .padTo(header.pointerToRawData)
      .range(contents)
      .fill(header.sizeOfRawData - contents.size, padding);
  }
  if (relocations.length === 0) return;
  output.padTo(header.pointerToRelocations);
  if (header.characteristics & SectionFlag.LNK_NRELOC_OVFL) {
    // An extra first entry holds the true count, which includes that entry.
    const first = Buffer.alloc(RELOCATION_SIZE);
    first.writeUInt32LE(relocations.length / RELOCATION_SIZE + 1);
    output.bytes(first);
  }
  output.bytes(relocations);
}
