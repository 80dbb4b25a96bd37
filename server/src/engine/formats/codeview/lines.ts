import type { ByteWriter, Cursor } from '../../bytes';
import { readToEnd, readWords } from './subsections';

/** A `DEBUG_S_LINES` subsection. It has the lines of one range of code, which is usually a function. */
export interface LinesSubsection {
  readonly offset: number;
  readonly segment: number;
  readonly hasColumns: boolean;
  readonly codeSize: number;
  readonly blocks: readonly LineBlock[];
}

export interface LineBlock {
  /** An offset in the module's checksums. */
  readonly file: number;
  readonly lines: readonly LineEntry[];
  /** This is either empty or has an entry for each line. */
  readonly columns: readonly { readonly start: number; readonly end: number }[];
}

export interface LineEntry {
  /** The code offset, relative to the subsection's `offset`. */
  readonly offset: number;
  readonly line: number;
  readonly endDelta: number;
  readonly isStatement: boolean;
}

/** The source position at which an inlined function begins. */
export interface InlineeLine {
  readonly inlinee: number;
  readonly file: number;
  readonly line: number;
  readonly extraFiles: readonly number[];
}

export interface InlineeLines {
  readonly hasExtraFiles: boolean;
  readonly sites: readonly InlineeLine[];
}

/** These line numbers tell the debugger how to step through code that the compiler generated. */
export const ALWAYS_STEP_INTO = 0xfeefee;
export const NEVER_STEP_INTO = 0xf00f00;

export function isSourceLine(line: number): boolean {
  return line > 0 && line !== ALWAYS_STEP_INTO && line !== NEVER_STEP_INTO;
}

export const CV_LINES_HAVE_COLUMNS = 1;
const CV_INLINEE_SOURCE_LINE_SIGNATURE_EX = 1;
const BLOCK_HEADER_SIZE = 12;
const LINE_SIZE = 8;
const COLUMN_SIZE = 4;

/** Reads the range of code that a subsection covers, without reading its lines. */
export function readLineHeader(cursor: Cursor): Omit<LinesSubsection, 'blocks'> {
  return {
    offset: cursor.u32(),
    segment: cursor.u16(),
    hasColumns: (cursor.u16() & CV_LINES_HAVE_COLUMNS) !== 0,
    codeSize: cursor.u32(),
  };
}

export function readLineTable(cursor: Cursor): LinesSubsection {
  const header = readLineHeader(cursor);
  const blocks = readToEnd(cursor, () => {
    const [start, file, length, size] = [cursor.position, cursor.u32(), cursor.u32(), cursor.u32()];
    cursor.checkCount(length, LINE_SIZE, 'lines');
    const lines = Array.from({ length }, () => readLine(cursor));
    const columns = header.hasColumns ? lines.map(() => ({ start: cursor.u16(), end: cursor.u16() })) : [];
    cursor.skip(Math.max(0, start + size - cursor.position));
    return { file, lines, columns };
  });
  return { ...header, blocks };
}

export function writeLineTable(writer: ByteWriter, table: LinesSubsection): void {
  writer
    .u32(table.offset)
    .u16(table.segment)
    .u16(table.hasColumns ? CV_LINES_HAVE_COLUMNS : 0)
    .u32(table.codeSize);
  for (const { file, lines, columns } of table.blocks) {
    const rowSize = LINE_SIZE + (table.hasColumns ? COLUMN_SIZE : 0);
    writer
      .u32(file)
      .u32(lines.length)
      .u32(BLOCK_HEADER_SIZE + lines.length * rowSize);
    for (const { offset, line, endDelta, isStatement } of lines) {
      writer.u32(offset).u32(((line & 0xffffff) | ((endDelta & 0x7f) << 24) | (Number(isStatement) << 31)) >>> 0);
    }
    if (table.hasColumns) lines.forEach((_, row) => writer.u16(columns[row]?.start ?? 0).u16(columns[row]?.end ?? 0));
  }
}

export function readInlineeLines(cursor: Cursor): InlineeLines {
  const hasExtraFiles = cursor.u32() === CV_INLINEE_SOURCE_LINE_SIGNATURE_EX;
  const sites = readToEnd(cursor, () => ({
    inlinee: cursor.u32(),
    file: cursor.u32(),
    line: cursor.u32(),
    extraFiles: hasExtraFiles ? readWords(cursor, cursor.u32()) : [],
  }));
  return { hasExtraFiles, sites };
}

export function writeInlineeLines(writer: ByteWriter, { hasExtraFiles, sites }: InlineeLines): void {
  writer.u32(hasExtraFiles ? CV_INLINEE_SOURCE_LINE_SIGNATURE_EX : 0);
  for (const { inlinee, file, line, extraFiles } of sites) {
    writer.u32(inlinee).u32(file).u32(line);
    if (hasExtraFiles) for (const word of [extraFiles.length, ...extraFiles]) writer.u32(word);
  }
}

function readLine(cursor: Cursor): LineEntry {
  const offset = cursor.u32();
  const packed = cursor.u32();
  return { offset, line: packed & 0xffffff, endDelta: (packed >>> 24) & 0x7f, isStatement: packed >>> 31 === 1 };
}
