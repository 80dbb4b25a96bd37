import type { Cursor } from '../../bytes';
import {
  choice,
  counted,
  type FieldCodec,
  flags,
  group,
  i32,
  idIndex,
  keyed,
  optional,
  remainingBytes,
  repeated,
  text,
  textList,
  typeIndex,
  u16,
  u32,
  u8,
  notInYaml,
} from './fields';
import { numeric } from './numeric';
import { RecordCodec, form, RecordList, type RecordOf, withoutPadding } from './records';
import {
  Compile2Flag,
  Compile3Flag,
  CookieKind,
  Cpu,
  ExportFlag,
  FrameFlag,
  JumpTableEntry,
  LocalFlag,
  ProcFlag,
  PublicFlag,
  ThunkOrdinal,
  TrampolineType,
} from './symbol-constants';
import { Sym } from './symbol-kinds';

/** Switch on `form`; `kind` is one of `Sym`. A `segment` is a section's number, counted from 1. */
export type SymbolRecord = RecordOf<typeof SYMBOL_FORMS>;
export type SymbolOf<Name extends SymbolRecord['form']> = Extract<SymbolRecord, { form: Name }>;
export type SymbolList = RecordList<SymbolRecord>;

const ID_PROCEDURES: readonly number[] = [Sym.S_LPROC32_ID, Sym.S_GPROC32_ID, Sym.S_LPROC32_DPC_ID];
const PROCEDURES: readonly number[] = [Sym.S_LPROC32, Sym.S_GPROC32, Sym.S_LPROC32_DPC, ...ID_PROCEDURES];
const SCOPE_ENDS: readonly number[] = [Sym.S_END, Sym.S_INLINESITE_END, Sym.S_PROC_ID_END];
const SCOPES = new Set([
  ...PROCEDURES,
  Sym.S_THUNK32,
  Sym.S_BLOCK32,
  Sym.S_WITH32,
  Sym.S_SEPCODE,
  Sym.S_INLINESITE,
  Sym.S_INLINESITE2,
  Sym.S_GMANPROC,
  Sym.S_LMANPROC,
]);

/** Whether a procedure's `functionType` is an ID, as it is in an object file. */
export const namesFunctionId = (kind: number): boolean => ID_PROCEDURES.includes(kind);
/** A record that opens a scope starts with the offsets of its parent and of the scope's end. */
export const opensScope = (kind: number): boolean => SCOPES.has(kind);
export const closesScope = (kind: number): boolean => SCOPE_ENDS.includes(kind);

const scope = { parent: optional(keyed('PtrParent', u32)), end: optional(keyed('PtrEnd', u32)) };
const address = { offset: optional(u32), segment: optional(u16) };
const data = { type: typeIndex, ...address, name: keyed('DisplayName', text) };
const register: FieldCodec<number> = { ...u16, shape: { is: 'register' } };
const variableName = keyed('VarName', text);
const liveRange = {
  range: group({ offset: keyed('OffsetStart', u32), segment: keyed('ISectStart', u16), length: keyed('Range', u16) }),
  gaps: repeated(group({ offset: keyed('GapStartOffset', u16), length: keyed('Range', u16) })),
};
const functionType: FieldCodec<number> = {
  ...typeIndex,
  read: (cursor, record) => (namesFunctionId(record.kind as number) ? idIndex : typeIndex).read(cursor, record),
};

