import { asByteString, type ByteString, hex } from '../../bytes';
import type { RelocationTable } from '../object-file';
import { readChainedFixups } from './chained-fixups';
import { CPU_TYPE, FILE_TYPE, LC, MH, VM_PROT } from './constants';
import { type Fixup, readBinds, readRebases } from './dyld-info';
import type { MachOFile } from './file';

/** The location of an array of `relocation_info` records, and the base of their addresses. */
interface RelocationRange {
  readonly name: ByteString;
  readonly section: number | undefined;
  readonly offset: number;
  readonly count: number;
  readonly base: bigint;
}

export const RELOCATION_SIZE = 8;
export const R_SCATTERED = 0x80000000;
const ARM64_RELOC_ADDEND = 10;
/** Where `extreloff` is among the fields of `LC_DYSYMTAB`. */
const EXTERNAL_RELOCATIONS_FIELD = 56;
const FIXUP_TYPES = ['NONE', 'POINTER', 'TEXT_ABSOLUTE32', 'TEXT_PCREL32'];

const ARM64 =
  'ARM64 UNSIGNED SUBTRACTOR BRANCH26 PAGE21 PAGEOFF12 GOT_LOAD_PAGE21 GOT_LOAD_PAGEOFF12 POINTER_TO_GOT ' +
  'TLVP_LOAD_PAGE21 TLVP_LOAD_PAGEOFF12 ADDEND AUTHENTICATED_POINTER';
const POWERPC =
  'PPC VANILLA PAIR BR14 BR24 HI16 LO16 HA16 LO14 SECTDIFF PB_LA_PTR HI16_SECTDIFF LO16_SECTDIFF HA16_SECTDIFF JBSR ' +
  'LO14_SECTDIFF LOCAL_SECTDIFF';

/** Each list has the machine's prefix, and then its relocation types in order from 0. */
const TYPE_NAMES: Readonly<Record<number, string>> = {
  [CPU_TYPE.X86]: 'GENERIC VANILLA PAIR SECTDIFF PB_LA_PTR LOCAL_SECTDIFF TLV',
  [CPU_TYPE.X86_64]: 'X86_64 UNSIGNED SIGNED BRANCH GOT_LOAD GOT SUBTRACTOR SIGNED_1 SIGNED_2 SIGNED_4 TLV',
  [CPU_TYPE.ARM]:
    'ARM VANILLA PAIR SECTDIFF LOCAL_SECTDIFF PB_LA_PTR BR24 ARM_THUMB_RELOC_BR22 ARM_THUMB_32BIT_BRANCH HALF HALF_SECTDIFF',
  [CPU_TYPE.ARM64]: ARM64,
  [CPU_TYPE.ARM64_32]: ARM64,
  [CPU_TYPE.POWERPC]: POWERPC,
  [CPU_TYPE.POWERPC64]: POWERPC,
};

/** Returns an object's relocations by section, and a table for each kind of fixup that a linked image has. */
export function readRelocations(file: MachOFile): RelocationTable[] {
  const runs = [...sectionRuns(file), ...imageRuns(file)].filter(({ count }) => count > 0);
  const fixups = {
    rebase: readRebases(file),
    bind: readBinds(file, 'bind').fixups,
    'weak bind': readBinds(file, 'weak bind').fixups,
    'lazy bind': readBinds(file, 'lazy bind').fixups,
    'chained fixups': readChainedFixups(file),
  };
  return [
    ...runs.map((run) => readRun(file, run)),
    ...Object.entries(fixups).flatMap(([name, list]) => (list.length > 0 ? fixupTable(asByteString(name), list) : [])),
  ];
}

function sectionRuns(file: MachOFile): RelocationRange[] {
  if (file.header.fileType === FILE_TYPE.DSYM) return [];
  return file.sectionHeaders().map((header, section) => ({
    name: asByteString(`${header.segment},${header.name}`),
    section,
    offset: header.relocationOffset,
    count: header.relocationCount,
    base: 0n,
  }));
}

