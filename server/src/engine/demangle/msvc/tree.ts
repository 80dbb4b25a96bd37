/** What to leave out, as llvm-undname's `--no-...` options do. */
export interface MsvcOptions {
  readonly noAccessSpecifier?: boolean;
  readonly noCallingConvention?: boolean;
  readonly noReturnType?: boolean;
  /** `static`, `virtual` and `extern "C"`. */
  readonly noMemberType?: boolean;
  readonly noVariableType?: boolean;
}

/** An array is printed as its items, with nothing between them. */
export type Printable = string | Identifier | MsvcType | MsvcSymbol | readonly Printable[];

export interface Identifier {
  readonly kind: 'identifier';
  /** Constructors, destructors and conversions get the rest of their spelling from the symbol around them. */
  readonly role?: 'constructor' | 'destructor' | 'conversion';
  readonly spelling: Printable;
  readonly templateArguments?: readonly Printable[];
  /** The type that a conversion yields. */
  target?: MsvcType;
  /** For the scope of a local name, the function that it is in. */
  readonly enclosing?: MsvcSymbol;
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

export type MsvcType = NamedType | PointerType | ArrayType | FunctionType;

export interface NamedType {
  /** A placeholder, such as `<auto>`, is shown without its qualifiers. */
  readonly kind: 'named' | 'placeholder';
  readonly name: Printable;
  qualifiers: Qualifier;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly sigil: string;
  readonly target: MsvcType;
  /** The class, for a pointer to a member. */
  readonly owner?: QualifiedName;
  readonly authentication: string;
  qualifiers: Qualifier;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: MsvcType;
  readonly bounds: string;
  qualifiers: Qualifier;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly convention: string;
  readonly result: MsvcType | undefined;
  readonly parameters: readonly Printable[];
  /** `noexcept` and the reference qualifier. */
  readonly suffix: string;
  qualifiers: Qualifier;
}

export interface MsvcSymbol {
  readonly kind: 'declaration';
  readonly name: QualifiedName;
  readonly isVariable?: boolean;
  readonly type?: MsvcType;
  /** Printed first, whatever the options. */
  readonly prefix?: string;
  readonly access?: string;
  readonly memberType?: string;
  /** The calling convention of a function that has no `type`. */
  readonly convention?: string;
  /** Printed directly after the name. */
  readonly suffix?: Printable;
}

export function identifier(spelling: Printable): Identifier {
  return { kind: 'identifier', spelling };
}

export function qualified(name: QualifiedName): Printable {
  return name.flatMap((part, index) => (index === 0 ? [part] : ['::', part]));
}
