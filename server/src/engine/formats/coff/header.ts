import { type ByteSource, constantName, Cursor, hex, InputError } from '../../bytes';
import type { HeaderField } from '../object-file';
import { Machine, machineInfo, Subsystem } from './constants';

/** The file header of an object, a bigobj or an image. */
export interface CoffHeader {
  /** The header's file offset. In an image, the header follows the DOS stub and the PE signature. */
  readonly offset: number;
  readonly bigObj: boolean;
  readonly machine: number;
  readonly numberOfSections: number;
  readonly timeDateStamp: number;
  readonly pointerToSymbolTable: number;
  /** This count includes auxiliary records. */
  readonly numberOfSymbols: number;
  readonly characteristics: number;
  readonly sectionTableOffset: number;
  /** Only an image has an optional header. */
  readonly optional: OptionalHeader | undefined;
}

/** The fields that readers need. A rewriter finds the rest at `offset`. */
export interface OptionalHeader {
  readonly offset: number;
  readonly pe32Plus: boolean;
  readonly linkerVersion: string;
  readonly addressOfEntryPoint: number;
  readonly imageBase: bigint;
  readonly sectionAlignment: number;
  readonly fileAlignment: number;
  readonly subsystemVersion: string;
  readonly sizeOfImage: number;
  readonly sizeOfHeaders: number;
  readonly checkSum: number;
  readonly subsystem: number;
  readonly dllCharacteristics: number;
  readonly sizeOfStackReserve: bigint;
  readonly directories: readonly DataDirectory[];
}

export interface DataDirectory {
  readonly rva: number;
  readonly size: number;
}

export type CoffVariant = 'object' | 'bigobj' | 'image' | 'import' | 'ltcg';

export const FILE_HEADER_SIZE = 20;
export const BIG_HEADER_SIZE = 56;
const DOS_HEADER_SIZE = 64;
const PE_SIGNATURE = 'PE\0\0';
const PE32 = 0x10b;
const PE32_PLUS = 0x20b;
/** Machine 0 with 65,535 sections, which marks a bigobj, an import member or an LTCG object. */
export const ANONYMOUS_SIGNATURE = 0xffff0000;
const CLASS_ID = { start: 12, end: 28 };
export const BIG_OBJ_CLASS = 'c7a1bad1eebaa94baf20faf66aa4dcb8';
const LTCG_CLASS = '38feb30ca5d9ab4dac9bd6b6222653c2';
const MACHINES = new Set<number>(Object.values(Machine));

/** Returns the kind of COFF file, or undefined if the file is not COFF. */
export function coffVariant(source: ByteSource): CoffVariant | undefined {
  const head = source.head(DOS_HEADER_SIZE);
  if (head.length < 4) return undefined;
  if (head.toString('latin1', 0, 2) === 'MZ') return peHeaderOffset(source) === undefined ? undefined : 'image';
  if (head.readUInt32LE(0) === ANONYMOUS_SIGNATURE) {
    const classId = head.toString('hex', CLASS_ID.start, CLASS_ID.end);
    return classId === BIG_OBJ_CLASS ? 'bigobj' : classId === LTCG_CLASS ? 'ltcg' : 'import';
  }
  const machine = head.readUInt16LE(0);
  if (machineInfo(machine).architecture !== 'unknown') return 'object';
  // An object has no magic number, and the rarer machines' codes also start other files, even text.
  if (!MACHINES.has(machine) || head.length < FILE_HEADER_SIZE) return undefined;
  const header = readFileHeader(source, 0);
  const hasTables = header.numberOfSections > 0 || header.pointerToSymbolTable > 0;
  const fits = header.pointerToSymbolTable + header.numberOfSymbols <= source.size;
  return hasTables && fits && header.sectionTableOffset === FILE_HEADER_SIZE ? 'object' : undefined;
}

export function readHeader(source: ByteSource): CoffHeader {
  const variant = coffVariant(source);
  if (variant === 'object') return readFileHeader(source, 0);
  if (variant === 'bigobj') return readBigHeader(source);
  if (variant !== 'image') {
    const ltcg = 'it was compiled with /GL, and holds code that only the same version of MSVC can read';
    throw new InputError({ file: source.name }, variant === 'ltcg' ? ltcg : 'it is not a COFF object or a PE image');
  }
  const header = readFileHeader(source, peHeaderOffset(source)!);
  const start = header.offset + FILE_HEADER_SIZE;
  const cursor = Cursor.over(source, start, header.sectionTableOffset - start, 'optional header');
  return { ...header, optional: readOptionalHeader(cursor) };
}

