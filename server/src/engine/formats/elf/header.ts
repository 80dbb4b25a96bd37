import { type ByteSource, constantName, Cursor, type Encoding, hex, InputError } from '../../bytes';
import type { HeaderField } from '../object-file';
import { EI_NIDENT, ELF_MAGIC, ELFCLASS, ELFDATA, EM, ET } from './constants';

/** The fields as stored. A count may be an escape value, in which case section 0 holds the real count. */
export interface ElfHeader {
  readonly encoding: Encoding;
  readonly osAbi: number;
  readonly abiVersion: number;
  readonly type: number;
  readonly machine: number;
  readonly version: number;
  readonly entry: bigint;
  readonly phoff: number;
  readonly shoff: number;
  readonly flags: number;
  readonly ehsize: number;
  readonly phentsize: number;
  readonly phnum: number;
  readonly shentsize: number;
  readonly shnum: number;
  readonly shstrndx: number;
}

const HEADER_SIZE = { 4: 52, 8: 64 };
const STRUCTURE = 'ELF header';

export function readHeader(source: ByteSource): ElfHeader {
  const ident = source.read(0, EI_NIDENT, STRUCTURE);
  const [fileClass, data, , osAbi, abiVersion] = ident.subarray(4);
  const refuse = (reason: string): InputError => new InputError({ file: source.name, structure: STRUCTURE }, reason);
  if (ident.readUInt32BE(0) !== ELF_MAGIC) throw refuse('not an ELF file');
  if (fileClass !== ELFCLASS.BITS_32 && fileClass !== ELFCLASS.BITS_64) throw refuse(`unknown class ${fileClass}`);
  if (data !== ELFDATA.LSB && data !== ELFDATA.MSB) throw refuse(`unknown byte order ${data}`);

  const encoding: Encoding = { littleEndian: data === ELFDATA.LSB, wordSize: fileClass === ELFCLASS.BITS_64 ? 8 : 4 };
  const cursor = Cursor.over(source, 0, HEADER_SIZE[encoding.wordSize], STRUCTURE, encoding).skip(EI_NIDENT);
  return {
    encoding,
    osAbi,
    abiVersion,
    type: cursor.u16(),
    machine: cursor.u16(),
    version: cursor.u32(),
    entry: cursor.word(),
    phoff: cursor.sizeWord(),
    shoff: cursor.sizeWord(),
    flags: cursor.u32(),
    ehsize: cursor.u16(),
    phentsize: cursor.u16(),
    phnum: cursor.u16(),
    shentsize: cursor.u16(),
    shnum: cursor.u16(),
    shstrndx: cursor.u16(),
  };
}

export function headerFields(header: ElfHeader): HeaderField[] {
  return Object.entries({
    Class: `ELF${header.encoding.wordSize * 8}`,
    'Byte order': header.encoding.littleEndian ? 'little-endian' : 'big-endian',
    'OS ABI': header.osAbi,
    'ABI version': header.abiVersion,
    Type: constantName(ET, header.type),
    Machine: constantName(EM, header.machine),
    Version: header.version,
    Entry: hex(header.entry),
    'Program header offset': hex(header.phoff),
    'Section header offset': hex(header.shoff),
    Flags: hex(header.flags),
    'Program headers': header.phnum,
    'Section headers': header.shnum,
    'Section name table': header.shstrndx,
  }).map(([name, value]) => ({ name, value: String(value) }));
}
