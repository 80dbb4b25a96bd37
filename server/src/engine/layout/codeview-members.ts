// The field list of a CodeView structure, class or union.
import type { ByteString } from '../bytes/byte-string';
import { accessOf, Leaf, MemberOption, MethodKind, methodKindOf } from '../formats/codeview/type-constants';
import type { MemberOf, TypeOf } from '../formats/codeview/type-records';
import type { CodeViewTypes } from './codeview-types';
import { type Access, type Base, isNamed, type Member, type Method, type NamedType, type RecordBody } from './types';

const ACCESS_NAMES: readonly Access[] = ['public', 'private', 'protected', 'public'];
const PURE: readonly number[] = [MethodKind.PureVirtual, MethodKind.PureIntroducingVirtual];
const OVERRIDING: readonly number[] = [MethodKind.Virtual, MethodKind.PureVirtual];
const VIRTUAL: readonly number[] = [...PURE, MethodKind.Virtual, MethodKind.IntroducingVirtual];

export function readBody(record: TypeOf<'Class' | 'Union'>, types: CodeViewTypes): RecordBody {
  const [bases, members, methods]: [Base[], Member[], Method[]] = [[], [], []];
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
    ...{ abi, bases, members, vptr, vbptr, methods },
    pointerSize: types.pointerSize(),
    isFlattened: true,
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

function readMember(field: MemberOf<'DataMember'>, types: CodeViewTypes): Member {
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

/** One kind of record serves both a type that is declared here and a typedef. */
function nested(outer: ByteString, field: MemberOf<'NestedType'>, types: CodeViewTypes): NamedType {
  const type = types.read(field.type);
  const name = `${outer}::${field.name}`;
  return isNamed(type) && (type.name === name || type.isAnonymous) ? type : types.typedef(name, field.type);
}

function access({ attrs }: { attrs: number }): Access {
  return ACCESS_NAMES[accessOf(attrs)];
}
