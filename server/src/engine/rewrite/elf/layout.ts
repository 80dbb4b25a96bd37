// Assigns the output's file offsets. The contents of a segment never move within it.
import { alignUp } from '../../bytes';
import { PT, SHT } from '../../formats/elf/constants';
import type { LayoutBlock, ElfModel, ElfSection, ElfSegment } from './model';

export interface ElfLayout {
  readonly programHeaders: number;
  /** The sections in order of input offset. */
  readonly sections: readonly ElfSection[];
  /** The end of the last section or segment. */
  readonly end: number;
}

export const HEADER_SIZES = {
  4: { file: 52, program: 32 },
  8: { file: 64, program: 56 },
} as const;

/** The segments are packed in their input order, and the sections outside them follow. */
export function layOut(model: ElfModel): ElfLayout {
  const [fileHeader, programHeaders] = headerBlocks(model);
  let end = 0;
  for (const block of [...model.segments, fileHeader, programHeaders].sort(outerFirst)) {
    const { parent, alignment, address } = block;
    block.offset = parent ? offsetWithin(parent, block) : mappableOffset(end, alignment, address);
    end = Math.max(end, block.offset + block.fileSize);
  }
  const sections = inFileOrder(model);
  sections.forEach((section) => {
    if (section.segment) {
      section.offset = offsetWithin(section.segment, section);
    } else {
      section.offset = alignOffset(end, section.alignment);
      end = section.offset + section.fileSize;
    }
  });
  if (model.identity.encoding.wordSize > model.inputEncoding.wordSize) checkRoom(model, fileHeader, programHeaders);
  return { programHeaders: programHeaders.offset, sections, end };
}

/** In a debug file most of the segments' contents are gone, so the sections are packed and the segments shrink to fit. */
export function layOutDebugFile(model: ElfModel): ElfLayout {
  const sizes = HEADER_SIZES[model.identity.encoding.wordSize];
  const headersEnd = sizes.file + model.segments.length * sizes.program;
  let end = headersEnd;
  const sections = inFileOrder(model);
  for (const section of sections) {
    const { segment } = section;
    const first = segment?.type === PT.LOAD ? segment.sections.find(({ removed }) => !removed) : undefined;
    if (first === section) end = mappableOffset(end, segment!.alignment, section.address);
    else if (section.type !== SHT.NOBITS)
      end = first ? offsetWithin(first, section) : alignOffset(end, section.alignment);
    section.offset = end;
    end += section.fileSize;
  }
  for (const segment of [...model.segments].sort(outerFirst)) {
    if (segment.type === PT.PHDR) {
      if (segment.inputOffset === model.programHeadersOffset) segment.offset = sizes.file;
      continue;
    }
    const kept = segment.sections.filter(({ removed }) => !removed);
    const holdsHeaders = segment.offset < headersEnd && headersEnd <= segment.offset + segment.fileSize;
    const start = kept[0]?.offset ?? segment.parent?.offset ?? 0;
    const last = kept.reduce((max, { offset, fileSize }) => Math.max(max, offset + fileSize), start);
    if (!holdsHeaders) segment.offset = start;
    segment.fileSize = Math.max(last, holdsHeaders ? headersEnd : 0) - segment.offset;
    end = Math.max(end, segment.offset + segment.fileSize);
  }
  return { programHeaders: sizes.file, sections, end };
}

/** Returns the outermost segment in which `block` starts. Of two that start together, the more aligned is the outer. */
export function outermostAround(block: LayoutBlock, segments: readonly ElfSegment[]): ElfSegment | undefined {
  let outermost: ElfSegment | undefined;
  let isEarlier = true;
  for (const segment of segments) {
    isEarlier &&= segment !== block;
    const order = outerFirst(segment, block);
    const surrounds =
      (order < 0 || (order === 0 && isEarlier)) && block.inputOffset < segment.inputOffset + segment.fileSize;
    if (surrounds && (!outermost || outerFirst(segment, outermost) < 0)) outermost = segment;
  }
  return outermost;
}

export function alignOffset(offset: number, alignment: number): number {
  return alignment > 1 ? alignUp(offset, alignment) : offset;
}

/** Returns the output offset at which `inner` keeps its distance from `outer`. */
export function offsetWithin(outer: LayoutBlock | ElfSection, inner: LayoutBlock | ElfSection): number {
  return outer.offset + inner.inputOffset - outer.inputOffset;
}

/** ELF64's headers are larger than ELF32's, and nothing in a segment can make way for them. */
function checkRoom(model: ElfModel, ...headers: LayoutBlock[]): void {
  const parts = [...headers, ...model.sections].filter(({ fileSize }) => fileSize > 0);
  const overlaps = (header: LayoutBlock): boolean =>
    parts.some(
      (part) =>
        part !== header && part.offset < header.offset + header.fileSize && header.offset < part.offset + part.fileSize,
    );
  if (headers.some((header) => header.fileSize > 0 && overlaps(header)))
    throw model.error('it cannot become ELF64, because its headers are in a segment that has no room for larger ones');
}

function inFileOrder({ sections }: ElfModel): ElfSection[] {
  return sections.slice().sort((a, b) => a.inputOffset - b.inputOffset);
}

/** Returns the first offset from `offset` on that is congruent to `address`, as a loader needs in order to map it. */
function mappableOffset(offset: number, alignment: bigint, address: bigint): number {
  const skew = alignment > 1n ? Number(address % alignment) : 0;
  return alignOffset(offset - skew, Number(alignment)) + skew;
}

function outerFirst(a: LayoutBlock, b: LayoutBlock): number {
  return a.inputOffset - b.inputOffset || Number(b.alignment - a.alignment);
}

function headerBlocks(model: ElfModel): [LayoutBlock, LayoutBlock] {
  const { identity, segments, headerOffset, programHeadersOffset } = model;
  const { wordSize } = identity.encoding;
  const block = (inputOffset: number, fileSize: number, alignment: number): LayoutBlock => {
    const address = BigInt(inputOffset);
    const made: LayoutBlock = {
      inputOffset,
      fileSize,
      address,
      alignment: BigInt(alignment),
      offset: 0,
      parent: undefined,
    };
    return { ...made, parent: outermostAround(made, segments) };
  };
  const sizes = HEADER_SIZES[wordSize];
  const tableSize = Math.max(segments.length * sizes.program, model.programHeadersSize);
  return [block(headerOffset, sizes.file, 0), block(programHeadersOffset, tableSize, wordSize)];
}
