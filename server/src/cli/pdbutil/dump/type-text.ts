import { nameIn } from '../../../engine/formats/codeview/fields';
import { formatGuid } from '../../../engine/formats/codeview/guid';
import {
  accessOf,
  ClassOption,
  FunctionOption,
  LabelMode,
  Leaf,
  methodKindOf,
  pointerKindOf,
  pointerModeOf,
  PointerOption,
} from '../../../engine/formats/codeview/type-constants';
import type { TypeNames } from '../../../engine/formats/codeview/type-names';
import {
  isForwardReference,
  type MemberRecord,
  type TagRecord,
  type TypeOf,
  type TypeRecord,
} from '../../../engine/formats/codeview/type-records';
import { bitWords, choose, type FlagWords, hexDigits, typeIndex, wordsOf } from '../format';

const CONVENTIONS = [
  'cdecl',
  'far cdecl',
  'pascal',
  'far pascal',
  'fastcall',
  'far fastcall',
  '',
  'stdcall',
  'far stdcall',
  'near syscall',
  'far syscall',
  'thiscall',
  'mipscall',
  'generic',
  'alphacall',
  'ppccall',
  'shcall',
  'armcall',
  'am33call',
  'tricall',
  'sh5call',
  'm32rcall',
  'clrcall',
  'inline',
  'vectorcall',
  'swift',
];
const POINTER_KINDS = [
  'ptr16',
  'far ptr16',
  'huge ptr16',
  'segment based',
  'value based',
  'segment value based',
  'address based',
  'segment address based',
  'type based',
  'self based',
  'ptr32',
  'far ptr32',
  'ptr64',
];
const POINTER_MODES = ['pointer', 'ref', 'data member pointer', 'member fn pointer', 'rvalue ref'];
const POINTER_OPTIONS: FlagWords = [
  ...bitWords(8, 'flat32,volatile,const,unaligned,restrict'),
  [PointerOption.WinRT, 'winrt'],
];
const MODIFIERS = bitWords(0, 'const,volatile,unaligned');
const ACCESS = ['', 'private', 'protected', 'public'];
const METHOD_KINDS = [
  '',
  'virtual',
  'static',
  'friend',
  'intro virtual',
  'pure virtual',
  'pure intro virtual',
  'unknown (7)',
];
const MEMBER_OPTIONS = bitWords(5, 'pseudo,noinherit,noconstruct,compiler-generated,sealed');
const FUNCTION_OPTIONS: FlagWords = [
  [FunctionOption.CxxReturnUdt, 'returns cxx udt'],
  [FunctionOption.ConstructorWithVirtualBases, 'constructor with virtual bases'],
  [FunctionOption.Constructor, 'constructor'],
];
const FORWARD = 'forward ref';
const CLASS_OPTIONS: FlagWords = [
  [ClassOption.HasConstructorOrDestructor, 'has ctor / dtor'],
  [ClassOption.ContainsNestedClass, 'contains nested class'],
  [ClassOption.HasConversionOperator, 'conversion operator'],
  [ClassOption.ForwardReference, FORWARD],
  [ClassOption.HasUniqueName, 'has unique name'],
  [ClassOption.Intrinsic, 'intrin'],
  [ClassOption.Nested, 'is nested'],
  [ClassOption.HasOverloadedOperator, 'overloaded operator'],
  [ClassOption.HasOverloadedAssignmentOperator, 'overloaded operator='],
  [ClassOption.Packed, 'packed'],
  [ClassOption.Scoped, 'scoped'],
  [ClassOption.Sealed, 'sealed'],
];

const attributeText = memoized((attrs) =>
  [ACCESS[accessOf(attrs)], METHOD_KINDS[methodKindOf(attrs)], ...wordsOf(MEMBER_OPTIONS, attrs)]
    .filter(Boolean)
    .join(' '),
);
const pointerText = memoized((attrs) =>
  [
    '',
    `mode = ${choose(POINTER_MODES, pointerModeOf(attrs))}`,
    `opts = ${flagText(POINTER_OPTIONS, attrs)}`,
    `kind = ${choose(POINTER_KINDS, pointerKindOf(attrs))}`,
  ].join(', '),
);
/** The argument has the calling convention in its low byte, and the options in its second byte. */
const conventionText = memoized((both) =>
  [`calling conv = ${choose(CONVENTIONS, both & 0xff)}`, `options = ${flagText(FUNCTION_OPTIONS, both >> 8)}`].join(
    ', ',
  ),
);
const classOptionText = memoized((options) => wordsOf(CLASS_OPTIONS, options).join(' | '));

