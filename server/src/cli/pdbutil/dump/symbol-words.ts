import { type ConstantTable, nameIn } from '../../../engine/formats/codeview/fields';
import { Cpu } from '../../../engine/formats/codeview/symbol-constants';
import { bitWords, choose } from '../format';

export const PROC_FLAGS = bitWords(
  0,
  'has fp,has iret,has fret,noreturn,unreachable,custom calling conv,noinline,opt debuginfo',
);
export const PUBLIC_FLAGS = bitWords(0, 'code,function,managed,msil');
export const EXPORT_FLAGS = bitWords(0, 'constant,data,private,no name,explicit ord,forwarder');
export const LOCAL_FLAGS = [
  ...bitWords(0, 'param,address is taken,compiler generated,aggregate,aggregated,aliased,alias'),
  ...bitWords(7, 'return val,optimized away,enreg global,enreg static'),
];
export const COMPILE2_FLAGS = [
  ...bitWords(8, 'edit and continue,no dbg info,ltcg,no data align,has managed code'),
  ...bitWords(13, 'security checks,hot patchable,cvtcil,msil module'),
];
export const COMPILE3_FLAGS = [...COMPILE2_FLAGS, ...bitWords(17, 'sdl,pgo,exp')];
export const FRAME_FLAGS = [
  ...bitWords(0, 'has alloca,has setjmp,has longjmp,has inline asm,has eh,marked inline,has seh,naked'),
  ...bitWords(8, 'secure checks,has async eh,no stack order,inlined,strict secure checks,safe buffers'),
  ...bitWords(18, 'pgo,has profile counts,opt speed,guard cfg,guard cfw'),
];
export const THUNK_KINDS = [
  'thunk',
  'this adjustor',
  'vcall',
  'pcode',
  'unknown load',
  'tramp incremental',
  'branch island',
];
export const TRAMPOLINE_KINDS = ['tramp incremental', 'branch island'];
export const COOKIE_KINDS = ['copy', 'xor stack ptr', 'xor frame ptr', 'xor rot13'];
/** `uin8` is LLVM's spelling. */
export const JUMP_TABLE_ENTRIES =
  'int8 uin8 int16 uint16 int32 uint32 pointer uint8shl uint16shl int8shl int16shl'.split(' ');

const LANGUAGES = [
  ...'c,c++,fortran,masm,pascal,basic,cobol,link,cvtres,cvtpgd,c#,vb,il asm,java,javascript'.split(','),
  ...'msil,hlsl,objc,objc++,swift,aliasobj,rust,go'.split(','),
];
/** These compilers chose a letter before they were given a number. */
const LETTER_LANGUAGES: Readonly<Record<string, string>> = { D: 'd', S: 'swift' };

/** Rules that turn a processor's name into words where lower-casing is not enough. The first match applies. */
const CPU_WORDS: readonly [RegExp, string][] = [
  [/^Intel/, 'intel '],
  [/^Pentium$/, 'intel pentium'],
  [/^Pentium/, 'intel pentium '],
  [/^MIPS(?=\d)/, 'mips-'],
  [/^(MIPS|Alpha|SH3(?=D))(?=.)/, '$1 '],
  [/^M(?=68)/, 'motorola '],
  [/^PPC/, 'powerpc '],
  [/^ARM(?!64)_?/, 'arm '],
  [/^Ia64/, 'intel itanium ia64'],
  [/^TriCore/, 'tri-core'],
  [/^X64/, 'intel x86-x64'],
  [/^HybridX86/, 'hybrid x86 '],
];

export function constantText(constants: ConstantTable, value: number): string {
  return nameIn(constants, value) ?? `unknown (${value})`;
}

export function languageText(language: number): string {
  return LETTER_LANGUAGES[String.fromCharCode(language)] ?? choose(LANGUAGES, language);
}

export function cpuText(cpu: number): string {
  const name = constantText(Cpu, cpu);
  const rule = CPU_WORDS.find(([pattern]) => pattern.test(name));
  return (rule ? name.replace(...rule) : name).toLowerCase().replace('_', ' ');
}