export function describeHeader(header: CoffHeader): HeaderField[] {
  const { optional } = header;
  const fields = {
    Machine: constantName(Machine, header.machine),
    NumberOfSections: String(header.numberOfSections),
    TimeDateStamp: hex(header.timeDateStamp),
    PointerToSymbolTable: hex(header.pointerToSymbolTable),
    NumberOfSymbols: String(header.numberOfSymbols),
    Characteristics: hex(header.characteristics),
    ...(optional && {
      Magic: optional.pe32Plus ? 'PE32+' : 'PE32',
      LinkerVersion: optional.linkerVersion,
      AddressOfEntryPoint: hex(optional.addressOfEntryPoint),
      ImageBase: hex(optional.imageBase),
      SectionAlignment: String(optional.sectionAlignment),
      FileAlignment: String(optional.fileAlignment),
      SizeOfImage: String(optional.sizeOfImage),
      SizeOfHeaders: String(optional.sizeOfHeaders),
      CheckSum: hex(optional.checkSum),
      Subsystem: `${constantName(Subsystem, optional.subsystem)} ${optional.subsystemVersion}`,
      DllCharacteristics: hex(optional.dllCharacteristics),
      SizeOfStackReserve: String(optional.sizeOfStackReserve),
    }),
  };
  return Object.entries(fields).map(([name, value]) => ({ name, value }));
}

function peHeaderOffset(source: ByteSource): number | undefined {
  if (source.size < DOS_HEADER_SIZE) return undefined;
  const start = source.read(DOS_HEADER_SIZE - 4, 4).readUInt32LE(0);
  const end = start + PE_SIGNATURE.length;
  return end <= source.size && source.read(start, end - start).toString('latin1') === PE_SIGNATURE ? end : undefined;
}

function readFileHeader(source: ByteSource, offset: number): CoffHeader {
  const cursor = Cursor.over(source, offset, FILE_HEADER_SIZE, 'COFF file header');
  return {
    offset,
    bigObj: false,
    machine: cursor.u16(),
    numberOfSections: cursor.u16(),
    timeDateStamp: cursor.u32(),
    pointerToSymbolTable: cursor.u32(),
    numberOfSymbols: cursor.u32(),
    sectionTableOffset: offset + FILE_HEADER_SIZE + cursor.u16(),
    characteristics: cursor.u16(),
    optional: undefined,
  };
}

function readBigHeader(source: ByteSource): CoffHeader {
  const cursor = Cursor.over(source, 0, BIG_HEADER_SIZE, 'bigobj header');
  return {
    offset: 0,
    bigObj: true,
    machine: cursor.skip(6).u16(), // After the signature and the version.
    timeDateStamp: cursor.u32(),
    numberOfSections: cursor.skip(32).u32(), // After the class ID and four unused words.
    pointerToSymbolTable: cursor.u32(),
    numberOfSymbols: cursor.u32(),
    sectionTableOffset: BIG_HEADER_SIZE,
    characteristics: 0,
    optional: undefined,
  };
}

function readOptionalHeader(cursor: Cursor): OptionalHeader {
  const magic = cursor.u16();
  if (magic !== PE32 && magic !== PE32_PLUS) throw cursor.error(`${hex(magic)} marks neither PE32 nor PE32+`);
  const pe32Plus = magic === PE32_PLUS;
  const word = (): bigint => (pe32Plus ? cursor.u64() : BigInt(cursor.u32()));
  const linkerVersion = `${cursor.u8()}.${cursor.u8()}`;
  const addressOfEntryPoint = cursor.skip(12).u32(); // After the sizes of code and data.
  cursor.skip(pe32Plus ? 4 : 8); // BaseOfCode and BaseOfData.
  const fields = {
    imageBase: word(),
    sectionAlignment: cursor.u32(),
    fileAlignment: cursor.u32(),
    subsystemVersion: `${cursor.skip(8).u16()}.${cursor.u16()}`, // After the system's and the image's versions.
    sizeOfImage: cursor.skip(4).u32(), // After Win32VersionValue.
    sizeOfHeaders: cursor.u32(),
    checkSum: cursor.u32(),
    subsystem: cursor.u16(),
    dllCharacteristics: cursor.u16(),
    sizeOfStackReserve: word(),
  };
  cursor.skip(3 * (pe32Plus ? 8 : 4) + 4); // The other stack and heap sizes, and LoaderFlags.
  // Like the loader, trust the header's size over the stated count.
  const count = Math.min(cursor.u32(), cursor.remaining >> 3);
  const directories = Array.from({ length: count }, () => ({ rva: cursor.u32(), size: cursor.u32() }));
  return { offset: cursor.place.offset!, pe32Plus, linkerVersion, addressOfEntryPoint, ...fields, directories };
}
