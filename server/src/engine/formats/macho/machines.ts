import { CPU_SUBTYPE_BITS, CPU_TYPE } from './constants';

export interface Cpu {
  readonly cpuType: number;
  readonly cpuSubtype: number;
}

interface Machine {
  readonly formatName: string;
  readonly architecture: string;
  /** The names that `-arch` takes, and the subtype of each. */
  readonly subtypes: Readonly<Record<string, number>>;
}

const MACHINES: Readonly<Record<number, Machine>> = {
  [CPU_TYPE.X86]: { formatName: 'Mach-O 32-bit i386', architecture: 'i386', subtypes: { i386: 3 } },
  [CPU_TYPE.X86_64]: {
    formatName: 'Mach-O 64-bit x86-64',
    architecture: 'x86_64',
    subtypes: { x86_64: 3, x86_64h: 8 },
  },
  [CPU_TYPE.ARM]: {
    formatName: 'Mach-O arm',
    architecture: 'arm',
    subtypes: {
      arm: 0,
      armv4t: 5,
      armv6: 6,
      armv5e: 7,
      xscale: 8,
      armv7: 9,
      armv7s: 11,
      armv7k: 12,
      armv6m: 14,
      armv7m: 15,
      armv7em: 16,
    },
  },
  [CPU_TYPE.ARM64]: { formatName: 'Mach-O arm64', architecture: 'aarch64', subtypes: { arm64: 0, arm64e: 2 } },
  [CPU_TYPE.ARM64_32]: { formatName: 'Mach-O arm64 (ILP32)', architecture: 'aarch64_32', subtypes: { arm64_32: 1 } },
  [CPU_TYPE.POWERPC]: { formatName: 'Mach-O 32-bit ppc', architecture: 'powerpc', subtypes: { ppc: 0 } },
  [CPU_TYPE.POWERPC64]: { formatName: 'Mach-O 64-bit ppc64', architecture: 'powerpc64', subtypes: { ppc64: 0 } },
};

export function machineOf({ cpuType }: Cpu, wordSize: number): Machine {
  return (
    MACHINES[cpuType] ?? { formatName: `Mach-O ${wordSize * 8}-bit unknown`, architecture: 'unknown', subtypes: {} }
  );
}

/** Returns the name for `-arch`, such as `arm64e`, or '' for a processor that has none. */
export function archName({ cpuType, cpuSubtype }: Cpu): string {
  const subtypes = MACHINES[cpuType]?.subtypes ?? {};
  return Object.keys(subtypes).find((name) => subtypes[name] === (cpuSubtype & CPU_SUBTYPE_BITS)) ?? '';
}

export function isArchName(name: string): boolean {
  return Object.values(MACHINES).some(({ subtypes }) => Object.hasOwn(subtypes, name));
}
