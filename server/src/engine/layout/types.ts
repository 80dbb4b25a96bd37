// The types of a program, whichever debug format described them. A record's members are read only when asked for.
import { asByteString, type ByteString, type ErrorPlace, type InputError } from '../bytes';

/** The types of one file. */
export interface TypeCatalog {
  readonly format: 'DWARF' | 'CodeView';
  /** Yields every definition in file order, with an error in place of a damaged definition. */
  scan(wanted?: { readonly typedefs: boolean }): Iterable<NamedType | InputError>;
  /** Finds a type again, after a scan. */
  byId(id: string): NamedType | undefined;
}

export type DebugType = BuiltinType | PointerType | ArrayType | QualifiedType | FunctionType | NamedType;
export type NamedType = RecordType | EnumType | Typedef;
export type Access = 'public' | 'protected' | 'private';

export interface BuiltinType {
  readonly kind: 'builtin';
  readonly name: ByteString;
  /** Undefined for a type that the file does not describe. */
  readonly size: number | undefined;
  readonly alignment: number;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly sigil: '*' | '&' | '&&';
  readonly target: DebugType;
  /** The class, for a pointer to a member. */
  readonly owner?: DebugType;
  readonly size: number;
  readonly alignment: number;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: DebugType;
  /** Undefined for `[]`. */
  readonly count: number | undefined;
  /** The size, if the file states it. */
  readonly size?: number;
  readonly alignment?: number;
}

export interface QualifiedType {
  readonly kind: 'qualified';
  readonly qualifier: string;
  readonly target: DebugType;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly result: DebugType;
  /** The parameters other than `this`. */
  readonly parameters: readonly DebugType[];
  readonly isVariadic: boolean;
  readonly isConst: boolean;
  /** The calling convention, such as `__stdcall`. */
  readonly convention?: string;
  readonly owner?: DebugType;
}

interface Named {
  readonly id: string;
  /** The name, qualified by its namespaces and classes. */
  readonly name: ByteString;
  readonly isAnonymous: boolean;
  source(): SourceLine | undefined;
}

export interface SourceLine {
  readonly file: ByteString;
  /** Lines count from 1. */
  readonly line: number;
}

export interface Typedef extends Named {
  readonly kind: 'typedef';
  readonly target: DebugType;
  readonly alignment?: number;
}

export interface EnumType extends Named {
  readonly kind: 'enum';
  readonly underlying: DebugType;
  enumerators(): { readonly name: ByteString; readonly value: bigint }[];
}

export interface RecordType extends Named {
  readonly kind: 'record';
  readonly keyword: 'struct' | 'class' | 'union' | '__interface';
  /** The size in bytes, or 0 for a declaration. */
  readonly size: number;
  /** Returns this type, or for a declaration its definition. Returns undefined if the file never defines it. */
  definition(): RecordType | undefined;
  body(): RecordBody;
  /** Returns the position of the type's description in the file, for errors. */
  place(): ErrorPlace;
}

export interface RecordBody {
  readonly abi: 'msvc' | 'itanium';
  readonly pointerSize: number;
  /** The alignment, if the file states it. */
  readonly alignment?: number;
  /** Whether the members of anonymous unions are listed as the record's own. */
  readonly isFlattened: boolean;
  /** Whether a bit field takes up its whole storage unit, as it does on Windows under either ABI. */
  readonly hasMsBitFields: boolean;
  /** The direct bases, in declaration order. */
  readonly bases: readonly BaseClass[];
  readonly members: readonly DataMember[];
  /** The offset of a vtable pointer that the class does not share with a base. */
  readonly vptr?: number;
  /** The offset of MSVC's pointer to the offsets of virtual bases. The pointer may belong to a base. */
  readonly vbptr?: number;
  readonly methods: readonly Method[];
  statics(): MemberVariable[];
  nestedTypes(): NamedType[];
}

export interface BaseClass {
  readonly type: DebugType;
  readonly access: Access;
  /** Undefined for a virtual base, whose place neither format records. */
  readonly offset: number | undefined;
}

export interface MemberVariable {
  readonly name: ByteString;
  readonly type: DebugType;
  readonly access: Access;
}

export interface DataMember extends MemberVariable {
  readonly offset: number;
  /** The bits of a bit field, counted from the member's `offset`. */
  readonly bits?: BitRange;
  readonly alignment?: number;
}

export interface BitRange {
  readonly offset: number;
  readonly size: number;
}

export interface Method {
  readonly name: ByteString;
  readonly access: Access;
  readonly isStatic: boolean;
  readonly isVirtual: boolean;
  readonly isPure: boolean;
  /** Whether the method is known to override a method of a base. */
  readonly overrides: boolean;
  readonly isGenerated: boolean;
  type(): DebugType;
}

export const VOID: BuiltinType = { kind: 'builtin', name: asByteString('void'), size: 0, alignment: 1 };
export const UNKNOWN_TYPE: BuiltinType = { ...VOID, name: asByteString('<unknown type>'), size: undefined };

export function isNamed(type: DebugType): type is NamedType {
  return type.kind === 'record' || type.kind === 'enum' || type.kind === 'typedef';
}

export function keywordOf(type: NamedType): string {
  return type.kind === 'record' ? type.keyword : type.kind;
}

/** Strips typedefs and qualifiers. */
export function desugar(type: DebugType): Exclude<DebugType, Typedef | QualifiedType> {
  while (type.kind === 'typedef' || type.kind === 'qualified') type = type.target;
  return type;
}

/** Returns the definition of the struct, class or union that `type` is or is a typedef of. */
export function recordOf(type: DebugType): RecordType | undefined {
  const inner = desugar(type);
  return inner.kind === 'record' ? inner.definition() : undefined;
}

/** Returns the innermost element type of an array and the total count. Any other type counts as one element. */
export function elementsOf(type: DebugType): { element: ReturnType<typeof desugar>; count: number } {
  let [element, count] = [desugar(type), 1];
  for (; element.kind === 'array'; element = desugar(element.element)) count *= element.count ?? 0;
  return { element, count };
}

/** Returns undefined if the file does not give the size. */
export function sizeOf(type: DebugType): number | undefined {
  for (let count = 1, inner = desugar(type); ;) {
    if (inner.kind === 'enum') inner = desugar(inner.underlying);
    else if (inner.kind === 'array' && inner.size === undefined) {
      count *= inner.count ?? 0;
      inner = desugar(inner.element);
    } else {
      const size = inner.kind === 'record' ? inner.definition()?.size : inner.kind === 'function' ? 0 : inner.size;
      return size === undefined ? undefined : count * size;
    }
  }
}

/** Returns `Inner<a::b>` for `space::Outer<c>::Inner<a::b>`. */
export function unqualified(name: ByteString): ByteString {
  for (let at = name.length - 1, depth = 0; at > 0; at--) {
    if (name[at] === '>' || name[at] === ')') depth++;
    else if (name[at] === '<' || name[at] === '(') depth--;
    else if (depth === 0 && name[at] === ':' && name[at - 1] === ':') return name.slice(at + 1);
  }
  return name;
}

export function isConstructorOrDestructor(method: Pick<Method, 'name'>, record: RecordType): boolean {
  const stem = (name: ByteString): ByteString => name.replace(/(?<=.)<.*/s, '');
  return method.name.startsWith('~') || stem(method.name) === stem(unqualified(record.name));
}

/** Returns the largest power of two that divides `size`. */
export function naturalAlignment(size: number): number {
  return size & -size & 0x7fffffff || 1;
}
