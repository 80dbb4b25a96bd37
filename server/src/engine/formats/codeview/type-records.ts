import { type ByteString, ByteWriter, type ErrorPlace } from '../../bytes';
import {
  choice,
  counted,
  type FieldCodec,
  flags,
  group,
  guid,
  i32,
  idIndex,
  keyed,
  optional,
  RecordCursor,
  repeated,
  text,
  typeIndex,
  u16,
  u32,
  u8,
  notInYaml,
  type FieldValues,
  when,
} from './fields';
import { numeric, numericSize } from './numeric';
import { RecordCodec, form, LF_PAD0, RECORD_PREFIX_SIZE, type RecordOf } from './records';
import { readToEnd } from './subsections';
import {
  CallingConvention,
  ClassOption,
  FunctionOption,
  LabelMode,
  Leaf,
  MemberPointerRepresentation,
  MethodKind,
  methodKindOf,
  Modifier,
  PointerMode,
  pointerModeOf,
  VirtualSlotKind,
} from './type-constants';

/** A type record or an ID record. Switch on `form`; `kind` is one of `Leaf`. */
export type TypeRecord = RecordOf<typeof TYPE_FORMS>;
/** An entry of a field list. Entries have no length, so an entry of an unknown kind takes the rest of the list. */
export type MemberRecord = RecordOf<typeof MEMBER_FORMS>;
export type TypeOf<Name extends TypeRecord['form']> = Extract<TypeRecord, { form: Name }>;
export type MemberOf<Name extends MemberRecord['form']> = Extract<MemberRecord, { form: Name }>;
/** The record of a `struct`, `class`, `union` or `enum`. */
export type TagRecord = TypeOf<'Class' | 'Union' | 'Enum'>;

export function isTagKind(kind: number): boolean {
  return (kind >= Leaf.LF_CLASS && kind <= Leaf.LF_ENUM) || kind === Leaf.LF_INTERFACE;
}

export function isTag(record: TypeRecord): record is TagRecord {
  return isTagKind(record.kind);
}

export function isForwardReference(record: TagRecord): boolean {
  return (record.options & ClassOption.ForwardReference) !== 0;
}

/** Returns the entries of an `LF_FIELDLIST` record, each with the bytes that follow its kind. */
export function splitMembers(record: Buffer, place: ErrorPlace): { member: MemberRecord; fields: Buffer }[] {
  const cursor = new RecordCursor(record, place).skip(RECORD_PREFIX_SIZE);
  cursor.end = record.length;
  return readToEnd(cursor, () => {
    const start = cursor.position + 2;
    const entry = { member: MEMBERS.read(cursor), fields: record.subarray(start, cursor.position) };
    skipPadding(cursor);
    return entry;
  });
}

const padding = notInYaml(u16);
const classOptions = flags(u16, ClassOption);
const uniqueName = when(({ options }) => ((options as number) & ClassOption.HasUniqueName) !== 0, text, '');
const vftableOffset = keyed('VFTableOffset', when(introducesVirtual, i32, -1));
const signature = {
  callConv: choice(u8, CallingConvention),
  options: flags(u8, FunctionOption),
  parameterCount: u16,
  argumentList: typeIndex,
};
const sourceLine = { udt: keyed('UDT', typeIndex), sourceFile: idIndex, lineNumber: u32 };

const MEMBER_FORMS = {
  BaseClass: form([Leaf.LF_BCLASS, Leaf.LF_BINTERFACE], { attrs: u16, type: typeIndex, offset: numericSize }),
  VirtualBaseClass: form([Leaf.LF_VBCLASS, Leaf.LF_IVBCLASS], {
    attrs: u16,
    baseType: typeIndex,
    vbptrType: keyed('VBPtrType', typeIndex),
    vbptrOffset: keyed('VBPtrOffset', numericSize),
    vtableIndex: keyed('VTableIndex', numericSize),
  }),
  VFPtr: form([Leaf.LF_VFUNCTAB], { padding, type: typeIndex }),
  DataMember: form([Leaf.LF_MEMBER], { attrs: u16, type: typeIndex, fieldOffset: numericSize, name: text }),
  StaticDataMember: form([Leaf.LF_STMEMBER], { attrs: u16, type: typeIndex, name: text }),
  OneMethod: form([Leaf.LF_ONEMETHOD], { attrs: u16, type: typeIndex, vftableOffset, name: text }),
  OverloadedMethod: form([Leaf.LF_METHOD], { numOverloads: u16, methodList: typeIndex, name: text }),
  NestedType: form([Leaf.LF_NESTTYPE], { padding, type: typeIndex, name: text }),
  Enumerator: form([Leaf.LF_ENUMERATE], { attrs: u16, value: numeric, name: text }),
  ListContinuation: form([Leaf.LF_INDEX], { padding, continuationIndex: typeIndex }),
};

export const MEMBERS = new RecordCodec<MemberRecord>(MEMBER_FORMS, 'leaves');

const members: FieldCodec<MemberRecord[]> = {
  read(cursor) {
    const list = [];
    while (cursor.position < cursor.end) {
      list.push(MEMBERS.read(cursor));
      skipPadding(cursor);
    }
    return list;
  },
  write(writer, list) {
    for (const member of list) MEMBERS.write(writer, member);
  },
  shape: { is: 'members' },
};

