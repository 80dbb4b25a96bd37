// What only a PE image has: the optional header, and file offsets in its debug directory.
import { alignUp, SourceBuilder } from '../../bytes';
import { Directory, SectionFlag } from '../../formats/coff/constants';
import { DEBUG_ENTRY_SIZE } from '../../formats/coff/debug-directory';
import type { CoffFile } from '../../formats/coff/file';
import type { OptionalHeader } from '../../formats/coff/header';
import type { Subsystem } from '../edit';
import { editError } from '../errors';
import { type CoffModel, sectionAtRva } from './model';

/** Offsets in the optional header, which are the same for PE32 and PE32+. */
const FIELD = {
  sizeOfInitializedData: 8,
  majorSubsystemVersion: 48,
  minorSubsystemVersion: 50,
  sizeOfImage: 56,
  sizeOfHeaders: 60,
  checkSum: 64,
  subsystem: 68,
};
const DEBUG_FIELD = { addressOfRawData: 20, pointerToRawData: 24 };
const FIXED_SIZE = { pe32: 96, pe32Plus: 112 };
const DIRECTORY_SIZE = 8;
const MAX_FILE_ALIGNMENT = 0x10000;

export function checkAlignments({ source }: CoffFile, { fileAlignment, sectionAlignment }: OptionalHeader): void {
  if (fileAlignment > 0 && fileAlignment <= MAX_FILE_ALIGNMENT && sectionAlignment > 0) return;
  throw editError(
    source,
  )`an image cannot be aligned to ${fileAlignment} bytes in the file and ${sectionAlignment} in memory`;
}

/** Returns a warning if the input has data outside its sections, which the output will lack. */
export function droppedDataWarning(file: CoffFile, { directories }: OptionalHeader): string | undefined {
  if (directories[Directory.SECURITY]?.size) return 'its Authenticode signature is dropped. Sign the output again';
  if (file.header.pointerToSymbolTable !== 0) return undefined;
  const end = file.sectionHeaders.reduce((max, raw) => Math.max(max, raw.pointerToRawData + raw.sizeOfRawData), 0);
  return end > 0 && end < file.source.size
    ? `the ${file.source.size - end} bytes after its last section are dropped`
    : undefined;
}

export function optionalHeaderSize({ pe32Plus, directories }: OptionalHeader): number {
  return (pe32Plus ? FIXED_SIZE.pe32Plus : FIXED_SIZE.pe32) + directories.length * DIRECTORY_SIZE;
}

export function writeOptionalHeader(
  { file, sections }: CoffModel,
  image: OptionalHeader,
  sizeOfHeaders: number,
  subsystem?: Subsystem,
): Buffer {
  const bytes = Buffer.from(file.source.read(image.offset, optionalHeaderSize(image), 'optional header'));
  const data = sections.filter(({ header }) => header.characteristics & SectionFlag.CNT_INITIALIZED_DATA);
  bytes.writeUInt32LE(
    data.reduce((sum, { header }) => sum + header.sizeOfRawData, 0),
    FIELD.sizeOfInitializedData,
  );
  const last = sections.at(-1);
  if (last) {
    const sizeOfImage = alignUp(last.header.virtualAddress + last.header.virtualSize, image.sectionAlignment);
    if (sizeOfImage >= 2 ** 32)
      throw editError(file.source)`section ${last.name} ends beyond the 4 GiB that an image can have`;
    bytes.writeUInt32LE(sizeOfImage, FIELD.sizeOfImage);
  }
  bytes.writeUInt32LE(sizeOfHeaders, FIELD.sizeOfHeaders);
  bytes.writeUInt32LE(0, FIELD.checkSum);
  if (subsystem) bytes.writeUInt16LE(subsystem.id, FIELD.subsystem);
  if (subsystem?.major !== undefined) bytes.writeUInt16LE(subsystem.major, FIELD.majorSubsystemVersion);
  if (subsystem?.minor !== undefined) bytes.writeUInt16LE(subsystem.minor, FIELD.minorSubsystemVersion);
  return bytes;
}

/** Updates the file offsets in the debug directory. The sections must already have their new offsets. */
export function moveDebugEntries(model: CoffModel, { directories }: OptionalHeader): void {
  const { file } = model;
  const directory = directories[Directory.DEBUG];
  if (!directory?.size) return;
  const refuse = editError(file.source);
  const section = sectionAtRva(model, directory.rva);
  if (!section) {
    const old = file.sections().find((_, index) => {
      const { virtualAddress, virtualSize } = file.sectionHeaders[index];
      return directory.rva >= virtualAddress && directory.rva < virtualAddress + virtualSize;
    });
    throw old
      ? refuse`section ${old.name} cannot be removed: it holds the debug directory`
      : refuse`the debug directory lies in no section`;
  }
  const { contents, header } = section;
  const start = directory.rva - header.virtualAddress;
  if (start + directory.size > contents.size)
    throw refuse`the debug directory passes the end of section ${section.name}`;
  const entries = Buffer.from(contents.read(start, directory.size));
  for (let at = 0; at + DEBUG_ENTRY_SIZE <= entries.length; at += DEBUG_ENTRY_SIZE) {
    if (entries.readUInt32LE(at + DEBUG_FIELD.pointerToRawData) === 0) continue;
    const rva = entries.readUInt32LE(at + DEBUG_FIELD.addressOfRawData);
    const target = sectionAtRva(model, rva)?.header;
    if (!target) throw refuse`the data of debug entry ${at / DEBUG_ENTRY_SIZE} lies in no section, and would be lost`;
    entries.writeUInt32LE(target.pointerToRawData + rva - target.virtualAddress, at + DEBUG_FIELD.pointerToRawData);
  }
  section.contents = new SourceBuilder()
    .range(contents, 0, start)
    .bytes(entries)
    .range(contents, start + entries.length)
    .toSource(contents.name);
}