export function leafText(kind: number): string {
  return nameIn(Leaf, kind) ?? `UNKNOWN RECORD (0x${hexDigits(kind)})`;
}

/** LLVM makes room for the decimal digits of an index, though it prints hexadecimal ones. */
export function indexWidth(largest: number): number {
  let width = '0x0'.length;
  for (let limit = 10; limit <= largest; limit *= 10) width++;
  return width;
}

/** Formats type records for `DumpReport`. Each result continues the record's first line; `br` starts another. */
export class TypeText {
  constructor(
    private readonly names: TypeNames,
    private readonly br: string,
    /** Returns the text that says which definition a forward reference resolves to. */
    private readonly resolve: (record: TagRecord, index: number) => string,
  ) {}

  record(record: TypeRecord, index: number): string {
    const { br } = this;
    switch (record.form) {
      case 'Modifier':
        return `${br}referent = ${typeIndex(record.modifiedType)}, modifiers = ${flagText(MODIFIERS, record.modifiers)}`;
      case 'Pointer':
        return `${br}referent = ${typeIndex(record.referentType)}${pointerText(record.attrs)}`;
      case 'Procedure':
      case 'MemberFunction':
        return this.signature(record);
      case 'ArgList':
      case 'BuildInfo':
        return this.namedList(record.argIndices);
      case 'StringList':
        return this.namedList(record.stringIndices);
      case 'FieldList':
        return record.members.reduce((text, member) => text + this.member(member), '');
      case 'MethodOverloadList':
        return record.methods.reduce((text, method) => `${text}${br}- Method [${methodText(method)}]`, '');
      case 'BitField':
        return `${br}type = ${typeIndex(record.type)}, bit offset = ${record.bitOffset}, # bits = ${record.bitSize}`;
      case 'Array':
        return `${br}${record.name && `name: ${record.name}, `}size: ${record.size}, index type: ${typeIndex(record.indexType)}, element type: ${typeIndex(record.elementType)}`;
      case 'Class':
        return `${this.tag(record, index, `vtable: ${typeIndex(record.vtableShape)}, base list: ${typeIndex(record.derivationList)}, field list: ${typeIndex(record.fieldList)}`)}, sizeof ${record.size}`;
      case 'Union':
        return `${this.tag(record, index, `field list: ${typeIndex(record.fieldList)}`)}, sizeof ${record.size}`;
      case 'Enum':
        return this.tag(
          record,
          index,
          `field list: ${typeIndex(record.fieldList)}, underlying type: ${typeIndex(record.underlyingType)}`,
        );
      case 'VFTable':
        return (
          `${br}offset: ${record.vfptrOffset}, complete class: ${typeIndex(record.completeClass)}, overridden vftable: ${typeIndex(record.overriddenVFTable)}` +
          `${br}method names: ${record.methodNames.join(br + ' '.repeat(14))}`
        );
      case 'Label':
        return ` type = ${record.mode === LabelMode.Far ? 'far' : 'near'}`;
      case 'TypeServer2':
        return `${br}name = ${record.name}, age = ${record.age}, guid = ${formatGuid(record.guid)}`;
      case 'Precomp':
        return ` start index = 0x${hexDigits(record.startTypeIndex)}, types count = 0x${hexDigits(record.typesCount)}, signature = 0x${hexDigits(record.signature)}, precomp path = ${record.precompFilePath}`;
      case 'EndPrecomp':
        return ` signature = 0x${hexDigits(record.signature)}`;
      case 'FuncId':
        return `${br}name = ${record.name}, type = ${typeIndex(record.functionType)}, parent scope = ${typeIndex(record.parentScope)}`;
      case 'MemberFuncId':
        return `${br}name = ${record.name}, type = ${typeIndex(record.functionType)}, class type = ${typeIndex(record.classType)}`;
      case 'StringId':
        return ` ID: ${typeIndex(record.id)}, String: ${record.string}`;
      case 'UdtSourceLine':
        return `${br}udt = ${typeIndex(record.udt)}, file = ${record.sourceFile}, line = ${record.lineNumber}`;
      case 'UdtModSourceLine':
        return `${br}udt = ${typeIndex(record.udt)}, mod = ${record.module}, file = ${record.sourceFile}, line = ${record.lineNumber}`;
      case 'VFTableShape':
      case 'Unknown':
        return '';
    }
  }