const SYMBOL_FORMS = {
  ScopeEndSym: form(SCOPE_ENDS, {}),
  ObjNameSym: form([Sym.S_OBJNAME], { signature: u32, name: keyed('ObjectName', text) }),
  Compile2Sym: form([Sym.S_COMPILE2], {
    flags: flags(u32, Compile2Flag),
    machine: choice(u16, Cpu),
    frontendMajor: u16,
    frontendMinor: u16,
    frontendBuild: u16,
    backendMajor: u16,
    backendMinor: u16,
    backendBuild: u16,
    version: text,
    extraStrings: notInYaml(textList),
  }),
  Compile3Sym: form([Sym.S_COMPILE3], {
    flags: flags(u32, Compile3Flag),
    machine: choice(u16, Cpu),
    frontendMajor: u16,
    frontendMinor: u16,
    frontendBuild: u16,
    frontendQFE: u16,
    backendMajor: u16,
    backendMinor: u16,
    backendBuild: u16,
    backendQFE: u16,
    version: text,
  }),
  EnvBlockSym: form([Sym.S_ENVBLOCK], { reserved: notInYaml(u8), entries: textList }),
  BuildInfoSym: form([Sym.S_BUILDINFO], { buildId: idIndex }),
  UsingNamespaceSym: form([Sym.S_UNAMESPACE], { name: keyed('Namespace', text) }),

  ProcSym: form(PROCEDURES, {
    ...scope,
    next: optional(keyed('PtrNext', u32)),
    codeSize: u32,
    dbgStart: u32,
    dbgEnd: u32,
    functionType,
    ...address,
    flags: flags(u8, ProcFlag),
    name: keyed('DisplayName', text),
  }),
  Thunk32Sym: form([Sym.S_THUNK32], {
    parent: u32,
    end: u32,
    next: u32,
    offset: keyed('Off', u32),
    segment: keyed('Seg', u16),
    codeSize: keyed('Len', u16),
    ordinal: choice(u8, ThunkOrdinal),
    name: notInYaml(text),
    variant: notInYaml(remainingBytes),
  }),
  TrampolineSym: form([Sym.S_TRAMPOLINE], {
    type: choice(u16, TrampolineType),
    size: u16,
    thunkOff: u32,
    targetOff: u32,
    thunkSection: u16,
    targetSection: u16,
  }),
  BlockSym: form([Sym.S_BLOCK32], { ...scope, codeSize: u32, ...address, name: keyed('BlockName', text) }),
  LabelSym: form([Sym.S_LABEL32], { ...address, flags: flags(u8, ProcFlag), name: keyed('DisplayName', text) }),
  InlineSiteSym: form([Sym.S_INLINESITE], { ...scope, inlinee: idIndex, annotationData: optional(repeated(u8)) }),
  /** Profile-guided builds write this in place of `S_INLINESITE`. */
  InlineSite2Sym: form([Sym.S_INLINESITE2], {
    ...scope,
    inlinee: idIndex,
    invocations: u32,
    annotationData: repeated(u8),
  }),
  /** A part of a function that was moved away from the rest. */
  SeparatedCodeSym: form([Sym.S_SEPCODE], {
    ...scope,
    codeSize: u32,
    flags: u32,
    offset: u32,
    parentOffset: u32,
    segment: u16,
    parentSegment: u16,
  }),
  FrameProcSym: form([Sym.S_FRAMEPROC], {
    totalFrameBytes: u32,
    paddingFrameBytes: u32,
    offsetToPadding: u32,
    bytesOfCalleeSavedRegisters: u32,
    offsetOfExceptionHandler: u32,
    sectionIdOfExceptionHandler: u16,
    flags: flags(u32, FrameFlag),
  }),
  FrameCookieSym: form([Sym.S_FRAMECOOKIE], {
    codeOffset: notInYaml(u32),
    register: u16,
    cookieKind: choice(u8, CookieKind),
    flags: u8,
  }),
  CallSiteInfoSym: form([Sym.S_CALLSITEINFO], { ...address, padding: notInYaml(u16), type: typeIndex }),
  HeapAllocationSiteSym: form([Sym.S_HEAPALLOCSITE], { ...address, callInstructionSize: u16, type: typeIndex }),
  CallerSym: form([Sym.S_CALLERS, Sym.S_CALLEES, Sym.S_INLINEES], {
    functions: keyed('FuncID', counted(u32, idIndex)),
  }),
  AnnotationSym: form([Sym.S_ANNOTATION], { ...address, strings: counted(u16, text) }),
  JumpTableSym: form([Sym.S_ARMSWITCHTABLE], {
    baseOffset: u32,
    baseSegment: u16,
    switchType: choice(u16, JumpTableEntry),
    branchOffset: u32,
    tableOffset: u32,
    branchSegment: u16,
    tableSegment: u16,
    entriesCount: u32,
  }),
  HotPatchFuncSym: form([Sym.S_HOTPATCHFUNC], { function: idIndex, name: text }),

  LocalSym: form([Sym.S_LOCAL], { type: typeIndex, flags: flags(u16, LocalFlag), name: variableName }),
  RegisterSym: form([Sym.S_REGISTER], { type: typeIndex, register: keyed('Seg', register), name: text }),
  BPRelativeSym: form([Sym.S_BPREL32], { offset: i32, type: typeIndex, name: variableName }),
  RegRelativeSym: form([Sym.S_REGREL32], { offset: u32, type: typeIndex, register, name: variableName }),
  FileStaticSym: form([Sym.S_FILESTATIC], {
    type: keyed('Index', typeIndex),
    modFilenameOffset: u32,
    flags: flags(u16, LocalFlag),
    name: text,
  }),
  DefRangeSym: form([Sym.S_DEFRANGE], { program: u32, ...liveRange }),
  DefRangeSubfieldSym: form([Sym.S_DEFRANGE_SUBFIELD], { program: u32, offsetInParent: u32, ...liveRange }),
  DefRangeRegisterSym: form([Sym.S_DEFRANGE_REGISTER], { register: u16, mayHaveNoName: u16, ...liveRange }),
  DefRangeSubfieldRegisterSym: form([Sym.S_DEFRANGE_SUBFIELD_REGISTER], {
    register: u16,
    mayHaveNoName: u16,
    offsetInParent: u32,
    ...liveRange,
  }),
  DefRangeFramePointerRelSym: form([Sym.S_DEFRANGE_FRAMEPOINTER_REL], { offset: i32, ...liveRange }),
  DefRangeFramePointerRelFullScopeSym: form([Sym.S_DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE], {
    offset: keyed('Register', i32),
  }),
  DefRangeRegisterRelSym: form([Sym.S_DEFRANGE_REGISTER_REL], {
    register: u16,
    flags: u16,
    basePointerOffset: i32,
    ...liveRange,
  }),

  DataSym: form([Sym.S_LDATA32, Sym.S_GDATA32, Sym.S_LMANDATA, Sym.S_GMANDATA], data),
  ThreadLocalDataSym: form([Sym.S_LTHREAD32, Sym.S_GTHREAD32], data),
  ConstantSym: form([Sym.S_CONSTANT, Sym.S_MANCONSTANT], { type: typeIndex, value: numeric, name: text }),
  UDTSym: form([Sym.S_UDT, Sym.S_COBOLUDT], { type: typeIndex, name: keyed('UDTName', text) }),
  PublicSym32: form([Sym.S_PUB32], { flags: flags(u32, PublicFlag), ...address, name: text }),
  /** A global symbol that refers to a procedure in a module's stream. Here `module` counts from 1. */
  ProcRefSym: form([Sym.S_PROCREF, Sym.S_LPROCREF], {
    sumName: u32,
    symOffset: u32,
    module: keyed('Mod', u16),
    name: text,
  }),

  SectionSym: form([Sym.S_SECTION], {
    sectionNumber: u16,
    alignment: u8,
    reserved: notInYaml(u8),
    rva: u32,
    length: u32,
    characteristics: u32,
    name: text,
  }),
  CoffGroupSym: form([Sym.S_COFFGROUP], { size: u32, characteristics: u32, offset: u32, segment: u16, name: text }),
  ExportSym: form([Sym.S_EXPORT], { ordinal: u16, flags: flags(u16, ExportFlag), name: text }),
};

export const SYMBOLS = new RecordCodec<SymbolRecord>(SYMBOL_FORMS, 'zeros');

/** Reads a `DEBUG_S_SYMBOLS` subsection. Its length may include the zeros that align the next subsection. */
export function readSymbolSubsection({ bytes, place }: Cursor): SymbolList {
  return new RecordList(SYMBOLS, withoutPadding(bytes), place);
}