/** The slots of an `LF_VTSHAPE`, which are packed two to a byte. */
const slots: FieldCodec<number[]> = {
  read(cursor) {
    const length = cursor.u16();
    const packed = cursor.take((length + 1) >> 1);
    return Array.from({ length }, (_, slot) => (packed[slot >> 1] >> (slot & 1 ? 4 : 0)) & 0xf);
  },
  write(writer, kinds) {
    writer.u16(kinds.length);
    for (let slot = 0; slot < kinds.length; slot += 2) writer.u8((kinds[slot] | ((kinds[slot + 1] ?? 0) << 4)) & 0xff);
  },
  shape: { is: 'list', item: choice(u8, VirtualSlotKind).shape },
};

/** A list of names, preceded by its size in bytes. */
const sizedNames: FieldCodec<ByteString[]> = {
  read(cursor) {
    const block = cursor.sub(cursor.u32());
    return readToEnd(block, () => block.cString());
  },
  write(writer, names) {
    const block = new ByteWriter();
    for (const name of names) block.cString(name);
    writer.u32(block.position).write(block.bytes());
  },
  shape: { is: 'list', item: text.shape },
};

const TYPE_FORMS = {
  Modifier: form([Leaf.LF_MODIFIER], { modifiedType: typeIndex, modifiers: flags(u16, Modifier) }),
  Pointer: form([Leaf.LF_POINTER], {
    referentType: typeIndex,
    attrs: u32,
    memberInfo: optional(
      when(
        pointsToMember,
        group({ containingType: typeIndex, representation: choice(u16, MemberPointerRepresentation) }),
        undefined,
      ),
    ),
  }),
  Procedure: form([Leaf.LF_PROCEDURE], { returnType: typeIndex, ...signature }),
  MemberFunction: form([Leaf.LF_MFUNCTION], {
    returnType: typeIndex,
    classType: typeIndex,
    thisType: typeIndex,
    ...signature,
    thisPointerAdjustment: i32,
  }),
  ArgList: form([Leaf.LF_ARGLIST], { argIndices: counted(u32, typeIndex) }),
  FieldList: form([Leaf.LF_FIELDLIST], { members }),
  BitField: form([Leaf.LF_BITFIELD], { type: typeIndex, bitSize: u8, bitOffset: u8 }),
  MethodOverloadList: form([Leaf.LF_METHODLIST], {
    methods: repeated(
      group({ attrs: u16, padding, type: typeIndex, vftableOffset, name: when(() => false, text, '') }),
    ),
  }),
  Array: form([Leaf.LF_ARRAY], { elementType: typeIndex, indexType: typeIndex, size: numericSize, name: text }),
  Class: form([Leaf.LF_CLASS, Leaf.LF_STRUCTURE, Leaf.LF_INTERFACE], {
    memberCount: u16,
    options: classOptions,
    fieldList: typeIndex,
    derivationList: typeIndex,
    vtableShape: keyed('VTableShape', typeIndex),
    size: numericSize,
    name: text,
    uniqueName,
  }),
  Union: form([Leaf.LF_UNION], {
    memberCount: u16,
    options: classOptions,
    fieldList: typeIndex,
    size: numericSize,
    name: text,
    uniqueName,
  }),
  Enum: form([Leaf.LF_ENUM], {
    numEnumerators: u16,
    options: classOptions,
    underlyingType: typeIndex,
    fieldList: typeIndex,
    name: text,
    uniqueName,
  }),
  VFTableShape: form([Leaf.LF_VTSHAPE], { slots }),
  VFTable: form([Leaf.LF_VFTABLE], {
    completeClass: typeIndex,
    overriddenVFTable: typeIndex,
    vfptrOffset: keyed('VFPtrOffset', u32),
    /** The first name is that of the vftable itself. */
    methodNames: sizedNames,
  }),
  Label: form([Leaf.LF_LABEL], { mode: choice(u16, LabelMode) }),
  TypeServer2: form([Leaf.LF_TYPESERVER2], { guid, age: u32, name: text }),
  Precomp: form([Leaf.LF_PRECOMP], { startTypeIndex: u32, typesCount: u32, signature: u32, precompFilePath: text }),
  EndPrecomp: form([Leaf.LF_ENDPRECOMP], { signature: u32 }),
  FuncId: form([Leaf.LF_FUNC_ID], { parentScope: idIndex, functionType: typeIndex, name: text }),
  MemberFuncId: form([Leaf.LF_MFUNC_ID], { classType: typeIndex, functionType: typeIndex, name: text }),
  BuildInfo: form([Leaf.LF_BUILDINFO], { argIndices: counted(u16, idIndex) }),
  StringList: form([Leaf.LF_SUBSTR_LIST], { stringIndices: counted(u32, idIndex) }),
  StringId: form([Leaf.LF_STRING_ID], { id: idIndex, string: text }),
  UdtSourceLine: form([Leaf.LF_UDT_SRC_LINE], sourceLine),
  /** Here `sourceFile` is an offset in the PDB's string table, and `module` counts from 1. */
  UdtModSourceLine: form([Leaf.LF_UDT_MOD_SRC_LINE], { ...sourceLine, sourceFile: u32, module: u16 }),
};

export const TYPES = new RecordCodec<TypeRecord>(TYPE_FORMS, 'leaves');

function skipPadding(cursor: RecordCursor): void {
  while (cursor.position < cursor.end && cursor.bytes[cursor.position] >= LF_PAD0) cursor.position++;
}

function introducesVirtual({ attrs }: FieldValues): boolean {
  const kind = methodKindOf(attrs as number);
  return kind === MethodKind.IntroducingVirtual || kind === MethodKind.PureIntroducingVirtual;
}

function pointsToMember({ attrs }: FieldValues): boolean {
  const mode = pointerModeOf(attrs as number);
  return mode === PointerMode.DataMember || mode === PointerMode.MemberFunction;
}