  member(member: MemberRecord): string {
    return `${this.br}- ${leafText(member.kind)}${this.memberFields(member)}`;
  }

  private memberFields(member: MemberRecord): string {
    const { br } = this;
    switch (member.form) {
      case 'DataMember':
        return ` [name = \`${member.name}\`, Type = ${typeIndex(member.type)}, offset = ${member.fieldOffset}, attrs = ${attributeText(member.attrs)}]`;
      case 'StaticDataMember':
        return ` [name = \`${member.name}\`, type = ${typeIndex(member.type)}, attrs = ${attributeText(member.attrs)}]`;
      case 'OneMethod':
        return ` [name = \`${member.name}\`]${br}  ${methodText(member)}`;
      case 'OverloadedMethod':
        return ` [name = \`${member.name}\`, # overloads = ${member.numOverloads}, overload list = ${typeIndex(member.methodList)}]`;
      case 'NestedType':
        return ` [name = \`${member.name}\`, parent = ${typeIndex(member.type)}]`;
      case 'Enumerator':
        return ` [${member.name} = ${member.value}]`;
      case 'BaseClass':
        return `${br}  type = ${typeIndex(member.type)}, offset = ${member.offset}, attrs = ${attributeText(member.attrs)}`;
      case 'VirtualBaseClass':
        return (
          `${br}  base = ${typeIndex(member.baseType)}, vbptr = ${typeIndex(member.vbptrType)}, vbptr offset = ${member.vbptrOffset}, vtable index = ${member.vtableIndex}` +
          `${br}  attrs = ${attributeText(member.attrs)}`
        );
      case 'VFPtr':
        return ` type = ${typeIndex(member.type)}`;
      case 'ListContinuation':
        return ` continuation = ${typeIndex(member.continuationIndex)}`;
      case 'Unknown':
        return '';
    }
  }

  private signature(record: TypeOf<'Procedure' | 'MemberFunction'>): string {
    const { br } = this;
    const owner =
      record.form === 'Procedure'
        ? ''
        : `${br}class type = ${typeIndex(record.classType)}, this type = ${typeIndex(record.thisType)}, this adjust = ${record.thisPointerAdjustment}`;
    return (
      `${br}return type = ${typeIndex(record.returnType)}, # args = ${record.parameterCount}, param list = ${typeIndex(record.argumentList)}` +
      `${owner}${br}${conventionText((record.options << 8) | record.callConv)}`
    );
  }

  private namedList(items: readonly number[]): string {
    const width = indexWidth(items.reduce((max, item) => Math.max(max, item), 0));
    return items.reduce(
      (text, item) => `${text}${this.br}${typeIndex(item).padStart(width)}: \`${item ? this.names.of(item) : ''}\``,
      '',
    );
  }

  private tag(record: TagRecord, index: number, fields: string): string {
    const { br } = this;
    const words = classOptionText(record.options);
    const options = isForwardReference(record) ? words.replace(FORWARD, FORWARD + this.resolve(record, index)) : words;
    const uniqueName = record.options & ClassOption.HasUniqueName ? `${br}unique name: \`${record.uniqueName}\`` : '';
    return ` \`${record.name}\`${uniqueName}${br}${fields}${br}options: ${options}`;
  }
}

function methodText({ type, vftableOffset, attrs }: { type: number; vftableOffset: number; attrs: number }): string {
  return `type = ${typeIndex(type)}, vftable offset = ${vftableOffset}, attrs = ${attributeText(attrs)}`;
}

/** Caches the text of each value, since few values occur and each occurs very often. */
function memoized(describe: (value: number) => string): (value: number) => string {
  const texts = new Map<number, string>();
  return (value) => texts.get(value) ?? texts.set(value, describe(value)).get(value)!;
}

function flagText(words: FlagWords, value: number): string {
  return wordsOf(words, value).join(' | ') || 'None';
}
