export const ELF_MAGIC = 0x7f454c46;
export const EI_NIDENT = 16;
export const EV_CURRENT = 1;

export const ELFCLASS = { BITS_32: 1, BITS_64: 2 } as const;
export const ELFDATA = { LSB: 1, MSB: 2 } as const;

export const ET = { NONE: 0, REL: 1, EXEC: 2, DYN: 3, CORE: 4 } as const;

export const EM = {
  SPARC: 2,
  I386: 3,
  M68K: 4,
  IAMCU: 6,
  MIPS: 8,
  SPARC32PLUS: 18,
  PPC: 20,
  PPC64: 21,
  S390: 22,
  ARM: 40,
  SPARCV9: 43,
  X86_64: 62,
  AVR: 83,
  XTENSA: 94,
  MSP430: 105,
  HEXAGON: 164,
  AARCH64: 183,
  CUDA: 190,
  AMDGPU: 224,
  RISCV: 243,
  LANAI: 244,
  BPF: 247,
  VE: 251,
  CSKY: 252,
  LOONGARCH: 258,
} as const;

export const SHN = { UNDEF: 0, LORESERVE: 0xff00, ABS: 0xfff1, COMMON: 0xfff2, XINDEX: 0xffff } as const;
export const PN_XNUM = 0xffff;

export const SHT = {
  NULL: 0,
  PROGBITS: 1,
  SYMTAB: 2,
  STRTAB: 3,
  RELA: 4,
  HASH: 5,
  DYNAMIC: 6,
  NOTE: 7,
  NOBITS: 8,
  REL: 9,
  SHLIB: 10,
  DYNSYM: 11,
  INIT_ARRAY: 14,
  FINI_ARRAY: 15,
  PREINIT_ARRAY: 16,
  GROUP: 17,
  SYMTAB_SHNDX: 18,
  RELR: 19,
  CREL: 0x40000014,
  ANDROID_REL: 0x60000001,
  ANDROID_RELA: 0x60000002,
  LLVM_ODRTAB: 0x6fff4c00,
  LLVM_LINKER_OPTIONS: 0x6fff4c01,
  LLVM_ADDRSIG: 0x6fff4c03,
  LLVM_DEPENDENT_LIBRARIES: 0x6fff4c04,
  LLVM_SYMPART: 0x6fff4c05,
  LLVM_PART_EHDR: 0x6fff4c06,
  LLVM_PART_PHDR: 0x6fff4c07,
  LLVM_CALL_GRAPH_PROFILE: 0x6fff4c09,
  LLVM_BB_ADDR_MAP: 0x6fff4c0a,
  LLVM_OFFLOADING: 0x6fff4c0b,
  LLVM_LTO: 0x6fff4c0c,
  ANDROID_RELR: 0x6fffff00,
  GNU_SFRAME: 0x6ffffff4,
  GNU_ATTRIBUTES: 0x6ffffff5,
  GNU_HASH: 0x6ffffff6,
  GNU_VERDEF: 0x6ffffffd,
  GNU_VERNEED: 0x6ffffffe,
  GNU_VERSYM: 0x6fffffff,
} as const;

/** The section types whose meaning depends on the machine. */
export const MACHINE_SHT: Readonly<Record<number, Readonly<Record<string, number>>>> = {
  [EM.X86_64]: { X86_64_UNWIND: 0x70000001 },
  [EM.ARM]: { ARM_EXIDX: 0x70000001, ARM_PREEMPTMAP: 0x70000002, ARM_ATTRIBUTES: 0x70000003 },
  [EM.AARCH64]: { AARCH64_ATTRIBUTES: 0x70000003, AARCH64_AUTH_RELR: 0x70000004 },
  [EM.RISCV]: { RISCV_ATTRIBUTES: 0x70000003 },
  [EM.HEXAGON]: { HEXAGON_ATTRIBUTES: 0x70000003 },
  [EM.MSP430]: { MSP430_ATTRIBUTES: 0x70000003 },
  [EM.MIPS]: { MIPS_REGINFO: 0x70000006, MIPS_OPTIONS: 0x7000000d, MIPS_DWARF: 0x7000001e, MIPS_ABIFLAGS: 0x7000002a },
};

export const SHF = {
  WRITE: 0x1,
  ALLOC: 0x2,
  EXECINSTR: 0x4,
  MERGE: 0x10,
  STRINGS: 0x20,
  INFO_LINK: 0x40,
  LINK_ORDER: 0x80,
  GROUP: 0x200,
  TLS: 0x400,
  COMPRESSED: 0x800,
  MASKOS: 0x0ff00000,
  X86_64_LARGE: 0x10000000,
  EXCLUDE: 0x80000000,
  MASKPROC: 0xf0000000,
} as const;
export const ELFCOMPRESS = { ZLIB: 1, ZSTD: 2 } as const;
export const GRP_COMDAT = 1;

export const PT = {
  NULL: 0,
  LOAD: 1,
  DYNAMIC: 2,
  INTERP: 3,
  NOTE: 4,
  SHLIB: 5,
  PHDR: 6,
  TLS: 7,
  GNU_EH_FRAME: 0x6474e550,
  GNU_STACK: 0x6474e551,
  GNU_RELRO: 0x6474e552,
  GNU_PROPERTY: 0x6474e553,
  GNU_SFRAME: 0x6474e554,
} as const;

/** The segment types whose meaning depends on the machine. */
export const MACHINE_PT: Readonly<Record<number, Readonly<Record<string, number>>>> = {
  [EM.ARM]: { ARM_EXIDX: 0x70000001 },
  [EM.RISCV]: { RISCV_ATTRIBUTES: 0x70000003 },
  [EM.MIPS]: { MIPS_REGINFO: 0x70000000, MIPS_OPTIONS: 0x70000002, MIPS_ABIFLAGS: 0x70000003 },
};

export const PF = { X: 1, W: 2, R: 4 } as const;

export const STB = { LOCAL: 0, GLOBAL: 1, WEAK: 2, GNU_UNIQUE: 10 } as const;
export const STT = { NOTYPE: 0, OBJECT: 1, FUNC: 2, SECTION: 3, FILE: 4, COMMON: 5, TLS: 6, GNU_IFUNC: 10 } as const;
export const STV = { DEFAULT: 0, INTERNAL: 1, HIDDEN: 2, PROTECTED: 3 } as const;

export const DT = {
  NULL: 0,
  NEEDED: 1,
  PLTRELSZ: 2,
  HASH: 4,
  STRTAB: 5,
  SYMTAB: 6,
  RELA: 7,
  RELASZ: 8,
  STRSZ: 10,
  SONAME: 14,
  REL: 17,
  RELSZ: 18,
  PLTREL: 20,
  JMPREL: 23,
  RELRSZ: 35,
  RELR: 36,
  ANDROID_REL: 0x6000000f,
  ANDROID_RELSZ: 0x60000010,
  ANDROID_RELA: 0x60000011,
  ANDROID_RELASZ: 0x60000012,
  ANDROID_RELR: 0x6fffe000,
  ANDROID_RELRSZ: 0x6fffe001,
  GNU_HASH: 0x6ffffef5,
  VERSYM: 0x6ffffff0,
  FLAGS_1: 0x6ffffffb,
  VERDEF: 0x6ffffffc,
  VERNEED: 0x6ffffffe,
} as const;

export const DF_1_PIE = 0x8000000;
export const NT_GNU_BUILD_ID = 3;
export const VER_NDX_GLOBAL = 1;
export const VERSYM_HIDDEN = 0x8000;
