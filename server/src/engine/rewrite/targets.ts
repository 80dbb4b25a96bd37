import type { Encoding } from '../bytes';
import { EM } from '../formats/elf/constants';

/** The fields of the ELF header that a BFD target name determines. */
export interface ElfTarget {
  readonly machine: number;
  readonly encoding: Encoding;
  readonly osAbi: number;
}

const LE32: Encoding = { littleEndian: true, wordSize: 4 };
const LE64: Encoding = { littleEndian: true, wordSize: 8 };
const BE32: Encoding = { littleEndian: false, wordSize: 4 };
const BE64: Encoding = { littleEndian: false, wordSize: 8 };
const FREEBSD_SUFFIX = /-freebsd$/;
const ELFOSABI = { NONE: 0, FREEBSD: 9 } as const;

/** The targets by their names in GNU's BFD library. Each name may also end with `-freebsd`. */
export const ELF_TARGETS: ReadonlyMap<string, readonly [machine: number, encoding: Encoding]> = new Map([
  ['elf32-i386', [EM.I386, LE32]],
  ['elf32-x86-64', [EM.X86_64, LE32]],
  ['elf64-x86-64', [EM.X86_64, LE64]],
  ['elf32-iamcu', [EM.IAMCU, LE32]],
  ['elf32-littlearm', [EM.ARM, LE32]],
  ['elf64-aarch64', [EM.AARCH64, LE64]],
  ['elf64-littleaarch64', [EM.AARCH64, LE64]],
  ['elf32-littleriscv', [EM.RISCV, LE32]],
  ['elf64-littleriscv', [EM.RISCV, LE64]],
  ['elf32-bigriscv', [EM.RISCV, BE32]],
  ['elf64-bigriscv', [EM.RISCV, BE64]],
  ['elf32-powerpc', [EM.PPC, BE32]],
  ['elf32-powerpcle', [EM.PPC, LE32]],
  ['elf64-powerpc', [EM.PPC64, BE64]],
  ['elf64-powerpcle', [EM.PPC64, LE64]],
  ['elf32-bigmips', [EM.MIPS, BE32]],
  ['elf32-ntradbigmips', [EM.MIPS, BE32]],
  ['elf32-ntradlittlemips', [EM.MIPS, LE32]],
  ['elf32-tradbigmips', [EM.MIPS, BE32]],
  ['elf32-tradlittlemips', [EM.MIPS, LE32]],
  ['elf64-tradbigmips', [EM.MIPS, BE64]],
  ['elf64-tradlittlemips', [EM.MIPS, LE64]],
  ['elf32-sparc', [EM.SPARC, BE32]],
  ['elf32-sparcel', [EM.SPARC, LE32]],
  ['elf32-hexagon', [EM.HEXAGON, LE32]],
  ['elf32-loongarch', [EM.LOONGARCH, LE32]],
  ['elf64-loongarch', [EM.LOONGARCH, LE64]],
  ['elf64-s390', [EM.S390, BE64]],
]);

export function elfTarget(name: string): ElfTarget | undefined {
  const found = ELF_TARGETS.get(name.replace(FREEBSD_SUFFIX, ''));
  const osAbi = FREEBSD_SUFFIX.test(name) ? ELFOSABI.FREEBSD : ELFOSABI.NONE;
  return found && { machine: found[0], encoding: found[1], osAbi };
}
