// The types of a program, whichever debug format described them. A record's insides are read only when asked for.
import type { ByteString } from '../bytes/byte-string';
import type { ErrorPlace, InputError } from '../bytes/error';

/** The types of one file. */
export interface TypeCatalog {
  readonly format: 'DWARF' | 'CodeView';
  /** Every definition, in the file's order. What is damaged fails alone. */
  scan(wanted?: { readonly typedefs: boolean }): Iterable<NamedType | InputError>;
  /** Finds a type again, after a scan. */
  byId(id: string): NamedType | undefined;
}

export type Type = Builtin | Pointer | ArrayType | Qualified | FunctionType | NamedType;
export type NamedType = RecordType | EnumType | Typedef;
export type Access = 'public' | 'protected' | 'private';

export interface Builtin {
  readonly kind: 'builtin';
  readonly name: ByteString;
  /** Undefined for a type that the file does not describe. */
  readonly size: number | undefined;
  readonly alignment: number;
}

export interface Pointer {
  readonly kind: 'pointer';
  readonly sigil: '*' | '&' | '&&';
  readonly target: Type;
  /** The class, for a pointer to a member. */
  readonly owner?: Type;
  readonly size: number;
  readonly alignment: number;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  /** Undefined for `[]`. */
  readonly count: number | undefined;
  /** Where the file states it. */
  readonly size?: number;
  readonly alignment?: number;
}

export interface Qualified {
  readonly kind: 'qualified';
  readonly qualifier: string;
  readonly target: Type;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly result: Type;
  /** Without `this`. */
  readonly parameters: readonly Type[];
  readonly isVariadic: boolean;
  readonly isConst: boolean;
  /** Such as `__stdcall`. */
  readonly convention?: string;
  readonly owner?: Type;
}

interface Named {
  readonly id: string;
  /** With its namespaces and classes. */
  readonly name: ByteString;
  readonly isAnonymous: boolean;
  source(): SourceLine | undefined;
}

export interface SourceLine {
  readonly file: ByteString;
  /** From 1. */
  readonly line: number;
}

export interface Typedef extends Named {
  readonly kind: 'typedef';
  readonly target: Type;
  readonly alignment?: number;
}

export interface EnumType extends Named {
  readonly kind: 'enum';
  readonly underlying: Type;
  enumerators(): { readonly name: ByteString; readonly value: bigint }[];
}

export interface RecordType extends Named {
  readonly kind: 'record';
  readonly keyword: 'struct' | 'class' | 'union' | '__interface';
  /** 0 in a declaration. */
  readonly size: number;
  /** Itself, unless it is only a declaration. Undefined where the file never defines it. */
  definition(): RecordType | undefined;
  body(): RecordBody;
  /** Where its description lies, for errors. */
  place(): ErrorPlace;
}

export interface RecordBody {
  readonly abi: 'msvc' | 'itanium';
  readonly pointerSize: number;
  /** Where the file states one. */
  readonly alignment?: number;
  /** Whether the members of anonymous unions are listed as the record's own. */
  readonly isFlattened: boolean;
  /** Whether a bit field takes up all of the unit that it is stored in, as it does on Windows under either ABI. */
  readonly fillsUnits: boolean;
  /** The direct ones, in the order of their declaration. */
  readonly bases: readonly Base[];
  readonly members: readonly Member[];
  /** The offset of a vtable pointer that it does not share with a base. */
  readonly vptr?: number;
  /** The offset of MSVC's pointer to the offsets of virtual bases, which may be a base's. */
  readonly vbptr?: number;
  readonly methods: readonly Method[];
  statics(): Variable[];
  nestedTypes(): NamedType[];
}

export interface Base {
  readonly type: Type;
  readonly access: Access;
  /** Undefined for a virtual base, whose place neither format records. */
  readonly offset: number | undefined;
}

export interface Variable {
  readonly name: ByteString;
  readonly type: Type;
  readonly access: Access;
}

export interface Member extends Variable {
  readonly offset: number;
  /** For a bit field. It counts from the member's own offset. */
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
  /** Whether it is known to take the place of a base's function. */
  readonly overrides: boolean;
  readonly isGenerated: boolean;
  type(): Type;
}

export const VOID: Builtin = { kind: 'builtin', name: 'void', size: 0, alignment: 1 };
export const UNKNOWN_TYPE: Builtin = { kind: 'builtin', name: '<unknown type>', size: undefined, alignment: 1 };

export function isNamed(type: Type): type is NamedType {
  return type.kind === 'record' || type.kind === 'enum' || type.kind === 'typedef';
}

export function keywordOf(type: NamedType): string {
  return type.kind === 'record' ? type.keyword : type.kind;
}

/** Without typedefs and qualifiers. */
export function bare(type: Type): Exclude<Type, Typedef | Qualified> {
  while (type.kind === 'typedef' || type.kind === 'qualified') type = type.target;
  return type;
}

/** The definition of the struct, class or union that a type is or names. */
export function recordOf(type: Type): RecordType | undefined {
  const inner = bare(type);
  return inner.kind === 'record' ? inner.definition() : undefined;
}

/** What an array of any rank holds, and how many of that. Any other type is one of itself. */
export function elementsOf(type: Type): { element: ReturnType<typeof bare>; count: number } {
  let [element, count] = [bare(type), 1];
  for (; element.kind === 'array'; element = bare(element.element)) count *= element.count ?? 0;
  return { element, count };
}

/** Undefined where the file does not say. */
export function sizeOf(type: Type): number | undefined {
  for (let count = 1, inner = bare(type); ;) {
    if (inner.kind === 'enum') inner = bare(inner.underlying);
    else if (inner.kind === 'array' && inner.size === undefined) {
      count *= inner.count ?? 0;
      inner = bare(inner.element);
    } else {
      const size = inner.kind === 'record' ? inner.definition()?.size : inner.kind === 'function' ? 0 : inner.size;
      return size === undefined ? undefined : count * size;
    }
  }
}

/** `Inner<a::b>` for `space::Outer<c>::Inner<a::b>`. */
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

/** The largest power of two that divides a size. */
export function naturalAlignment(size: number): number {
  return size & -size & 0x7fffffff || 1;
}
