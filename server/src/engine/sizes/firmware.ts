import { PT } from '../formats/elf/constants';
import { ElfFile } from '../formats/elf/file';
import type { ObjectFile, Section } from '../formats/object-file';

export interface FirmwareTotals {
  /** Everything that is stored: code, constants, the initial values of data, and the alignment gaps between them. */
  readonly flash: bigint;
  /** The sum of `data` and `bss`, which excludes the reserved sections. */
  readonly ram: bigint;
  /** The variables and code that are copied from flash at startup. */
  readonly data: bigint;
  readonly bss: bigint;
  /** Room that the linker script sets aside, such as a heap or a stack. `size` counts it as bss. */
  readonly reserved: readonly Section[];
}

const MICROCONTROLLER = /^(arm|riscv32|avr|msp430|xtensa)/;
const HOSTED_SECTION = /^\.note\.(ABI-tag|go\.buildid|android\.ident|tag|\w+bsd\.ident)$/;

/** Returns undefined for a program that an operating system loads. */
export function firmwareTotals(file: ObjectFile): FirmwareTotals | undefined {
  if (!(file instanceof ElfFile) || !isFirmware(file)) return undefined;
  const copied = file.segments().filter(({ loaded, address, loadAddress }) => loaded && address !== loadAddress);
  const loadAddressOf = ({ address }: Section): bigint => {
    const segment = copied.find((each) => address >= each.address && address < each.address + each.memorySize);
    return segment ? address - segment.address + segment.loadAddress : address;
  };
  const sections = file.sections().filter(({ allocated, size }) => allocated && size > 0n);
  const stored = sections.filter(({ fileSize }) => fileSize > 0);
  const empty = sections.filter(({ fileSize }) => fileSize === 0);
  const reserved = empty.filter((section) => isReserved(file, section));
  const data = sum(stored.filter((section) => section.writable || loadAddressOf(section) !== section.address));
  const bss = sum(empty) - sum(reserved);
  return { flash: sum(stored) + alignmentGaps(stored, loadAddressOf), ram: data + bss, data, bss, reserved };
}

function isFirmware(file: ElfFile): boolean {
  if (file.kind !== 'executable' || file.sections().length === 0) return false;
  if (file.programHeaders().some(({ type }) => type === PT.INTERP || type === PT.DYNAMIC)) return false;
  if (file.sections().some(({ name }) => HOSTED_SECTION.test(name))) return false;
  const loaded = file.segments().filter((segment) => segment.loaded);
  return (
    MICROCONTROLLER.test(file.architecture) ||
    loaded.some(({ address, loadAddress }) => address !== loadAddress) ||
    // A loader that reads ELF maps the file's header too.
    loaded.every(({ fileOffset }) => fileOffset > 0)
  );
}

/** Nothing marks a NOLOAD section as such, so this goes by its name and by whether it holds a variable. */
function isReserved(file: ElfFile, { name, index, writable }: Section): boolean {
  if (!writable || /heap|stack/i.test(name)) return true;
  if (/bss/i.test(name)) return false;
  const { count, sections, sizes } = file.symbols();
  return count > 0 && !sections.some((section, row) => section === index && sizes[row] > 0n);
}

function alignmentGaps(sections: readonly Section[], addressOf: (section: Section) => bigint): bigint {
  const sorted = sections.toSorted((a, b) => Number(addressOf(a) - addressOf(b)));
  return sorted.slice(1).reduce((total, section, before) => {
    const gap = addressOf(section) - addressOf(sorted[before]) - sorted[before].size;
    return gap > 0n && gap < section.alignment ? total + gap : total;
  }, 0n);
}

function sum(sections: readonly Section[]): bigint {
  return sections.reduce((total, { size }) => total + size, 0n);
}
