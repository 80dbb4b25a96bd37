import { asByteString, attempt, type ByteString, InputError } from '../bytes';
import { NO_TYPE, simpleType } from '../formats/codeview/simple-types';
import {
  CallingConvention,
  ClassOption,
  FIRST_TYPE_INDEX,
  Leaf,
  Modifier,
  PointerMode,
  pointerKindOf,
  pointerModeOf,
  PointerOption,
  pointerSizeOf,
} from '../formats/codeview/type-constants';
import { isTagKind, type TagRecord, type TypeOf } from '../formats/codeview/type-records';
import type { TypeTable } from '../formats/codeview/type-table';
import { CodeViewRecord, isAnonymousName } from './codeview-record';
import { TypeMemo } from './memo';
import { desugar, isNamed, naturalAlignment, sizeOf, UNKNOWN_TYPE, VOID } from './types';
import type * as Types from './types';

export type TypeRecords = Pick<
  TypeTable,
  'first' | 'end' | 'has' | 'kind' | 'bytes' | 'record' | 'members' | 'placeOf'
>;

/** Hides the differences in how a PDB and an object file store their types. */
export interface CodeViewSource {
  readonly records: TypeRecords;
  /** Resolves a forward reference, or else returns `index` itself. */
  definitionOf(index: number): number;
  /** Returns the `S_UDT` symbols. */
  aliases(): Iterable<{ readonly name: ByteString; readonly type: number }>;
  sourceOf(index: number): Types.SourceLine | undefined;
  /** Returns undefined if the file does not name its machine. */
  pointerSize(): number | undefined;
}

/** In a class, a union and an enum alike, the options follow the prefix and the number of members. */
const OPTIONS_OFFSET = 6;
const CV_PTR_64 = 0xc;
const POINTER_MODE_MASK = 0x700;
const CONVENTIONS: Readonly<Record<number, string>> = {
  [CallingConvention.NearC]: '__cdecl',
  [CallingConvention.NearPascal]: '__pascal',
  [CallingConvention.NearFast]: '__fastcall',
  [CallingConvention.NearStdCall]: '__stdcall',
  [CallingConvention.NearSysCall]: '__syscall',
  [CallingConvention.ThisCall]: '__thiscall',
  [CallingConvention.ClrCall]: '__clrcall',
  [CallingConvention.NearVector]: '__vectorcall',
};
const UNSIGNED = /unsigned|bool|char\d*_t/;

/** The types of a PDB or of a COFF object. */
export class CodeViewTypes implements Types.TypeCatalog {
  readonly format = 'CodeView';
  readonly records: TypeRecords;
  private readonly types = new TypeMemo<number, Types.DebugType>();
  private wordSize: number | undefined;

  constructor(readonly source: CodeViewSource) {
    this.records = source.records;
  }

  *scan(wanted = { typedefs: true }): Generator<Types.NamedType | InputError> {
    yield* this.tags();
    if (!wanted.typedefs) return;
    const typedefs = attempt(() => this.typedefs());
    yield* typedefs instanceof InputError ? [typedefs] : typedefs;
  }

  /** Yields the definitions of records and enums. */
  *tags(): Generator<Types.RecordType | Types.EnumType | InputError> {
    const { records } = this;
    for (let index = records.first; index < records.end; index++) {
      // Half of the records are forward references, whose long names need not be decoded.
      if (!isTagKind(records.kind(index)) || records.bytes(index)[OPTIONS_OFFSET] & ClassOption.ForwardReference)
        continue;
      yield attempt(() => this.tag(index, records.record(index) as TagRecord));
    }
  }

  /** Compilers also write an `S_UDT` for every class under the class's own name. Those symbols are left out. */
  typedefs(): (Types.Typedef | InputError)[] {
    const found = new Map<string, Types.Typedef | InputError>();
    for (const { name, type } of this.source.aliases()) {
      const typedef = attempt(() => {
        const isTag = this.records.has(type) && isTagKind(this.records.kind(type));
        return isTag && (this.records.record(type) as TagRecord).name === name ? undefined : this.typedef(name, type);
      });
      if (typedef) found.set(`${type} ${name}`, typedef);
    }
    return [...found.values()];
  }

  byId(id: string): Types.NamedType | undefined {
    const [, index, name] = /^(\d+)(?: (.*))?$/s.exec(id) ?? [];
    if (index === undefined) return undefined;
    const type = name === undefined ? this.read(Number(index)) : this.typedef(asByteString(name), Number(index));
    return isNamed(type) ? type : undefined;
  }

  read(index: number): Types.DebugType {
    return this.types.get(
      index,
      () => (index < FIRST_TYPE_INDEX ? this.simple(index) : this.build(index)),
      () => this.records.placeOf(index),
    );
  }

  typedef(name: ByteString, index: number): Types.Typedef {
    const naming = { id: `${index} ${name}`, name, isAnonymous: false, source: () => undefined };
    return { kind: 'typedef', ...naming, target: this.read(index) };
  }

  /** A PDB that has only types names no machine, so the size is then taken from its first pointer record. */
  pointerSize(): number {
    this.wordSize ??= this.source.pointerSize();
    for (let index = this.records.first; this.wordSize === undefined && index < this.records.end; index++) {
      if (this.records.kind(index) !== Leaf.LF_POINTER) continue;
      this.wordSize = wordSizeOf(this.records.record(index) as TypeOf<'Pointer'>);
    }
    return (this.wordSize ??= 8);
  }

