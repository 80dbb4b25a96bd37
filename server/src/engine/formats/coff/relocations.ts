import { asByteString, type ByteSource, type ByteString, Cursor, hex } from '../../bytes';
import type { RelocationTable, Section } from '../object-file';
import { Directory, Machine, SectionFlag } from './constants';
import type { CoffFile } from './file';
import type { PeImage } from './image';
import type { SectionHeader } from './sections';

export const RELOCATION_SIZE = 10;
export const OVERFLOWED_COUNT = 0xffff;
const BLOCK_HEADER_SIZE = 8;
const BASED_ABSOLUTE = 0;

/** Each list is in the order of the types' values, with `-` for a value that has no name. */
const ARM64_TYPES = typeNames(
  'ARM64',
  'ABSOLUTE ADDR32 ADDR32NB BRANCH26 PAGEBASE_REL21 REL21 PAGEOFFSET_12A PAGEOFFSET_12L SECREL SECREL_LOW12A ' +
    'SECREL_HIGH12A SECREL_LOW12L TOKEN SECTION ADDR64 BRANCH19 BRANCH14 REL32',
);
const TYPES: Record<number, (type: number) => string> = {
  [Machine.I386]: typeNames(
    'I386',
    'ABSOLUTE DIR16 REL16 - - - DIR32 DIR32NB - SEG12 SECTION SECREL TOKEN SECREL7 - - - - - - REL32',
  ),
  [Machine.AMD64]: typeNames(
    'AMD64',
    'ABSOLUTE ADDR64 ADDR32 ADDR32NB REL32 REL32_1 REL32_2 REL32_3 REL32_4 REL32_5 SECTION SECREL SECREL7 TOKEN ' +
      'SREL32 PAIR SSPAN32',
  ),
  [Machine.ARMNT]: typeNames(
    'ARM',
    'ABSOLUTE ADDR32 ADDR32NB BRANCH24 BRANCH11 TOKEN - - BLX24 BLX11 REL32 - - - SECTION SECREL MOV32A MOV32T ' +
      'BRANCH20T - BRANCH24T BLX23T PAIR',
  ),
  [Machine.ARM64]: ARM64_TYPES,
  [Machine.ARM64EC]: ARM64_TYPES,
  [Machine.ARM64X]: ARM64_TYPES,
};
const BASED_TYPES = typeNames('BASED', 'ABSOLUTE HIGH LOW HIGHLOW HIGHADJ ARM_MOV32 - THUMB_MOV32 - - DIR64');

export function readRelocations(file: CoffFile): RelocationTable[] {
  const patched = file.sections().filter(({ index }) => file.sectionHeaders[index].numberOfRelocations > 0);
  const tables = patched.map((section) => readSectionRelocations(file, section));
  const base = file.image && readBaseRelocations(file.image);
  return base ? [...tables, base] : tables;
}

export function relocationRecords(source: ByteSource, raw: SectionHeader): Cursor {
  let start = raw.pointerToRelocations;
  let count = raw.numberOfRelocations;
  if (count === OVERFLOWED_COUNT && raw.characteristics & SectionFlag.LNK_NRELOC_OVFL) {
    // The true count stands in a first entry, and includes that entry.
    count = source.read(start, 4, 'relocations').readUInt32LE(0) - 1;
    start += RELOCATION_SIZE;
  }
  return Cursor.over(source, count && start, count * RELOCATION_SIZE, 'relocations');
}

function readSectionRelocations(file: CoffFile, section: Section): RelocationTable {
  const { table, rowOfRecord } = file.coffSymbols();
  const cursor = relocationRecords(file.source, file.sectionHeaders[section.index]);
  const count = cursor.remaining / RELOCATION_SIZE;
  const offsets = new BigUint64Array(count);
  const symbols = new Int32Array(count);
  const types = new Uint32Array(count);
  for (let row = 0; row < count; row++) {
    offsets[row] = BigInt(cursor.u32());
    symbols[row] = rowOfRecord[cursor.u32()] ?? -1;
    types[row] = cursor.u16();
  }
  return {
    name: section.name,
    section: section.index,
    count,
    offsets,
    types,
    addends: undefined,
    symbolTable: table,
    symbols,
    typeName: (row) => (TYPES[file.header.machine] ?? hex)(types[row]),
    targetName: (row): ByteString => (symbols[row] < 0 ? '' : table.name(symbols[row])),
  };
}

/** Reads the addresses that the loader patches when it maps an image away from its preferred base. */
function readBaseRelocations(image: PeImage): RelocationTable | undefined {
  const cursor = image.directory(Directory.BASERELOC, 'base relocations');
  if (!cursor) return undefined;
  const offsets = new BigUint64Array(cursor.remaining >> 1);
  const types = new Uint32Array(offsets.length);
  let count = 0;
  while (cursor.remaining >= BLOCK_HEADER_SIZE) {
    const page = cursor.u32();
    const size = cursor.u32();
    if (size === 0) break;
    for (const block = cursor.sub(size - BLOCK_HEADER_SIZE); !block.atEnd;) {
      const entry = block.u16();
      if (entry >> 12 === BASED_ABSOLUTE) continue;
      offsets[count] = image.address(page + (entry & 0xfff));
      types[count++] = entry >> 12;
    }
  }
  return {
    name: asByteString('.reloc'),
    section: undefined,
    count,
    offsets: offsets.subarray(0, count),
    types: types.subarray(0, count),
    addends: undefined,
    symbolTable: undefined,
    symbols: new Int32Array(count).fill(-1),
    typeName: (row) => BASED_TYPES(types[row]),
    targetName: () => '',
  };
}

function typeNames(family: string, list: string): (type: number) => string {
  const names = list.split(' ');
  return (type) => ((names[type] ?? '-') === '-' ? hex(type) : `IMAGE_REL_${family}_${names[type]}`);
}
