import { asByteString, type ByteString, type Cursor } from '../../bytes';
import type { RelocationTable } from '../object-file';
import { DT, EM, ET, MACHINE_SHT, SHT } from './constants';
import type { FileRange } from './dynamic';
import type { ElfFile } from './file';
import { decodeAndroid, decodeCrel, decodeRelr } from './packed-relocations';
import { RelocationColumns } from './relocation-columns';
import { relativeType, relocationTypeName } from './relocation-types';
import type { ElfSymbolTable } from './symbols';

type Decoder = (cursor: Cursor, file: ElfFile) => RelocationColumns;

const relr: Decoder = (cursor, file) => decodeRelr(cursor, relativeType(file.header.machine, false));
const signedRelr: Decoder = (cursor, file) => decodeRelr(cursor, relativeType(file.header.machine, true));

const DECODERS: Readonly<Record<number, Decoder>> = {
  [SHT.REL]: (cursor, file) => decodePlain(cursor, false, file.header.machine),
  [SHT.RELA]: (cursor, file) => decodePlain(cursor, true, file.header.machine),
  [SHT.RELR]: relr,
  [SHT.ANDROID_RELR]: relr,
  [SHT.CREL]: decodeCrel,
  [SHT.ANDROID_REL]: (cursor, file) => decodeAndroid(cursor, false, file.source.size),
  [SHT.ANDROID_RELA]: (cursor, file) => decodeAndroid(cursor, true, file.source.size),
};

export function readRelocations(file: ElfFile): RelocationTable[] {
  const headers = file.sectionHeaders();
  if (headers.length === 0) return readLoaderRelocations(file);
  const signedType = MACHINE_SHT[file.header.machine]?.AARCH64_AUTH_RELR;
  return headers.flatMap((header, index) => {
    const decode = header.type === signedType ? signedRelr : DECODERS[header.type];
    if (!decode) return [];
    const linked = headers[header.link]?.type;
    const symbols = linked === SHT.DYNSYM ? file.dynamicSymbols() : linked === SHT.SYMTAB ? file.symbols() : undefined;
    const section = file.header.type === ET.REL && header.info < headers.length ? header.info : undefined;
    return readTable(file, file.sections()[index].name, decode, header, symbols, section);
  });
}

function readLoaderRelocations(file: ElfFile): RelocationTable[] {
  const dynamic = file.dynamic();
  const pltType = dynamic.value(DT.PLTREL) === BigInt(DT.RELA) ? SHT.RELA : SHT.REL;
  const tables: [keyof typeof DT, number, number][] = [
    ['REL', DT.RELSZ, SHT.REL],
    ['RELA', DT.RELASZ, SHT.RELA],
    ['ANDROID_REL', DT.ANDROID_RELSZ, SHT.ANDROID_REL],
    ['ANDROID_RELA', DT.ANDROID_RELASZ, SHT.ANDROID_RELA],
    ['RELR', DT.RELRSZ, SHT.RELR],
    ['ANDROID_RELR', DT.ANDROID_RELRSZ, SHT.RELR],
    ['JMPREL', DT.PLTRELSZ, pltType],
  ];
  return tables.flatMap(([tag, sizeTag, type]) => {
    const range = dynamic.value(sizeTag) ? dynamic.table(DT[tag], sizeTag) : undefined;
    return range
      ? readTable(file, asByteString(`DT_${tag}`), DECODERS[type], range, file.dynamicSymbols(), undefined)
      : [];
  });
}

function readTable(
  file: ElfFile,
  name: ByteString,
  decode: Decoder,
  range: FileRange,
  symbolTable: ElfSymbolTable | undefined,
  section: number | undefined,
): RelocationTable {
  const cursor = file.cursorOver(range, `relocations ${name}`);
  const columns = decode(cursor, file);
  const { types, symbols } = columns;
  const missing = symbolTable && symbols.find((symbol) => symbol >= symbolTable.count);
  if (missing !== undefined) throw cursor.error(`a relocation names symbol ${missing}, which is missing`);
  return {
    ...columns,
    name,
    section,
    symbolTable,
    typeName: (row) => relocationTypeName(file.header, types[row]),
    targetName: (row) => (symbolTable && symbols[row] >= 0 ? symbolTable.name(symbols[row]) : ''),
  };
}

export function decodePlain(cursor: Cursor, hasAddends: boolean, machine: number): RelocationColumns {
  const { wordSize } = cursor.encoding;
  const columns = new RelocationColumns(Math.floor(cursor.remaining / (wordSize * (hasAddends ? 3 : 2))), hasAddends);
  for (let row = 0; row < columns.count; row++) {
    columns.offsets[row] = cursor.word();
    if (wordSize === 4) {
      const info = cursor.u32();
      columns.setInfo(row, info >>> 8, info & 0xff);
    } else if (machine === EM.MIPS || !cursor.littleEndian) {
      // MIPS64 keeps this order in either byte order: the symbol, then three types in single bytes.
      columns.setInfo(row, cursor.u32(), cursor.take(4).readUInt32BE(0));
    } else {
      const type = cursor.u32();
      columns.setInfo(row, cursor.u32(), type);
    }
    if (columns.addends) columns.addends[row] = wordSize === 8 ? cursor.i64() : BigInt(cursor.i32());
  }
  return columns;
}
