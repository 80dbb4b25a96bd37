import { EM } from './constants';
import type { ElfHeader } from './header';

/** The end of the format's name, and the architecture. */
type Names = readonly [format: string, architecture: string];

export function targetOf({ machine, encoding }: ElfHeader): { formatName: string; architecture: string } {
  const little = encoding.littleEndian;
  const bits = encoding.wordSize * 8;
  const names: Record<number, Names> = {
    [EM.I386]: ['i386', 'i386'],
    [EM.IAMCU]: ['iamcu', 'i386'],
    [EM.X86_64]: ['x86-64', 'x86_64'],
    [EM.ARM]: little ? ['littlearm', 'arm'] : ['bigarm', 'arm'],
    [EM.AARCH64]: little ? ['littleaarch64', 'aarch64'] : ['bigaarch64', 'aarch64_be'],
    [EM.RISCV]: little ? ['littleriscv', `riscv${bits}`] : ['bigriscv', `riscv${bits}be`],
    [EM.PPC]: little ? ['powerpcle', 'powerpcle'] : ['powerpc', 'powerpc'],
    [EM.PPC64]: little ? ['powerpcle', 'powerpc64le'] : ['powerpc', 'powerpc64'],
    [EM.MIPS]: ['mips', `mips${bits === 64 ? '64' : ''}${little ? 'el' : ''}`],
    [EM.S390]: ['s390', 's390x'],
    [EM.SPARC]: ['sparc', little ? 'sparcel' : 'sparc'],
    [EM.SPARC32PLUS]: ['sparc', 'sparc'],
    [EM.SPARCV9]: ['sparc', 'sparcv9'],
    [EM.LOONGARCH]: ['loongarch', `loongarch${bits}`],
    [EM.BPF]: ['bpf', little ? 'bpfel' : 'bpfeb'],
    [EM.AMDGPU]: ['amdgpu', bits === 64 ? 'amdgcn' : 'r600'],
    [EM.CUDA]: ['unknown', bits === 64 ? 'nvptx64' : 'nvptx'],
    [EM.M68K]: ['m68k', 'm68k'],
    [EM.AVR]: ['avr', 'avr'],
    [EM.XTENSA]: ['xtensa', 'xtensa'],
    [EM.MSP430]: ['msp430', 'msp430'],
    [EM.HEXAGON]: ['hexagon', 'hexagon'],
    [EM.LANAI]: ['lanai', 'lanai'],
    [EM.VE]: ['ve', 've'],
    [EM.CSKY]: ['csky', 'csky'],
  };
  const [format, architecture] = names[machine] ?? ['unknown', 'unknown'];
  return { formatName: `elf${bits}-${format}`, architecture };
}
