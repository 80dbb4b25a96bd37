import { halvesOf, HIGH, LOW, toByteString } from '../../engine/bytes';
import { demangle, writeDemangled } from '../../engine/demangle/demangle';
import { SHN } from '../../engine/formats/elf/constants';
import { ElfSymbolTable } from '../../engine/formats/elf/symbols';
import { MachOSymbolTable } from '../../engine/formats/macho/symbols';
import type { ObjectFile } from '../../engine/formats/object-file';
import { SymbolFlag } from '../../engine/formats/symbol-table';
import { nameOf, type SymbolListing } from '../../engine/symbols/symbol-listing';
import type { Output } from '../core';
import { darwinAttributes, darwinOrigin, nlistOf, rawFields, stabFields } from './darwin';
import { addressWidth } from './labels';
import type { NmSettings } from './options';

const NEWLINE = 0x0a;
const SPACE = 0x20;
const SYSV_NAME_WIDTH = 20;
const SYSV_TYPE_WIDTH = 18;
const ELF_TYPES = [
  ...['NOTYPE', 'OBJECT', 'FUNC', 'SECTION', 'FILE', 'COMMON', 'TLS'],
  ...[7, 8, 9].map((type) => `<unknown>: ${type}`),
  'IFUNC',
  ...[11, 12].map((type) => `<OS specific>: ${type}`),
  ...[13, 14, 15].map((type) => `<processor specific>: ${type}`),
];

export class SymbolPrinter {
  private readonly width: number;
  private readonly blank: string;
  /** This is set if addresses are printed in hexadecimal, which can be done without making strings. */
  private readonly hexAddresses: Uint32Array | undefined;

  constructor(
    private readonly out: Output,
    private readonly file: ObjectFile,
    private readonly listing: SymbolListing,
    private readonly settings: NmSettings,
  ) {
    this.width = addressWidth(file, listing.table);
    this.blank = ' '.repeat(this.width);
    if (settings.radix === 16 && file.format !== 'bitcode') this.hexAddresses = halvesOf(listing.table.addresses);
  }

  print(prefix: string, suffixOf?: (row: number) => string): void {
    const prefixBytes = toByteString(prefix);
    const printLine = this.layout();
    const { rows } = this.listing;
    for (let at = 0; at < rows.length; at++) {
      if (prefixBytes) this.out.print(prefixBytes);
      printLine.call(this, rows[at]);
      if (suffixOf) this.out.print(suffixOf(rows[at]));
      this.out.byte(NEWLINE);
    }
  }

  private layout(): (row: number) => void {
    const { format, rawEntries, query } = this.settings;
    const isMachO = this.file.format === 'macho';
    // Apple's nm lists undefined symbols by name alone.
    if (format === 'just-symbols' || (isMachO && query.undefinedOnly && (format === 'bsd' || format === 'sysv'))) {
      return this.printName;
    }
    if (isMachO || this.file.format === 'bitcode') {
      if (rawEntries) return this.printRaw;
      if (format === 'darwin') return this.printDarwin;
    }
    return format === 'posix' ? this.printPosix : format === 'sysv' ? this.printSysv : this.printBsd;
  }

  private printName(row: number): void {
    const { names, nameStarts, nameLengths } = this.listing.names;
    const start = nameStarts[row];
    if (this.settings.demangle) writeDemangled(names, start, start + nameLengths[row], this.out);
    else this.out.write(names, start, start + nameLengths[row]);
  }

  private printBsd(row: number): void {
    const { out, settings } = this;
    const { table } = this.listing;
    if (settings.printAddress) this.printAddress(row);
    if (settings.printSize) out.print(this.size(row)).byte(SPACE);
    out.byte(table.letters[row]);
    const isMachO = table instanceof MachOSymbolTable;
    if (isMachO && this.letter(row) === '-') out.print(stabFields(table, row));
    out.byte(SPACE);
    this.printName(row);
    if (isMachO && this.letter(row) === 'I') out.print(` (indirect for ${table.indirectName(row) ?? '?'})`);
  }

  private printAddress(row: number): void {
    const { out, hexAddresses } = this;
    const mayHaveNone = this.listing.table.flags[row] & (SymbolFlag.Undefined | SymbolFlag.Indirect);
    if (!hexAddresses || mayHaveNone || (this.width === 8 && hexAddresses[2 * row + HIGH] !== 0))
      out.print(this.address(row));
    else if (this.width === 8) out.hex32(hexAddresses[2 * row + LOW]);
    else out.hex32(hexAddresses[2 * row + HIGH]).hex32(hexAddresses[2 * row + LOW]);
    out.byte(SPACE);
  }

  private printPosix(row: number): void {
    const address = this.isUndefined(row) ? '0' : this.address(row);
    this.printName(row);
    this.out.print(` ${this.letter(row)} ${address} ${this.number(this.listing.sizes[row])}`);
  }

  private printSysv(row: number): void {
    const { table, names } = this.listing;
    const name = this.settings.demangle ? demangle(nameOf(names, row)) : nameOf(names, row);
    const isElf = table instanceof ElfSymbolTable;
    const fields = [
      name.padEnd(SYSV_NAME_WIDTH),
      this.address(row),
      `   ${this.letter(row)}  `,
      (isElf ? ELF_TYPES[table.type(row)] : '').padStart(SYSV_TYPE_WIDTH),
      this.size(row),
      '     ',
      isElf ? this.sectionName(table, row) : '',
    ];
    this.out.print(fields.join('|'));
  }

  private printDarwin(row: number): void {
    const entry = nlistOf(this.listing.table, row);
    if (this.settings.printAddress) this.out.print(entry.isIndirect ? this.blank : this.address(row)).byte(SPACE);
    this.out.print(darwinAttributes(this.file, entry));
    this.printName(row);
    this.out.print(darwinOrigin(this.file, entry));
  }

  private printRaw(row: number): void {
    const entry = nlistOf(this.listing.table, row);
    const value = this.number(entry.value);
    this.out.print(`${value} ${rawFields(entry)} `);
    this.printName(row);
    if (entry.isIndirect) this.out.print(` (indirect for ${value} ${entry.indirectName ?? '?'})`);
    this.out.byte(NEWLINE);
  }

  private sectionName(table: ElfSymbolTable, row: number): string {
    const flags = table.flags[row];
    if (table.sectionNumbers[row] === SHN.ABS) return '*ABS*';
    if (flags & SymbolFlag.Common) return '*COM*';
    return flags & SymbolFlag.Undefined ? '*UND*' : (this.file.sections()[table.sections[row]]?.name ?? '');
  }

  private address(row: number): string {
    if (this.isUndefined(row)) return this.blank;
    if (this.file.format === 'bitcode') return '-'.repeat(this.width);
    if (this.file.format === 'macho' && this.letter(row) === 'I') return this.blank;
    return this.number(this.listing.table.addresses[row]);
  }

  private size(row: number): string {
    return this.isUndefined(row) ? this.blank : this.number(this.listing.sizes[row]);
  }

  private number(value: bigint): string {
    const { radix, format } = this.settings;
    const width = format === 'posix' ? 0 : this.width;
    // LLVM's decimal numbers are signed, so a kernel's addresses are negative.
    const signed = radix === 10 ? BigInt.asIntN(64, value) : value;
    return signed < 0n
      ? `-${(-signed).toString().padStart(width - 1, '0')}`
      : value.toString(radix).padStart(width, '0');
  }

  private letter(row: number): string {
    return String.fromCharCode(this.listing.table.letters[row]);
  }

  private isUndefined(row: number): boolean {
    return (this.listing.table.flags[row] & SymbolFlag.Undefined) !== 0;
  }
}
