import type { ConstantTable } from './fields';
import { sequence } from './type-constants';

export const Cpu: ConstantTable = {
  ...sequence(0x00, 'Intel8080 Intel8086 Intel80286 Intel80386 Intel80486 Pentium PentiumPro Pentium3'),
  ...sequence(0x10, 'MIPS MIPS16 MIPS32 MIPS64 MIPSI MIPSII MIPSIII MIPSIV MIPSV'),
  ...sequence(0x20, 'M68000 M68010 M68020 M68030 M68040'),
  ...sequence(0x30, 'Alpha Alpha21164 Alpha21164A Alpha21264 Alpha21364'),
  ...sequence(0x40, 'PPC601 PPC603 PPC604 PPC620 PPCFP PPCBE'),
  ...sequence(0x50, 'SH3 SH3E SH3DSP SH4 SHMedia'),
  ...sequence(0x60, 'ARM3 ARM4 ARM4T ARM5 ARM5T ARM6 ARM_XMAC ARM_WMMX ARM7'),
  Omni: 0x70,
  Ia64: 0x80,
  Ia64_2: 0x81,
  CEE: 0x90,
  AM33: 0xa0,
  M32R: 0xb0,
  TriCore: 0xc0,
  X64: 0xd0,
  EBC: 0xe0,
  Thumb: 0xf0,
  ARMNT: 0xf4,
  ...sequence(0xf6, 'ARM64 HybridX86ARM64 ARM64EC ARM64X'),
  Unknown: 0xff,
  D3D11_Shader: 0x100,
};

export const ProcFlag = bits(
  0,
  'HasFP HasIRET HasFRET IsNoReturn IsUnreachable HasCustomCallingConv IsNoInline HasOptimizedDebugInfo',
);
export const PublicFlag = bits(0, 'Code Function Managed MSIL');
export const ExportFlag = bits(0, 'IsConstant IsData IsPrivate HasNoName HasExplicitOrdinal IsForwarder');

export const LocalFlag = {
  ...bits(0, 'IsParameter IsAddressTaken IsCompilerGenerated IsAggregate IsAggregated IsAliased IsAlias'),
  ...bits(7, 'IsReturnValue IsOptimizedOut IsEnregisteredGlobal IsEnregisteredStatic'),
};

/** The flags of `S_COMPILE2`. The low byte of the same word holds the language. */
export const Compile2Flag = bits(
  8,
  'EC NoDbgInfo LTCG NoDataAlign ManagedPresent SecurityChecks HotPatch CVTCIL MSILModule',
);
export const Compile3Flag = { ...Compile2Flag, ...bits(17, 'Sdl PGO Exp') };
export const languageOf = (compileFlags: number): number => compileFlags & 0xff;

export const FrameFlag: ConstantTable = {
  ...bits(0, 'HasAlloca HasSetJmp HasLongJmp HasInlineAssembly HasExceptionHandling MarkedInline'),
  ...bits(6, 'HasStructuredExceptionHandling Naked SecurityChecks AsynchronousExceptionHandling'),
  ...bits(10, 'NoStackOrderingForSecurityChecks Inlined StrictSecurityChecks SafeBuffers'),
  EncodedLocalBasePointerMask: 0xc000,
  EncodedParamBasePointerMask: 0x30000,
  ...bits(18, 'ProfileGuidedOptimization ValidProfileCounts OptimizedForSpeed GuardCfg GuardCfw'),
};

export const ThunkOrdinal = sequence(0, 'Standard ThisAdjustor Vcall Pcode UnknownLoad TrampIncremental BranchIsland');
export const TrampolineType = sequence(0, 'TrampIncremental BranchIsland');
export const CookieKind = sequence(0, 'Copy XorStackPointer XorFramePointer XorR13');

export const JumpTableEntry = {
  ...sequence(0, 'Int8 UInt8 Int16 UInt16 Int32 UInt32 Pointer'),
  ...sequence(7, 'UInt8ShiftLeft UInt16ShiftLeft Int8ShiftLeft Int16ShiftLeft'),
};

/** Returns flags that take one bit each, from bit `first` up. */
function bits(first: number, names: string): ConstantTable {
  return Object.fromEntries(names.split(' ').map((name, position) => [name, 1 << (first + position)]));
}
