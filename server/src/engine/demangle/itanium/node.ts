import { INPUT_START, arena, arenaBuffer } from './arena';

/** Only what the printer or a later rule must tell apart has a kind. The rest is a `Sequence`. */
export const enum Kind {
  Text,
  /** A cell: `first` is the item and `second` the next cell. Printed with commas. */
  List,
  /** Cells as in `List`, printed with nothing between them. */
  Sequence,
  /** `first::second`. */
  NestedName,
  /** The entity `second` inside the function `first`. */
  LocalName,
  /** `first<second>`. */
  Template,
  /** The name `first`, followed by an ABI tag or a module. */
  Tagged,
  /** A lambda's type: the name `first` and the signature `second`. */
  Closure,
  /** An abbreviation such as `Ss`, which has its text. `first` is its class's name and `second` its full spelling. */
  SpecialSubstitution,
  /** The name of a module, which is the text `first`. */
  Module,
  /** The function named `first`, of the `Function` type `second`. */
  FunctionEncoding,
  /** The name `second`, declared with the type `first`. */
  Declaration,
  /** A phrase such as "vtable for ", then its subject `second`. */
  SpecialName,
  /** A template argument that is a pack of the list `first`. */
  ArgumentPack,
  /** `first`, once for each element of the `Pack` inside it. */
  PackExpansion,
  /** `first`, which has brackets of some sort around it. */
  Bracketed,
  /** An expression `first` whose operator begins with `>`. */
  Greater,
  /** What would come before a name declared with the type `first`. In some places LLVM prints no more. */
  LeftPart,
  /** The Objective-C type `first` with the protocol `second`. */
  Protocol,

  // The kinds from here on may have text on both sides of a declared name.

  /** `first` followed by the qualifiers `second`. */
  Qualified,
  Pointer,
  LvalueReference,
  RvalueReference,
  /** To a member of type `first` in the class `second`. */
  MemberPointer,
  /** Of `first`, with the bound `second`. */
  Array,
  /** Returns `first`. `second` is a cell that holds the parameters and, in place of a next cell, what follows them. */
  Function,
  /** A use of a parameter pack: whichever of the list `first` is being expanded. */
  Pack,
  /** A use of a template argument that comes later in the name. `first` is set once it has been read. */
  ForwardReference,
}

/** Every node has this one shape, which keeps the parser and the printer monomorphic. */
export interface Node {
  kind: Kind;
  /** The range of its text in the arena. A leaf always has one, and most other nodes get one when first printed. */
  start: number;
  end: number;
  first: Node;
  second: Node;
  /** An expression's `Precedence`, a pack's length, or a forward reference's index. */
  value: number;
}

export const UNPRINTED = -1;

/** Stands for a missing node, for empty text, and for the end of a list. */
export const NONE: Node = { kind: Kind.Text, start: 0, end: 0, first: null!, second: null!, value: 0 };
NONE.first = NONE.second = NONE;

export function node(kind: Kind, first: Node, second: Node): Node {
  return { kind, start: 0, end: UNPRINTED, first, second, value: 0 };
}

export function wrap(kind: Kind, first: Node): Node {
  return node(kind, first, NONE);
}

/** Makes a leaf whose text is a range of the arena. */
export function range(start: number, end: number): Node {
  return { kind: Kind.Text, start, end, first: NONE, second: NONE, value: 0 };
}

const words = new Map<string, Node>();
let wordsEnd = 0;

/** Interns a fixed word of the grammar. It is never freed, so it must not depend on the input. */
export function word(ascii: string): Node {
  let known = words.get(ascii);
  if (!known) {
    if (wordsEnd + ascii.length > INPUT_START) throw new Error('the fixed words have outgrown their region');
    known = range(wordsEnd, wordsEnd + ascii.length);
    for (let i = 0; i < ascii.length; i++) arena[wordsEnd++] = ascii.charCodeAt(i);
    words.set(ascii, known);
  }
  return known;
}

/** Makes a node for text that depends on the input, such as a number. */
export function computedText(ascii: string): Node {
  return chain(Kind.Sequence, [...ascii].map(word));
}

/** Joins words and nodes: text`sizeof (${type})`. */
export function text(strings: TemplateStringsArray, ...nodes: Node[]): Node {
  let rest = NONE;
  for (let i = nodes.length; i >= 0; i--) {
    if (strings[i] !== '') rest = node(Kind.Sequence, word(strings[i]), rest);
    if (i > 0) rest = node(Kind.Sequence, nodes[i - 1], rest);
  }
  return rest;
}

export function chain(kind: Kind.List | Kind.Sequence, items: readonly Node[]): Node {
  return items.reduceRight((rest, item) => node(kind, item, rest), NONE);
}

export function parenthesized(inner: Node): Node {
  return wrap(Kind.Bracketed, text`(${inner})`);
}

export function hasText(candidate: Node, ascii: string): boolean {
  return candidate.kind === Kind.Text && arenaBuffer.toString('latin1', candidate.start, candidate.end) === ascii;
}
