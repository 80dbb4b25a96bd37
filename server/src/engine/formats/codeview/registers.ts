import type { ConstantTable } from './fields';
import { Cpu } from './symbol-constants';

/** In these lists, `N=` sets the number of the next register, and `R{0-7}` stands for eight names. */
const X86 = `NONE AL CL DL BL AH CH DH BH AX CX DX BX SP BP SI DI EAX ECX EDX EBX ESP EBP ESI EDI ES CS SS DS FS GS IP
  FLAGS EIP EFLAGS 40=TEMP TEMPH QUOTE PCDR{3-7} 80=CR{0-4} 90=DR{0-7} 110=GDTR GDTL IDTR IDTL LDTR TR PSEUDO{1-9}
  128=ST{0-7} CTRL STAT TAG FPIP FPCS FPDO FPDS ISEM FPEIP FPEDO MM{0-7} XMM{0-7} 211=MXCSR EDXEAX 220=EMM{0-7}L
  EMM{0-7}H MM0{0-1} MM1{0-1} MM2{0-1} MM3{0-1} MM4{0-1} MM5{0-1} MM6{0-1} MM7{0-1} XMM{8-15} 324=SIL DIL BPL SPL RAX
  RBX RCX RDX RSI RDI RBP RSP R{8-15} R{8-15}B R{8-15}W R{8-15}D AMD64_YMM{0-15} 396=BND{0-2} 694=AMD64_XMM{16-31}
  AMD64_YMM{16-31} AMD64_ZMM{0-31} AMD64_K{0-7} 30000=ERR TEB TIMER EFAD{1-3} VFRAME HANDLE PARAMS LOCALS TID ENV CMDLN`;
const ARM = 'NOREG 10=R{0-12} SP LR PC CPSR 40=FPSCR FPEXC 50=FS{0-31} 200=FS{32-63} 300=ND{0-31} 400=NQ{0-15}';
const ARM64 = `NOREG 10=W{0-30} WZR 50=X{0-28} FP LR SP ZR 90=NZCV 100=S{0-31} 140=D{0-31} 180=Q{0-31} 220=FPSR FPCR
  230=B{0-31} 270=H{0-31}`;

const expanded = new Map<string, ConstantTable>();

/** Returns the registers of `cpu`, which is a value of `Cpu`. */
export function registersOf(cpu: number): ConstantTable {
  const [prefix, list] = cpu === Cpu.ARM64 ? ['ARM64_', ARM64] : cpu === Cpu.ARMNT ? ['ARM_', ARM] : ['', X86];
  if (!expanded.has(prefix)) expanded.set(prefix, expand(prefix, list));
  return expanded.get(prefix)!;
}

/** Returns the register that a two-bit code in the flags of `S_FRAMEPROC` stands for, or 0 for none. */
export function frameRegister(cpu: number, code: number): number {
  const names = cpu <= Cpu.Pentium3 ? ['VFRAME', 'EBP', 'EBX'] : cpu === Cpu.X64 ? ['RSP', 'RBP', 'R13'] : [];
  return registersOf(cpu)[names[code - 1]] ?? 0;
}

function expand(prefix: string, list: string): ConstantTable {
  const registers: Record<string, number> = {};
  let next = 0;
  for (const [, start, head, low, high, tail] of list.matchAll(/(?:(\d+)=)?(\w+)(?:\{(\d+)-(\d+)\}(\w*))?/g)) {
    if (start) next = Number(start);
    if (!low) registers[prefix + head] = next++;
    for (let number = Number(low); number <= Number(high); number++) registers[prefix + head + number + tail] = next++;
  }
  return registers;
}
