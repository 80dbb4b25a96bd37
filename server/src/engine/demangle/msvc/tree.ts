/** What to leave out, as llvm-undname's `--no-...` options do. */
export interface MsvcOptions {
  readonly noAccessSpecifier?: boolean;
  readonly noCallingConvention?: boolean;
  readonly noReturnType?: boolean;
  /** `static`, `virtual` and `extern "C"`. */
  readonly noMemberType?: boolean;
  readonly noVariableType?: boolean;
}

/** Anything printable. An array is its items with nothing between them. */
export type Text = string | Identifier | Type | Declaration | readonly Text[];

export interface Identifier {
  readonly kind: 'identifier';
  /** Constructors, destructors and conversions get the rest of their spelling from the symbol around them. */
  readonly role?: 'constructor' | 'destructor' | 'conversion';
  readonly spelling: Text;
  readonly templateArguments?: readonly Text[];
  /** The type that a conversion yields. */
  target?: Type;
  /** For the scope of a local name, the function that it is in. */
  readonly enclosing?: Declaration;
}

/** From the outermost scope to the name itself. */
export type QualifiedName = Identifier[];

export const enum Qualifier {
  None = 0,
  Const = 1,
  Volatile = 2,
  Restrict = 4,
  Unaligned = 8,
}

export type Type = NamedType | PointerType | ArrayType | FunctionType;

export interface NamedType {
  /** A placeholder, such as `<auto>`, is shown without its qualifiers. */
  readonly kind: 'named' | 'placeholder';
  readonly name: Text;
  qualifiers: Qualifier;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly sigil: string;
  readonly target: Type;
  /** The class, for a pointer to a member. */
  readonly owner?: QualifiedName;
  readonly authentication: string;
  qualifiers: Qualifier;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  readonly bounds: string;
  qualifiers: Qualifier;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly convention: string;
  readonly result: Type | undefined;
  readonly parameters: readonly Text[];
  /** `noexcept` and the reference qualifier. */
  readonly suffix: string;
  qualifiers: Qualifier;
}

/** A whole symbol. */
export interface Declaration {
  readonly kind: 'declaration';
  readonly name: QualifiedName;
  readonly isVariable?: boolean;
  readonly type?: Type;
  /** Always shown, before all else. */
  readonly prefix?: string;
  readonly access?: string;
  readonly memberType?: string;
  /** For a function without a type. */
  readonly convention?: string;
  /** Directly after the name. */
  readonly suffix?: Text;
}

export function identifier(spelling: Text): Identifier {
  return { kind: 'identifier', spelling };
}

export function qualified(name: QualifiedName): Text {
  return name.flatMap((part, index) => (index === 0 ? [part] : ['::', part]));
}
