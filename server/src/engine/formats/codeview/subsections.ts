import type { ByteWriter, Cursor } from '../../bytes';

/** A C13 debug subsection, such as lines or file checksums, from a PDB's module or an object's `.debug$S`. */
export interface Subsection {
  readonly kind: number;
  /** Returns a new cursor over the contents. */
  open(): Cursor;
  readonly size: number;
}

export const SubsectionKind = {
  DEBUG_S_SYMBOLS: 0xf1,
  DEBUG_S_LINES: 0xf2,
  DEBUG_S_STRINGTABLE: 0xf3,
  DEBUG_S_FILECHKSMS: 0xf4,
  DEBUG_S_FRAMEDATA: 0xf5,
  DEBUG_S_INLINEELINES: 0xf6,
  DEBUG_S_CROSSSCOPEIMPORTS: 0xf7,
  DEBUG_S_CROSSSCOPEEXPORTS: 0xf8,
  DEBUG_S_IL_LINES: 0xf9,
  DEBUG_S_FUNC_MDTOKEN_MAP: 0xfa,
  DEBUG_S_TYPE_MDTOKEN_MAP: 0xfb,
  DEBUG_S_MERGED_ASSEMBLYINPUT: 0xfc,
  DEBUG_S_COFF_SYMBOL_RVA: 0xfd,
  DEBUG_S_XFGHASH_TYPE: 0xff,
  DEBUG_S_XFGHASH_VIRTUAL: 0x100,
} as const;

/** The signature that precedes symbols and subsections since Visual C++ 7. */
export const CV_SIGNATURE_C13 = 4;
export const SUBSECTION_HEADER_SIZE = 8;
export const ChecksumKind = { None: 0, MD5: 1, SHA1: 2, SHA256: 3 } as const;

export interface FileChecksumEntry {
  /** An offset in the string table. */
  readonly nameOffset: number;
  readonly kind: number;
  readonly checksum: Buffer;
}

/** The IDs that a module imports from another module, whose name is in the string table. */
export interface CrossModuleImport {
  readonly nameOffset: number;
  readonly ids: readonly number[];
}

export interface CrossModuleExport {
  readonly local: number;
  readonly global: number;
}

/** Describes how to unwind a range of x86 code. */
export interface FrameData {
  readonly rvaStart: number;
  readonly codeSize: number;
  readonly localSize: number;
  readonly paramsSize: number;
  readonly maxStackSize: number;
  /** The offset of the unwinding program in the string table. */
  readonly programOffset: number;
  readonly prologSize: number;
  readonly savedRegsSize: number;
  readonly flags: number;
}

const FRAME_DATA_SIZE = 32;

export function readSubsections(cursor: Cursor): Subsection[] {
  return readToEnd(cursor, () => {
    const kind = cursor.u32();
    const body = cursor.sub(cursor.u32());
    cursor.align(4);
    return { kind, size: body.bytes.length, open: () => body.seek(0).sub(body.bytes.length) };
  });
}

export function writeSubsection(writer: ByteWriter, kind: number, body: Buffer): void {
  writer
    .u32(kind)
    .u32(body.length + (-body.length & 3))
    .write(body)
    .align(4);
}

/** Returns the entries by their offsets in the subsection, which is how lines refer to a file. */
export function readFileChecksums(cursor: Cursor): Map<number, FileChecksumEntry> {
  const files = new Map<number, FileChecksumEntry>();
  for (; !cursor.atEnd; cursor.align(4)) {
    const [file, nameOffset, size, kind] = [cursor.position, cursor.u32(), cursor.u8(), cursor.u8()];
    files.set(file, { nameOffset, kind, checksum: cursor.take(size) });
  }
  return files;
}

export function writeFileChecksum(writer: ByteWriter, { nameOffset, kind, checksum }: FileChecksumEntry): void {
  writer.u32(nameOffset).u8(checksum.length).u8(kind).write(checksum).align(4);
}

export function readCrossModuleImports(cursor: Cursor): CrossModuleImport[] {
  return readToEnd(cursor, () => ({ nameOffset: cursor.u32(), ids: readWords(cursor, cursor.u32()) }));
}

export function readCrossModuleExports(cursor: Cursor): CrossModuleExport[] {
  return readToEnd(cursor, () => ({ local: cursor.u32(), global: cursor.u32() }));
}

export function readFrameData(cursor: Cursor): FrameData[] {
  // In a subsection, the entries are preceded by a word that is the target of a relocation.
  if (cursor.remaining % FRAME_DATA_SIZE !== 0) cursor.skip(4);
  return readToEnd(cursor, () => ({
    rvaStart: cursor.u32(),
    codeSize: cursor.u32(),
    localSize: cursor.u32(),
    paramsSize: cursor.u32(),
    maxStackSize: cursor.u32(),
    programOffset: cursor.u32(),
    prologSize: cursor.u16(),
    savedRegsSize: cursor.u16(),
    flags: cursor.u32(),
  }));
}

export function writeFrameData(writer: ByteWriter, frame: FrameData): void {
  writer.u32(frame.rvaStart).u32(frame.codeSize).u32(frame.localSize).u32(frame.paramsSize).u32(frame.maxStackSize);
  writer.u32(frame.programOffset).u16(frame.prologSize).u16(frame.savedRegsSize).u32(frame.flags);
}

export function readWords(cursor: Cursor, count: number): number[] {
  return Array.from({ length: cursor.checkCount(count, 4, 'entries') }, () => cursor.u32());
}

/** Reads 32-bit words into a typed array, for tables that may be long. */
export function readWordColumn(cursor: Cursor, count: number = cursor.remaining >>> 2): Uint32Array {
  const column = new Uint32Array(cursor.checkCount(count, 4, 'entries'));
  new Uint8Array(column.buffer).set(cursor.take(column.byteLength));
  return column;
}

export function readToEnd<T>(cursor: Cursor, read: () => T): T[] {
  const items = [];
  while (!cursor.atEnd) items.push(read());
  return items;
}