  private simple(index: number): Types.DebugType {
    const simple = simpleType(index);
    if (!simple) return index === NO_TYPE ? VOID : UNKNOWN_TYPE;
    if (simple.isPointer) {
      const target = this.read(index & ~POINTER_MODE_MASK);
      return { kind: 'pointer', sigil: '*', target, size: simple.size, alignment: naturalAlignment(simple.size) };
    }
    const size = simple.name === 'std::nullptr_t' ? this.pointerSize() : simple.size;
    const alignment = naturalAlignment(simple.name.startsWith('_Complex') ? size / 2 : size);
    const name = asByteString(simple.name === 'unsigned' ? 'unsigned int' : simple.name);
    return { kind: 'builtin', name, size, alignment };
  }

  private build(index: number): Types.DebugType {
    const record = this.records.record(index);
    switch (record.form) {
      case 'Class':
      case 'Union':
        return this.tag(index, record);
      case 'Enum': {
        const definition = this.source.definitionOf(index);
        return definition === index ? this.tag(index, record) : this.read(definition);
      }
      case 'Modifier':
        return qualify(this.read(record.modifiedType), {
          __unaligned: record.modifiers & Modifier.Unaligned,
          volatile: record.modifiers & Modifier.Volatile,
          const: record.modifiers & Modifier.Const,
        });
      case 'Pointer':
        return this.pointer(record);
      case 'Array': {
        const element = this.read(record.elementType);
        const each = sizeOf(element);
        const count = each && record.size > 0 ? Math.floor(record.size / each) : undefined;
        return { kind: 'array', element, count, size: record.size };
      }
      case 'BitField':
        return this.read(record.type);
      case 'Procedure':
      case 'MemberFunction':
        return this.signature(record);
      case 'VFTableShape':
        return { ...UNKNOWN_TYPE, name: asByteString(`<vtshape (${record.slots.length} methods)>`) };
      default:
        return UNKNOWN_TYPE;
    }
  }

  private pointer(record: TypeOf<'Pointer'>): Types.DebugType {
    const { attrs, memberInfo } = record;
    const mode = pointerModeOf(attrs);
    const word = wordSizeOf(record);
    const pointer: Types.DebugType = {
      kind: 'pointer',
      sigil: mode === PointerMode.LValueReference ? '&' : mode === PointerMode.RValueReference ? '&&' : '*',
      target: this.read(record.referentType),
      owner: memberInfo && this.read(memberInfo.containingType),
      size: pointerSizeOf(attrs) || word,
      alignment: mode === PointerMode.DataMember ? 4 : word,
    };
    return qualify(pointer, {
      __restrict: attrs & PointerOption.Restrict,
      volatile: attrs & PointerOption.Volatile,
      const: attrs & PointerOption.Const,
    });
  }

  private signature(record: TypeOf<'Procedure' | 'MemberFunction'>): Types.FunctionType {
    const list = this.records.has(record.argumentList) ? this.records.record(record.argumentList) : undefined;
    const indexes = list?.form === 'ArgList' ? list.argIndices : [];
    const isVariadic = indexes.at(-1) === NO_TYPE;
    const self = record.form === 'MemberFunction' ? desugar(this.read(record.thisType)) : VOID;
    return {
      kind: 'function',
      result: this.read(record.returnType),
      parameters: (isVariadic ? indexes.slice(0, -1) : indexes).map((index) => this.read(index)),
      isVariadic,
      isConst: self.kind === 'pointer' && self.target.kind === 'qualified' && self.target.qualifier === 'const',
      convention: CONVENTIONS[record.callConv],
      owner: record.form === 'MemberFunction' ? this.read(record.classType) : undefined,
    };
  }

  private tag(index: number, record: TagRecord): Types.RecordType | Types.EnumType {
    if (record.form !== 'Enum') return new CodeViewRecord(this, index, record);
    const { name, fieldList } = record;
    const underlying = this.read(record.underlyingType);
    return {
      kind: 'enum',
      id: String(index),
      name,
      isAnonymous: isAnonymousName(name),
      underlying,
      source: () => this.source.sourceOf(index),
      enumerators: () =>
        this.records
          .members(fieldList)
          .flatMap((each) =>
            each.form === 'Enumerator' ? { name: each.name, value: valueAs(underlying, each.value) } : [],
          ),
    };
  }
}

/** Compilers store -1 as an unsigned number, and the largest unsigned number as -1. */
function valueAs(type: Types.DebugType, value: number | bigint): bigint {
  if (type.kind !== 'builtin' || !type.size) return BigInt(value);
  return (UNSIGNED.test(type.name) ? BigInt.asUintN : BigInt.asIntN)(8 * type.size, BigInt(value));
}

function wordSizeOf({ attrs }: TypeOf<'Pointer'>): number {
  return pointerKindOf(attrs) === CV_PTR_64 ? 8 : 4;
}

/** Wraps a type in each qualifier whose flag is set. */
function qualify(type: Types.DebugType, flags: Readonly<Record<string, number>>): Types.DebugType {
  for (const [qualifier, flag] of Object.entries(flags))
    if (flag) type = { kind: 'qualified', qualifier, target: type };
  return type;
}
