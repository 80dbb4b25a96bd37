// A CodeView structure, class or union, and its field list.
import { asByteString, type ByteString, type ErrorPlace } from '../bytes';
import { accessOf, Leaf, MemberOption, MethodKind, methodKindOf } from '../formats/codeview/type-constants';
import { isForwardReference, type MemberOf, type TypeOf } from '../formats/codeview/type-records';
import type { CodeViewTypes } from './codeview-types';
import { isNamed } from './types';
import type { Access, BaseClass, DataMember, Method, NamedType, RecordBody, RecordType, SourceLine } from './types';

const ACCESS_NAMES: readonly Access[] = ['public', 'private', 'protected', 'public'];
const PURE: readonly number[] = [MethodKind.PureVirtual, MethodKind.PureIntroducingVirtual];
const OVERRIDING: readonly number[] = [MethodKind.Virtual, MethodKind.PureVirtual];
const VIRTUAL: readonly number[] = [...PURE, MethodKind.Virtual, MethodKind.IntroducingVirtual];
const KEYWORDS: Readonly<Record<number, RecordType['keyword']>> = {
  [Leaf.LF_STRUCTURE]: 'struct',
  [Leaf.LF_CLASS]: 'class',
  [Leaf.LF_UNION]: 'union',
  [Leaf.LF_INTERFACE]: '__interface',
};
const ANONYMOUS = /(^|<unnamed-[^<>]*>|<anonymous-tag>|\b__unnamed)$/;
/** Only this many characters at the end of a name are tested, since the names of templates run to kilobytes. */
const MAX_ANONYMOUS_NAME_LENGTH = 128;

/** This keeps little of the type record, since a list of types holds an instance for every record. */
export class CodeViewRecord implements RecordType {
  readonly kind = 'record';
  readonly name: ByteString;
  readonly keyword: RecordType['keyword'];
  readonly size: number;
  /** The definition. It is undefined until it has been looked up, and null if there is none. */
  private defining: RecordType | null | undefined;

  constructor(
    private readonly types: CodeViewTypes,
    private readonly index: number,
    record: TypeOf<'Class' | 'Union'>,
  ) {
    this.name = record.name;
    this.keyword = KEYWORDS[record.kind];
    this.size = record.size;
    this.defining = isForwardReference(record) ? undefined : this;
  }

  get id(): string {
    return String(this.index);
  }

  get isAnonymous(): boolean {
    return isAnonymousName(this.name);
  }

  definition(): RecordType | undefined {
    if (this.defining === undefined) {
      const index = this.types.source.definitionOf(this.index);
      const found = index === this.index ? undefined : this.types.read(index);
      this.defining = found?.kind === 'record' ? found : null;
    }
    return this.defining ?? undefined;
  }

  body(): RecordBody {
    return readBody(this.types.records.record(this.index) as TypeOf<'Class' | 'Union'>, this.types);
  }

  source(): SourceLine | undefined {
    return this.types.source.sourceOf(this.index);
  }

  place(): ErrorPlace {
    return this.types.records.placeOf(this.index);
  }
}

export function isAnonymousName(name: ByteString): boolean {
  return ANONYMOUS.test(name.slice(-MAX_ANONYMOUS_NAME_LENGTH));
}

function readBody(record: TypeOf<'Class' | 'Union'>, types: CodeViewTypes): RecordBody {
  const [bases, members, methods]: [BaseClass[], DataMember[], Method[]] = [[], [], []];
  const fields = types.records.members(record.fieldList);
  let vptr: number | undefined;
  let vbptr: number | undefined;
  // MinGW's compilers write CodeView for classes that they lay out as on Linux.
  const abi = record.uniqueName.startsWith('_Z') ? 'itanium' : 'msvc';

  for (const field of fields) {
    if (field.form === 'DataMember') members.push(readMember(field, types));
    else if (field.form === 'VFPtr') vptr = 0;
    else if (field.form === 'BaseClass') {
      bases.push({ type: types.read(field.type), access: access(field), offset: field.offset });
    } else if (field.form === 'VirtualBaseClass') {
      if (abi === 'msvc') vbptr = field.vbptrOffset;
      const isDirect = field.kind === Leaf.LF_VBCLASS;
      if (isDirect) bases.push({ type: types.read(field.baseType), access: access(field), offset: undefined });
    } else if (field.form === 'OneMethod') methods.push(readMethod(field.name, field, types));
    else if (field.form === 'OverloadedMethod') {
      const list = types.records.record(field.methodList);
      if (list.form !== 'MethodOverloadList') continue;
      for (const overload of list.methods) methods.push(readMethod(field.name, overload, types));
    }
  }
  return {
    abi,
    bases,
    members,
    vptr,
    vbptr,
    methods,
    pointerSize: types.pointerSize(),
    isFlattened: true,
    hasMsBitFields: true,
    statics: () =>
      fields.flatMap((field) =>
        field.form === 'StaticDataMember'
          ? { name: field.name, type: types.read(field.type), access: access(field) }
          : [],
      ),
    nestedTypes: () =>
      fields.flatMap((field) => (field.form === 'NestedType' ? nested(record.name, field, types) : [])),
  };
}

function readMember(field: MemberOf<'DataMember'>, types: CodeViewTypes): DataMember {
  const { records } = types;
  const isBitField = records.has(field.type) && records.kind(field.type) === Leaf.LF_BITFIELD;
  const bits = isBitField ? (records.record(field.type) as TypeOf<'BitField'>) : undefined;
  return {
    name: field.name,
    type: types.read(field.type),
    access: access(field),
    offset: field.fieldOffset,
    bits: bits && { offset: bits.bitOffset, size: bits.bitSize },
  };
}

function readMethod(name: ByteString, field: { attrs: number; type: number }, types: CodeViewTypes): Method {
  const kind = methodKindOf(field.attrs);
  return {
    name,
    access: access(field),
    isStatic: kind === MethodKind.Static,
    isVirtual: VIRTUAL.includes(kind),
    isPure: PURE.includes(kind),
    overrides: OVERRIDING.includes(kind),
    isGenerated: (field.attrs & MemberOption.CompilerGenerated) !== 0,
    type: () => types.read(field.type),
  };
}

/** `LF_NESTTYPE` describes both a type that is declared in the class and a typedef. */
function nested(outer: ByteString, field: MemberOf<'NestedType'>, types: CodeViewTypes): NamedType {
  const type = types.read(field.type);
  const name = asByteString(`${outer}::${field.name}`);
  return isNamed(type) && (type.name === name || type.isAnonymous) ? type : types.typedef(name, field.type);
}

function access({ attrs }: { attrs: number }): Access {
  return ACCESS_NAMES[accessOf(attrs)];
}
