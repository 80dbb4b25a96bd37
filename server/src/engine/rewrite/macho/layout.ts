import { alignUp } from '../../bytes';
import { CPU_TYPE, FILE_TYPE } from '../../formats/macho/constants';
import type { MachOFile } from '../../formats/macho/file';
import { HEADER_SIZE } from '../../formats/macho/header';
import { SECTION_HEADER_SIZE } from '../../formats/macho/sections';
import { editError } from '../errors';
import { type MachOModel, type MachOSection, type MachOSegment, sectionsOf, segmentsOf } from './model';

/** Where the segments, their sections and the relocations go. The link-edit tables follow at `end`. */
export interface MachOLayout {
  readonly commandsSize: number;
  readonly segments: Map<MachOSegment, SegmentRange>;
  /** These maps list only the sections that have contents, or relocations. */
  readonly contentOffsets: Map<MachOSection, number>;
  readonly relocationOffsets: Map<MachOSection, number>;
  readonly end: number;
}

export interface SegmentRange {
  readonly fileOffset: number;
  readonly fileSize: number;
  readonly memorySize: bigint;
}

export const LARGE_PAGE_SIZE = 0x4000;
const SMALL_PAGE_SIZE = 0x1000;
const SEGMENT_COMMAND_SIZE = { 4: 56, 8: 72 };
const MAX_ALIGNMENT_LOG2 = 31;

export function layOut(model: MachOModel): MachOLayout {
  const { file } = model;
  const commandsSize = model.commands.reduce(
    (sum, command) => sum + ('sections' in command ? segmentCommandSize(file, command) : command.bytes.length),
    0,
  );
  const headersEnd = headersSize(file, commandsSize);
  const isObject = file.header.fileType === FILE_TYPE.OBJECT;
  const segments = new Map<MachOSegment, SegmentRange>();
  const contentOffsets = new Map<MachOSection, number>();
  // An image's first segment holds the headers.
  let end = isObject ? headersEnd : 0;
  for (const segment of segmentsOf(model).filter((each) => !isLinkEdit(each))) {
    const range = isObject
      ? packSections(file, segment, end, contentOffsets)
      : mirrorMemory(file, segment, end, headersEnd, contentOffsets);
    segments.set(segment, range);
    end = range.fileOffset + range.fileSize;
  }
  end ||= headersEnd;

  const relocationOffsets = new Map<MachOSection, number>();
  for (const section of sectionsOf(model).filter(({ relocations }) => relocations.length > 0)) {
    relocationOffsets.set(section, end);
    end += section.relocations.length;
  }
  return { commandsSize, segments, contentOffsets, relocationOffsets, end };
}

export function headersSize({ encoding }: MachOFile, commandsSize: number): number {
  return HEADER_SIZE[encoding.wordSize] + commandsSize;
}

export function segmentCommandSize({ encoding: { wordSize } }: MachOFile, { sections }: MachOSegment): number {
  return SEGMENT_COMMAND_SIZE[wordSize] + sections.length * SECTION_HEADER_SIZE[wordSize];
}

export function pageSize({ header }: MachOFile): number {
  const isArm = [CPU_TYPE.ARM, CPU_TYPE.ARM64, CPU_TYPE.ARM64_32].some((type) => type === header.cpuType);
  return isArm ? LARGE_PAGE_SIZE : SMALL_PAGE_SIZE;
}

export function isLinkEdit({ header }: MachOSegment): boolean {
  return header.name === '__LINKEDIT';
}

export function sizeOfSection({ contents, header }: MachOSection): bigint {
  return contents ? BigInt(contents.size) : header.size;
}

/** In an object, each section follows the one before it. */
function packSections(
  file: MachOFile,
  segment: MachOSegment,
  fileOffset: number,
  offsets: MachOLayout['contentOffsets'],
): SegmentRange {
  let fileSize = 0;
  for (const section of segment.sections) {
    const { contents, header, fullName } = section;
    if (!contents) continue;
    if (header.alignment > MAX_ALIGNMENT_LOG2) {
      throw editError(file.source)`section ${fullName} cannot be aligned to 2^${header.alignment} bytes`;
    }
    fileSize = alignUp(fileSize, 2 ** header.alignment);
    offsets.set(section, fileOffset + fileSize);
    fileSize += contents.size;
  }
  return { fileOffset, fileSize, memorySize: usedMemory(file, segment) };
}

/** In an image, a segment is mapped as it lies in the file, in whole pages. */
function mirrorMemory(
  file: MachOFile,
  segment: MachOSegment,
  start: number,
  headersEnd: number,
  offsets: MachOLayout['contentOffsets'],
): SegmentRange {
  const { header } = segment;
  const page = pageSize(file);
  const stored = segment.sections.filter(({ contents }) => contents);
  // In a dSYM, or once the code is removed, no earlier segment has covered the headers.
  const mustSkipHeaders =
    start < headersEnd && header.name !== '__TEXT' && stored.length > 0 && stored[0].header.address === header.address;
  const fileOffset = mustSkipHeaders ? alignUp(headersEnd, page) : start;
  let fileSize = 0;
  for (const section of stored) {
    const offset = Number(section.header.address - header.address);
    if (fileOffset + offset < headersEnd && section.contents!.size > 0) {
      throw editError(
        file.source,
      )`the load commands would overwrite section ${section.fullName}: link with -headerpad to leave room`;
    }
    offsets.set(section, fileOffset + offset);
    fileSize = Math.max(fileSize, offset + section.contents!.size);
  }
  const pages = (usedMemory(file, segment) + BigInt(page - 1)) / BigInt(page);
  const memorySize = header.name === '__PAGEZERO' ? header.memorySize : pages * BigInt(page);
  return { fileOffset, fileSize: alignUp(fileSize, page), memorySize };
}

function usedMemory(file: MachOFile, { header, sections }: MachOSegment): bigint {
  let used = 0n;
  for (const section of sections) {
    const start = section.header.address - header.address;
    const isOutside = start < 0n || (section.number !== undefined && start > header.memorySize);
    if (isOutside) throw editError(file.source)`section ${section.fullName} lies outside its segment`;
    if (start + sizeOfSection(section) > used) used = start + sizeOfSection(section);
  }
  return used;
}
