/** A string is fixed text. */
export type Node = string | Branch;

export interface Branch {
  readonly kind: Kind;
  /** What the kind's comment names, in that order. */
  readonly parts: readonly Node[];
}

export type Kind =
  /** Its parts, one after another. */
  | 'sequence'
  /** The same, for what needs no parentheses as an operand. */
  | 'simple'
  /** Items with commas between them. As a template argument, it is a pack. */
  | 'list'
  /** An expression that gets parentheses unless it is simple. */
  | 'operand'
  /** The scope and the member. */
  | 'member'
  /** The enclosing function and the entity. */
  | 'local'
  /** The name and the list of arguments. */
  | 'template'
  /** The index of a template parameter, in decimal. */
  | 'parameter'
  /** The pattern. */
  | 'expansion'
  /** An operand, for which the size of its pack is printed. */
  | 'pack size'
  /** A fold expression, in which a parameter stands for its whole pack. */
  | 'fold'
  /** The list of a lambda's parameters, where a template parameter is an `auto`. */
  | 'lambda'
  /** The name of a constructor or a destructor. */
  | 'structor'
  /** The type that an operator converts to. */
  | 'conversion'
  /** The name and its function type. */
  | 'encoding'
  /** The result or '', the list of parameters, and the qualifiers. */
  | 'function'
  /** The element type and the dimension. */
  | 'array'
  /** The member's type and the class. */
  | 'member pointer'
  /** A type, and the text that follows it. */
  | 'pointer'
  | 'reference'
  | 'qualified';

export function node(kind: Kind, ...parts: Node[]): Branch {
  return { kind, parts };
}

export function sequence(...parts: Node[]): Branch {
  return { kind: 'sequence', parts };
}

export function is<Wanted extends Kind>(item: Node, kind: Wanted): item is Branch & { kind: Wanted } {
  return typeof item !== 'string' && item.kind === kind;
}

/** Returns the entity that a name is of, without the functions to which it is local. */
export function innermost(name: Node): Node {
  return is(name, 'local') ? innermost(name.parts[1]) : name;
}
