import { asByteString, attempt, type ByteString, type Cursor, InputError } from '../../bytes';
import { AT, FORM, LNCT } from './constants';
import type { Dwarf } from './dwarf';
import { readInitialLength, readNumber, readUnsigned, type UnitFormat } from './forms';
import { readString } from './string-forms';
import type { Unit } from './unit';

/** `relative` leaves out the compilation directory, and `base` leaves out every directory. */
export type PathStyle = 'absolute' | 'relative' | 'base';

export interface FileEntry {
  name: ByteString;
  directoryIndex: number;
  /** The checksum in hexadecimal. */
  md5?: string;
  /** The file's text, if it was compiled with `-gembed-source`. */
  source?: ByteString;
}

export interface LineHeader {
  readonly version: number;
  /** The offsets in `.debug_line` at which the line program starts and ends. */
  readonly programStart: number;
  readonly end: number;
  readonly minimumInstructionLength: number;
  readonly maximumOperationsPerInstruction: number;
  readonly lineBase: number;
  readonly lineRange: number;
  readonly opcodeBase: number;
  /** The number of operands of each standard opcode, starting with opcode 1. */
  readonly standardOpcodeLengths: Uint8Array;
  readonly compilationDirectory: ByteString;
  /** Why the unit's `DW_AT_comp_dir` cannot be read. The table is still whole, but paths may be relative. */
  readonly directoryError: InputError | undefined;
  /** `directories` and `files` use DWARF's indexes, so before version 5 they start with a placeholder. */
  readonly directories: readonly ByteString[];
  readonly files: (FileEntry | undefined)[];
}

/** The largest total size of `unit_length`, `version`, the address and selector sizes, and `header_length`. */
const MAX_PREFIX_SIZE = 24;
const ABSOLUTE_PATH = /^(\/|\\\\|[a-z]:[\\/])/i;

export function readLineHeader(dwarf: Dwarf, offset: number, unit?: Unit): LineHeader {
  const prefix = dwarf.sections.readUpTo('line', offset, MAX_PREFIX_SIZE);
  const { length, offsetSize } = readInitialLength(prefix);
  const end = offset + prefix.position + length;
  const version = prefix.u16();
  if (version < 2 || version > 5) throw prefix.error(`line table version ${version} is not supported`);
  const addressSize = version === 5 ? prefix.take(2)[0] : 0; // The segment selector's size follows.
  const headerLength = readUnsigned(prefix, offsetSize);
  const cursor = dwarf.sections.read('line', offset + prefix.position, headerLength);

  const minimumInstructionLength = cursor.u8();
  const maximumOperationsPerInstruction = version >= 4 ? cursor.u8() || 1 : 1;
  cursor.skip(1); // default_is_stmt
  const [lineBase, lineRange, opcodeBase] = [cursor.i8(), cursor.u8() || 1, cursor.u8()];
  const standardOpcodeLengths = Uint8Array.from(cursor.take(Math.max(opcodeBase - 1, 0)));
  const entries = (): FileEntry[] => readEntries(cursor, { version, addressSize, offsetSize }, dwarf, unit);
  const directories = version === 5 ? entries().map(({ name }) => name) : readV4Directories(cursor);
  const files = version === 5 ? entries() : readV4Files(cursor);
  const stated = attempt(() => unit?.root.string(AT.comp_dir));
  const [directory, directoryError] = stated instanceof InputError ? [undefined, stated] : [stated, undefined];
  return {
    version,
    programStart: offset + prefix.position + headerLength,
    end,
    minimumInstructionLength,
    maximumOperationsPerInstruction,
    lineBase,
    lineRange,
    opcodeBase,
    standardOpcodeLengths,
    compilationDirectory: directory ?? (version === 5 ? directories.at(0) : undefined) ?? '',
    directoryError,
    directories,
    files,
  };
}

/** Reads a file entry of DWARF 4 or earlier, from the header or from `DW_LNE_define_file`. */
export function readV4File(cursor: Cursor): FileEntry {
  const entry = { name: cursor.cString(), directoryIndex: cursor.uleb() };
  cursor.uleb(); // The time of modification.
  cursor.uleb(); // The size.
  return entry;
}

export function filePath(header: LineHeader, index: number, style: PathStyle = 'absolute'): ByteString | undefined {
  const file = header.files[index];
  if (!file) return undefined;
  if (ABSOLUTE_PATH.test(file.name)) return file.name;
  if (style === 'base') return file.name.slice(file.name.lastIndexOf('/') + 1);
  const directory = header.directories[file.directoryIndex] ?? '';
  // From DWARF 5 on, directory 0 is the compilation directory.
  if (header.version === 5 && file.directoryIndex === 0)
    return style === 'relative' ? file.name : joinPath(directory, file.name);
  return joinPath(style === 'relative' ? directory : joinPath(header.compilationDirectory, directory), file.name);
}

/** Joins paths from the build machine, whose path syntax may differ from this system's. */
export function joinPath(directory: ByteString, path: ByteString): ByteString {
  if (directory === '' || ABSOLUTE_PATH.test(path)) return path;
  return asByteString(directory.endsWith('/') ? directory + path : `${directory}/${path}`);
}

function readV4Directories(cursor: Cursor): ByteString[] {
  const directories: ByteString[] = [''];
  for (let name; (name = cursor.cString()) !== '';) directories.push(name);
  return directories;
}

function readV4Files(cursor: Cursor): (FileEntry | undefined)[] {
  const files: (FileEntry | undefined)[] = [undefined];
  while (!cursor.atEnd && cursor.bytes[cursor.position] !== 0) files.push(readV4File(cursor));
  return files;
}

function readEntries(cursor: Cursor, format: UnitFormat, dwarf: Dwarf, unit: Unit | undefined): FileEntry[] {
  const fields = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const entries: FileEntry[] = [];
  for (let left = cursor.checkCount(cursor.uleb(), 1, 'entries'); left > 0; left--) {
    const entry: FileEntry = { name: '', directoryIndex: 0, md5: undefined, source: undefined };
    for (let at = 0; at < fields.length; at++) {
      const { content, form } = fields[at];
      if (content === LNCT.path) entry.name = readString(cursor, form, format, dwarf, unit) ?? '';
      else if (content === LNCT.LLVM_source) entry.source = readString(cursor, form, format, dwarf, unit) || undefined;
      else if (content === LNCT.MD5 && form === FORM.data16) entry.md5 = cursor.take(16).toString('hex');
      else if (content === LNCT.directory_index) entry.directoryIndex = readNumber(cursor, form, format);
      else readNumber(cursor, form, format);
    }
    entries.push(entry);
  }
  return entries;
}
