import type { ByteString } from '../../bytes/byte-string';
import type { Cursor } from '../../bytes/cursor';
import { AT, FORM, LNCT } from './constants';
import type { Dwarf } from './dwarf';
import { readInitialLength, readNumber, readUnsigned, type UnitFormat } from './forms';
import { readString } from './string-forms';
import type { Unit } from './unit';

/** `relative` leaves out the folder in which the compiler ran, and `base` every folder. */
export type PathStyle = 'absolute' | 'relative' | 'base';

export interface FileEntry {
  name: ByteString;
  folder: number;
  /** In hexadecimal. */
  md5?: string;
  /** The file's text, with `-gembed-source`. */
  source?: ByteString;
}

export interface LineHeader {
  readonly version: number;
  /** Where the line program lies in `.debug_line`. */
  readonly programStart: number;
  readonly end: number;
  readonly minimumInstructionLength: number;
  readonly maximumOperationsPerInstruction: number;
  readonly defaultIsStmt: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  readonly opcodeBase: number;
  /** From opcode 1. */
  readonly standardOpcodeLengths: Uint8Array;
  readonly compilationFolder: ByteString;
  /** Both are indexed as the DWARF indexes them, so before version 5 they start with a placeholder. */
  readonly folders: readonly ByteString[];
  readonly files: (FileEntry | undefined)[];
}

/** The longest that a table's length, version, address sizes and header length can be. */
const LEAD_SIZE = 24;
const ABSOLUTE_PATH = /^(\/|\\\\|[a-z]:[\\/])/i;

export function readLineHeader(dwarf: Dwarf, offset: number, unit?: Unit): LineHeader {
  const lead = dwarf.sections.readUpTo('line', offset, LEAD_SIZE);
  const { length, offsetSize } = readInitialLength(lead);
  const end = offset + lead.position + length;
  const version = lead.u16();
  if (version < 2 || version > 5) throw lead.error(`line table version ${version} is not supported`);
  const addressSize = version === 5 ? lead.take(2)[0] : 0; // The segment selector's size follows.
  const headerLength = readUnsigned(lead, offsetSize);
  const cursor = dwarf.sections.read('line', offset + lead.position, headerLength);

  const minimumInstructionLength = cursor.u8();
  const maximumOperationsPerInstruction = version >= 4 ? cursor.u8() || 1 : 1;
  const defaultIsStmt = cursor.u8() !== 0;
  const [lineBase, lineRange, opcodeBase] = [cursor.i8(), cursor.u8() || 1, cursor.u8()];
  const standardOpcodeLengths = Uint8Array.from(cursor.take(Math.max(opcodeBase - 1, 0)));
  const entries = (): FileEntry[] => readEntries(cursor, { version, addressSize, offsetSize }, dwarf, unit);
  const folders = version === 5 ? entries().map(({ name }) => name) : readOldFolders(cursor);
  const files = version === 5 ? entries() : readOldFiles(cursor);
  return {
    version,
    programStart: offset + lead.position + headerLength,
    end,
    minimumInstructionLength,
    maximumOperationsPerInstruction,
    defaultIsStmt,
    lineBase,
    lineRange,
    opcodeBase,
    standardOpcodeLengths,
    compilationFolder: unit?.root.string(AT.comp_dir) ?? (version === 5 ? folders.at(0) : undefined) ?? '',
    folders,
    files,
  };
}

/** A file's entry before DWARF 5, in the header or in `DW_LNE_define_file`. */
export function readOldFile(cursor: Cursor): FileEntry {
  const entry = { name: cursor.cString(), folder: cursor.uleb() };
  cursor.uleb(); // The time of modification.
  cursor.uleb(); // The size.
  return entry;
}

export function filePath(header: LineHeader, index: number, style: PathStyle = 'absolute'): ByteString | undefined {
  const file = header.files[index];
  if (!file) return undefined;
  if (ABSOLUTE_PATH.test(file.name)) return file.name;
  if (style === 'base') return file.name.slice(file.name.lastIndexOf('/') + 1);
  const folder = header.folders[file.folder] ?? '';
  // From DWARF 5, folder 0 is the compilation's own.
  if (header.version === 5 && file.folder === 0) return style === 'relative' ? file.name : joinPath(folder, file.name);
  return joinPath(style === 'relative' ? folder : joinPath(header.compilationFolder, folder), file.name);
}

/** Joins paths of the machine that compiled, which need not be of this system's kind. */
export function joinPath(folder: ByteString, path: ByteString): ByteString {
  if (folder === '' || ABSOLUTE_PATH.test(path)) return path;
  return folder.endsWith('/') ? folder + path : `${folder}/${path}`;
}

function readOldFolders(cursor: Cursor): ByteString[] {
  const folders = [''];
  for (let name; (name = cursor.cString()) !== '';) folders.push(name);
  return folders;
}

function readOldFiles(cursor: Cursor): (FileEntry | undefined)[] {
  const files: (FileEntry | undefined)[] = [undefined];
  while (!cursor.atEnd && cursor.bytes[cursor.position] !== 0) files.push(readOldFile(cursor));
  return files;
}

function readEntries(cursor: Cursor, format: UnitFormat, dwarf: Dwarf, unit: Unit | undefined): FileEntry[] {
  const fields = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const entries: FileEntry[] = [];
  for (let left = cursor.checkCount(cursor.uleb(), 1, 'entries'); left > 0; left--) {
    const entry: FileEntry = { name: '', folder: 0, md5: undefined, source: undefined };
    for (let at = 0; at < fields.length; at++) {
      const { content, form } = fields[at];
      if (content === LNCT.path) entry.name = readString(cursor, form, format, dwarf, unit) ?? '';
      else if (content === LNCT.LLVM_source) entry.source = readString(cursor, form, format, dwarf, unit) || undefined;
      else if (content === LNCT.MD5 && form === FORM.data16) entry.md5 = cursor.take(16).toString('hex');
      else if (content === LNCT.directory_index) entry.folder = readNumber(cursor, form, format);
      else readNumber(cursor, form, format);
    }
    entries.push(entry);
  }
  return entries;
}
