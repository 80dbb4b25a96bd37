import { type ByteSource, constantName, Cursor, type Encoding, hex, InputError } from '../../bytes';
import type { HeaderField } from '../object-file';
import { CPU_TYPE, FILE_TYPE, MH_MAGIC, MH_MAGIC_64 } from './constants';
import { archName, type Cpu } from './machines';

export interface MachOHeader extends Cpu {
  readonly encoding: Encoding;
  readonly fileType: number;
  readonly commandCount: number;
  readonly commandsSize: number;
  readonly flags: number;
}

export interface LoadCommand {
  readonly type: number;
  readonly offset: number;
  /** The whole command, including its type and size. */
  readonly bytes: Buffer;
}

export const COMMAND_HEADER_SIZE = 8;
export const HEADER_SIZE = { 4: 28, 8: 32 };

export function encodingOf(head: Buffer): Encoding | undefined {
  if (head.length < 4) return undefined;
  for (const littleEndian of [true, false]) {
    const magic = littleEndian ? head.readUInt32LE(0) : head.readUInt32BE(0);
    if (magic === MH_MAGIC || magic === MH_MAGIC_64) return { littleEndian, wordSize: magic === MH_MAGIC ? 4 : 8 };
  }
  return undefined;
}

export function readHeader(source: ByteSource, offset = 0): MachOHeader {
  const encoding = encodingOf(offset === 0 ? source.head(4) : source.read(offset, 4, 'Mach-O header'));
  if (!encoding) throw new InputError({ file: source.name }, 'not a Mach-O file');
  const cursor = Cursor.over(source, offset, HEADER_SIZE[encoding.wordSize], 'Mach-O header', encoding).skip(4);
  return {
    encoding,
    cpuType: cursor.u32(),
    cpuSubtype: cursor.u32(),
    fileType: cursor.u32(),
    commandCount: cursor.u32(),
    commandsSize: cursor.u32(),
    flags: cursor.u32(),
  };
}

export function readLoadCommands(source: ByteSource, header: MachOHeader, headerOffset = 0): LoadCommand[] {
  const start = headerOffset + HEADER_SIZE[header.encoding.wordSize];
  const cursor = Cursor.over(source, start, sizeOfCommands(source, header, start), 'load commands', header.encoding);
  return Array.from({ length: cursor.checkCount(header.commandCount, COMMAND_HEADER_SIZE, 'load commands') }, () => {
    const { position } = cursor;
    const type = cursor.u32();
    const size = cursor.u32();
    if (size < COMMAND_HEADER_SIZE) throw cursor.error(`a load command cannot be ${size} bytes long`);
    return { type, offset: start + position, bytes: cursor.seek(position).take(size) };
  });
}

/** LLVM takes the first command at its own size, whatever the header says. That is safe in a file that is never rewritten. */
function sizeOfCommands(source: ByteSource, header: MachOHeader, start: number): number {
  if (header.fileType !== FILE_TYPE.FILESET || header.commandCount !== 1) return header.commandsSize;
  return Cursor.over(source, start, COMMAND_HEADER_SIZE, 'load commands', header.encoding).skip(4).u32();
}

export function headerFields(header: MachOHeader): HeaderField[] {
  return Object.entries({
    Magic: header.encoding.wordSize === 8 ? 'MH_MAGIC_64' : 'MH_MAGIC',
    'Byte order': header.encoding.littleEndian ? 'little-endian' : 'big-endian',
    'CPU type': constantName(CPU_TYPE, header.cpuType),
    'CPU subtype': archName(header) || hex(header.cpuSubtype),
    'File type': constantName(FILE_TYPE, header.fileType),
    'Load commands': header.commandCount,
    'Size of load commands': header.commandsSize,
    Flags: hex(header.flags),
  }).map(([name, value]) => ({ name, value: String(value) }));
}
