// Names and values from Microsoft's "PE Format" specification, without their IMAGE_ prefixes.

export const Machine = {
  UNKNOWN: 0,
  I386: 0x14c,
  R4000: 0x166,
  ARM: 0x1c0,
  THUMB: 0x1c2,
  ARMNT: 0x1c4,
  POWERPC: 0x1f0,
  IA64: 0x200,
  RISCV32: 0x5032,
  RISCV64: 0x5064,
  LOONGARCH64: 0x6264,
  AMD64: 0x8664,
  ARM64EC: 0xa641,
  ARM64X: 0xa64e,
  ARM64: 0xaa64,
} as const;

export interface MachineInfo {
  /** What follows `COFF-` in LLVM's name for the format. */
  readonly label: string;
  readonly architecture: string;
  readonly wordSize: 4 | 8;
}

const MACHINES: Record<number, MachineInfo> = {
  [Machine.I386]: { label: 'i386', architecture: 'i386', wordSize: 4 },
  [Machine.AMD64]: { label: 'x86-64', architecture: 'x86_64', wordSize: 8 },
  [Machine.ARMNT]: { label: 'ARM', architecture: 'thumb', wordSize: 4 },
  [Machine.ARM64]: { label: 'ARM64', architecture: 'aarch64', wordSize: 8 },
  [Machine.ARM64EC]: { label: 'ARM64EC', architecture: 'aarch64', wordSize: 8 },
  [Machine.ARM64X]: { label: 'ARM64X', architecture: 'aarch64', wordSize: 8 },
  [Machine.R4000]: { label: 'MIPS', architecture: 'mipsel', wordSize: 4 },
};

export function machineInfo(machine: number): MachineInfo {
  return MACHINES[machine] ?? { label: '<unknown arch>', architecture: 'unknown', wordSize: 4 };
}

export function isArm64Ec(machine: number): boolean {
  return machine === Machine.ARM64EC || machine === Machine.ARM64X;
}

export const FileFlag = { DLL: 0x2000 } as const;

export const SectionFlag = {
  CNT_CODE: 0x20,
  CNT_INITIALIZED_DATA: 0x40,
  CNT_UNINITIALIZED_DATA: 0x80,
  LNK_INFO: 0x200,
  LNK_REMOVE: 0x800,
  LNK_COMDAT: 0x1000,
  LNK_NRELOC_OVFL: 0x1000000,
  MEM_DISCARDABLE: 0x2000000,
  MEM_SHARED: 0x10000000,
  MEM_EXECUTE: 0x20000000,
  MEM_READ: 0x40000000,
  MEM_WRITE: 0x80000000,
} as const;

export const SectionNumber = { UNDEFINED: 0, ABSOLUTE: -1, DEBUG: -2 } as const;

export const StorageClass = { EXTERNAL: 2, STATIC: 3, FILE: 103, SECTION: 104, WEAK_EXTERNAL: 105 } as const;

export const WEAK_EXTERN_SEARCH_ALIAS = 3;
export const SYM_DTYPE_FUNCTION = 2;

export const Directory = { EXPORT: 0, IMPORT: 1, SECURITY: 4, BASERELOC: 5, DEBUG: 6, DELAY_IMPORT: 13 } as const;

export const Subsystem = {
  NATIVE: 1,
  WINDOWS_GUI: 2,
  WINDOWS_CUI: 3,
  POSIX_CUI: 7,
  WINDOWS_CE_GUI: 9,
  EFI_APPLICATION: 10,
  EFI_BOOT_SERVICE_DRIVER: 11,
  EFI_RUNTIME_DRIVER: 12,
  EFI_ROM: 13,
  XBOX: 14,
  WINDOWS_BOOT_APPLICATION: 16,
} as const;