function imageRuns(file: MachOFile): RelocationRange[] {
  const command = file.command(LC.DYSYMTAB)?.skip(EXTERNAL_RELOCATIONS_FIELD);
  if (!command) return [];
  const { cpuType, fileType, flags } = file.header;
  const fromData = (cpuType === CPU_TYPE.X86_64 && fileType !== FILE_TYPE.KEXT_BUNDLE) || flags & MH.SPLIT_SEGS;
  const base = file.segmentCommands().find(({ protection }) => !fromData || protection & VM_PROT.WRITE)?.address ?? 0n;
  return ['external', 'local'].map(asByteString).map((name) => ({
    name,
    section: undefined,
    offset: command.u32(),
    count: command.u32(),
    base,
  }));
}

function readRun(file: MachOFile, { name, section, offset, count, base }: RelocationRange): RelocationTable {
  const cursor = file.cursorOver(offset, count * RELOCATION_SIZE, `relocations of ${name}`);
  const symbolTable = file.symbols();
  const offsets = new BigUint64Array(count);
  const types = new Uint32Array(count);
  const symbols = new Int32Array(count).fill(-1);
  /** For an entry without a symbol, this holds a scattered entry's address, a section number or an addend. */
  const operands = new Uint32Array(count);
  const scattered = new Uint8Array(count);
  for (let row = 0; row < count; row++) {
    const [first, second] = [cursor.u32(), cursor.u32()];
    if (first & R_SCATTERED && file.encoding.wordSize === 4) {
      offsets[row] = base + BigInt(first & 0xffffff);
      types[row] = (first >>> 24) & 0xf;
      operands[row] = second;
      scattered[row] = 1;
      continue;
    }
    // The second word is a C bit field, so the byte order also reverses the order of its fields.
    offsets[row] = base + BigInt(first | 0);
    types[row] = cursor.littleEndian ? second >>> 28 : second & 0xf;
    operands[row] = cursor.littleEndian ? second & 0xffffff : second >>> 8;
    if (!((second >>> (cursor.littleEndian ? 27 : 4)) & 1)) continue;
    if (operands[row] >= symbolTable.count)
      throw cursor.error(`a relocation names symbol ${operands[row]}, which is missing`);
    symbols[row] = operands[row];
  }

  const [prefix, ...typeNames] = (TYPE_NAMES[file.header.cpuType] ?? '').split(' ');
  const typeName = (row: number): string => {
    const known = typeNames.at(types[row]);
    return known === undefined ? hex(types[row]) : known.startsWith(prefix) ? known : `${prefix}_RELOC_${known}`;
  };
  const targetName = (row: number): ByteString => {
    if (symbols[row] >= 0) return symbolTable.name(symbols[row]);
    if (scattered[row] || (prefix === 'ARM64' && types[row] === ARM64_RELOC_ADDEND))
      return asByteString(hex(operands[row]));
    return file.sections()[operands[row] - 1]?.name ?? '';
  };
  return { name, section, count, offsets, types, addends: undefined, symbolTable, symbols, typeName, targetName };
}

function fixupTable(name: ByteString, fixups: readonly Fixup[]): RelocationTable {
  return {
    name,
    section: undefined,
    count: fixups.length,
    offsets: BigUint64Array.from(fixups, ({ address }) => address),
    types: Uint32Array.from(fixups, ({ type }) => type),
    addends: name === 'rebase' ? undefined : BigInt64Array.from(fixups, ({ addend }) => addend),
    symbolTable: undefined,
    symbols: new Int32Array(fixups.length).fill(-1),
    typeName: (row) =>
      `${fixups[row].target ? 'BIND' : 'REBASE'}_TYPE_${FIXUP_TYPES[fixups[row].type] ?? fixups[row].type}`,
    targetName: (row) => fixups[row].target?.name ?? '',
  };
}
