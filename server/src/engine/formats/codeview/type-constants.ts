import type { ConstantTable } from './fields';

export const Leaf = {
  LF_VTSHAPE: 0x000a,
  LF_LABEL: 0x000e,
  LF_ENDPRECOMP: 0x0014,
  LF_MODIFIER: 0x1001,
  LF_POINTER: 0x1002,
  LF_PROCEDURE: 0x1008,
  LF_MFUNCTION: 0x1009,
  LF_ARGLIST: 0x1201,
  LF_FIELDLIST: 0x1203,
  LF_BITFIELD: 0x1205,
  LF_METHODLIST: 0x1206,
  LF_BCLASS: 0x1400,
  LF_VBCLASS: 0x1401,
  LF_IVBCLASS: 0x1402,
  LF_INDEX: 0x1404,
  LF_VFUNCTAB: 0x1409,
  LF_ENUMERATE: 0x1502,
  LF_ARRAY: 0x1503,
  LF_CLASS: 0x1504,
  LF_STRUCTURE: 0x1505,
  LF_UNION: 0x1506,
  LF_ENUM: 0x1507,
  LF_PRECOMP: 0x1509,
  LF_MEMBER: 0x150d,
  LF_STMEMBER: 0x150e,
  LF_METHOD: 0x150f,
  LF_NESTTYPE: 0x1510,
  LF_ONEMETHOD: 0x1511,
  LF_TYPESERVER2: 0x1515,
  LF_INTERFACE: 0x1519,
  LF_BINTERFACE: 0x151a,
  LF_VFTABLE: 0x151d,
  LF_FUNC_ID: 0x1601,
  LF_MFUNC_ID: 0x1602,
  LF_BUILDINFO: 0x1603,
  LF_SUBSTR_LIST: 0x1604,
  LF_STRING_ID: 0x1605,
  LF_UDT_SRC_LINE: 0x1606,
  LF_UDT_MOD_SRC_LINE: 0x1607,
} as const;

/** Indexes below this are built-in types, and have no record. */
export const FIRST_TYPE_INDEX = 0x1000;

export const ClassOption = {
  None: 0,
  Packed: 0x1,
  HasConstructorOrDestructor: 0x2,
  HasOverloadedOperator: 0x4,
  Nested: 0x8,
  ContainsNestedClass: 0x10,
  HasOverloadedAssignmentOperator: 0x20,
  HasConversionOperator: 0x40,
  ForwardReference: 0x80,
  Scoped: 0x100,
  HasUniqueName: 0x200,
  Sealed: 0x400,
  Intrinsic: 0x2000,
} as const;

export const Modifier = { None: 0, Const: 0x1, Volatile: 0x2, Unaligned: 0x4 } as const;

export const FunctionOption = {
  None: 0,
  CxxReturnUdt: 0x1,
  Constructor: 0x2,
  ConstructorWithVirtualBases: 0x4,
} as const;

export const CallingConvention = {
  ...sequence(0, 'NearC FarC NearPascal FarPascal NearFast FarFast'),
  ...sequence(7, 'NearStdCall FarStdCall NearSysCall FarSysCall ThisCall MipsCall Generic AlphaCall PpcCall SHCall'),
  ...sequence(17, 'ArmCall AM33Call TriCall SH5Call M32RCall ClrCall Inline NearVector Swift'),
};

export const PointerMode = {
  Pointer: 0,
  LValueReference: 1,
  DataMember: 2,
  MemberFunction: 3,
  RValueReference: 4,
} as const;

export const PointerOption = {
  Flat32: 0x100,
  Volatile: 0x200,
  Const: 0x400,
  Unaligned: 0x800,
  Restrict: 0x1000,
  WinRT: 0x80000,
} as const;

export const MemberPointerRepresentation = {
  ...sequence(0, 'Unknown SingleInheritanceData MultipleInheritanceData VirtualInheritanceData GeneralData'),
  ...sequence(5, 'SingleInheritanceFunction MultipleInheritanceFunction VirtualInheritanceFunction GeneralFunction'),
};

export const VirtualSlotKind = sequence(0, 'Near16 Far16 This Outer Meta Near Far');
export const LabelMode = { Near: 0, Far: 4 } as const;

export const MethodKind = {
  Plain: 0,
  Virtual: 1,
  Static: 2,
  Friend: 3,
  IntroducingVirtual: 4,
  PureVirtual: 5,
  PureIntroducingVirtual: 6,
} as const;

export const MemberOption = {
  Pseudo: 0x20,
  NoInherit: 0x40,
  NoConstruct: 0x80,
  CompilerGenerated: 0x100,
  Sealed: 0x200,
} as const;

export const accessOf = (attrs: number): number => attrs & 0x3;
export const methodKindOf = (attrs: number): number => (attrs >> 2) & 0x7;
export const pointerKindOf = (attrs: number): number => attrs & 0x1f;
export const pointerModeOf = (attrs: number): number => (attrs >> 5) & 0x7;
/** Returns the size of a pointer in bytes. Old compilers leave it 0. */
export const pointerSizeOf = (attrs: number): number => (attrs >> 13) & 0x3f;

/** Returns constants that count up from `first`. */
export function sequence(first: number, names: string): ConstantTable {
  return Object.fromEntries(names.split(' ').map((name, position) => [name, first + position]));
}
