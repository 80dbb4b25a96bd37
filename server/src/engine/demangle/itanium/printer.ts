import { MAX_DEMANGLING_STEPS } from '../../bytes';
import { MAX_PRINT_DEPTH, reject } from '../rejection';
import { hasText, Kind, type Node, node, NONE, UNPRINTED, word, wrap } from './node';
import { OUTPUT_END, OUTPUT_START, arena, arenaView } from './arena';

const NO_PACK = -1;
/** From this length on, a call into the runtime beats a loop. */
const LONG_COPY = 160;

const ELLIPSIS = word('...');
const OBJC_ID = word('id');

/** Punctuation of one or two bytes, with the first in the low bits. */
const enum Punctuation {
  Space = 0x20,
  Ampersand = 0x26,
  Open = 0x28,
  Close = 0x29,
  Star = 0x2a,
  Less = 0x3c,
  Greater = 0x3e,
  OpenBracket = 0x5b,
  CloseBracket = 0x5d,
  Ampersands = 0x2626,
  CommaSpace = 0x202c,
  Scope = 0x3a3a,
}

/** LLVM puts `a > b` in parentheses everywhere but in the last of these. */
const enum Nesting {
  None,
  TemplateArguments,
  BracketsInTemplateArguments,
}

/** Prints trees into the arena. A node keeps the range that it was printed to, so printing it again is a copy. */
export class ItaniumPrinter {
  end = OUTPUT_START;
  private nesting = Nesting.None;
  private packIndex = 0;
  private packLength = NO_PACK;
  /** Counts uses of the three fields above. A node whose text depends on them does not keep its range. */
  private contextUses = 0;
  /** Above zero while printing text that is discarded if the pack turns out to be empty. */
  private tentative = 0;
  private depth = 0;
  private steps = 0;

  print(node: Node): void {
    const start = this.end;
    if (node.end !== UNPRINTED) {
      const view = arenaView;
      const { end } = node;
      let from = node.start;
      if ((this.end = start + end - from) > OUTPUT_END) reject();
      if (end - from >= LONG_COPY) arena.copyWithin(start, from, end);
      else for (let to = start; from < end; from += 4, to += 4) view.setInt32(to, view.getInt32(from, true), true);
      return;
    }

    const { kind, first, second } = node;
    const { contextUses } = this;
    this.enter();
    if (kind === Kind.NestedName || kind === Kind.LocalName) {
      this.print(first);
      this.put(Punctuation.Scope);
      this.print(second);
    } else if (kind === Kind.Template) {
      const outer = this.nesting;
      this.print(first);
      this.put(Punctuation.Less);
      if (outer === Nesting.None) this.nesting = Nesting.TemplateArguments;
      this.list(second);
      this.nesting = outer;
      this.put(Punctuation.Greater);
    } else if (kind === Kind.Sequence) {
      for (let cell = node; cell !== NONE; cell = cell.second) this.print(cell.first);
    } else if (kind >= Kind.Qualified && kind <= Kind.RvalueReference && first.kind < Kind.Protocol) {
      // The usual declarator, such as `T const` or `T&`, has nothing after the name.
      this.print(first);
      if (kind === Kind.Qualified) this.print(second);
      else this.put(sigilOf(kind));
    } else if (kind < Kind.Qualified) {
      this.printOther(node);
    } else if (this.printLeft(node)) {
      this.printRight(node);
    }
    this.depth--;
    if (contextUses === this.contextUses && this.tentative === 0) {
      node.start = start;
      node.end = this.end;
    }
  }

  private put(punctuation: Punctuation): void {
    const at = this.end;
    if (at >= OUTPUT_END) reject();
    arenaView.setUint16(at, punctuation, true);
    this.end = at + (punctuation > 0xff ? 2 : 1);
  }

  private enter(): void {
    if (++this.depth > MAX_PRINT_DEPTH || ++this.steps > MAX_DEMANGLING_STEPS) reject();
  }

  private printOther(composite: Node): void {
    const { first, second } = composite;
    switch (composite.kind) {
      case Kind.List:
        return this.list(composite);
      case Kind.FunctionEncoding:
        if (second.first === NONE) this.print(first);
        else this.declare(second.first, first);
        return this.afterFunctionName(second);
      case Kind.Declaration:
        this.declare(first, second);
        return this.printRight(first);
      case Kind.PackExpansion:
        return this.expand(first);
      case Kind.Bracketed:
        return this.bracketed(first);
      case Kind.Greater:
        this.contextUses++;
        return this.nesting === Nesting.BracketsInTemplateArguments ? this.print(first) : this.parenthesized(first);
      case Kind.LeftPart:
        return void this.printLeft(first);
      case Kind.Protocol:
        return this.print(node(Kind.Template, first, wrap(Kind.List, second)));
      default:
        this.print(first);
        return this.print(second);
    }
  }

  private bracketed(inner: Node): void {
    const outer = this.nesting;
    if (outer === Nesting.TemplateArguments) this.nesting = Nesting.BracketsInTemplateArguments;
    this.print(inner);
    this.nesting = outer;
  }

  private parenthesized(inner: Node): void {
    this.put(Punctuation.Open);
    this.bracketed(inner);
    this.put(Punctuation.Close);
  }

  /** An empty pack has no text, and takes no comma. */
  private list(items: Node): void {
    const start = this.end;
    for (let cell = items; cell !== NONE; cell = cell.second) {
      const beforeComma = this.end;
      if (beforeComma > start) this.put(Punctuation.CommaSpace);
      const afterComma = this.end;
      this.print(cell.first);
      if (this.end === afterComma) this.end = beforeComma;
      this.steps++;
    }
  }

  /** Printing the pattern once finds the pack in it, and so the number of elements. */
  private expand(pattern: Node): void {
    const { end: start, packIndex, packLength } = this;
    this.packIndex = 0;
    this.packLength = NO_PACK;
    this.tentative++;
    this.print(pattern);
    this.tentative--;
    if (this.packLength === NO_PACK) this.print(ELLIPSIS);
    else if (this.packLength === 0) this.end = start;
    while (++this.packIndex < this.packLength) {
      this.put(Punctuation.CommaSpace);
      this.print(pattern);
    }
    this.packIndex = packIndex;
    this.packLength = packLength;
  }

  /** Returns what a pack or a forward reference stands for here. Any other node stands for itself. */
  private resolve(node: Node): Node {
    while (node.kind >= Kind.Pack) {
      if ((this.steps += this.packIndex + 1) > MAX_DEMANGLING_STEPS) reject();
      let cell = node;
      if (node.kind === Kind.Pack) {
        this.contextUses++;
        if (this.packLength === NO_PACK) this.packLength = node.value;
        cell = node.first;
        for (let i = 0; i < this.packIndex; i++) cell = cell.second;
      }
      node = cell.first;
    }
    return node;
  }

  private unqualifiedKind(type: Node): Kind {
    for (type = this.resolve(type); type.kind === Kind.Qualified;) type = this.resolve(type.first);
    return type.kind;
  }

  /** References to references collapse, and are rvalue references only if all of them are. */
  private innermostReference(reference: Node): Node {
    let kind = reference.kind;
    for (let target; isReference((target = this.resolve(reference.first))); reference = target) {
      if (target.kind === Kind.LvalueReference) kind = target.kind;
      if (++this.steps > MAX_DEMANGLING_STEPS) reject();
    }
    return kind === reference.kind ? reference : wrap(kind, reference.first);
  }

  private declare(type: Node, name: Node): void {
    if (!this.printLeft(type)) this.put(Punctuation.Space);
    this.print(name);
  }

  /** Prints the part of a type that comes before a declared name. Returns whether there is a part after it. */
  private printLeft(type: Node): boolean {
    if (type.kind >= Kind.Pack) type = this.resolve(type);
    if (type.kind < Kind.Qualified) {
      this.print(type);
      return false;
    }
    this.enter();
    if (isReference(type)) type = this.innermostReference(type);
    const { kind, first, second } = type;
    if (kind === Kind.Pointer && first.kind === Kind.Protocol && hasText(first.first, 'objc_object')) {
      this.print(node(Kind.Protocol, OBJC_ID, first.second));
      this.depth--;
      return false;
    }
    const continues = this.printLeft(first);
    this.depth--;
    if (kind === Kind.Array) return true;
    if (kind === Kind.Function || kind === Kind.Qualified) {
      if (kind === Kind.Function) this.put(Punctuation.Space);
      else this.print(second);
      return continues || kind === Kind.Function;
    }
    const target = continues ? this.unqualifiedKind(first) : Kind.Text;
    if (kind === Kind.MemberPointer) {
      this.put(needsParentheses(target) ? Punctuation.Open : Punctuation.Space);
      this.print(second);
      this.put(Punctuation.Scope);
      this.put(Punctuation.Star);
    } else {
      if (target === Kind.Array) this.put(Punctuation.Space);
      if (needsParentheses(target)) this.put(Punctuation.Open);
      this.put(sigilOf(kind));
    }
    return continues;
  }

  private printRight(type: Node): void {
    type = this.resolve(type);
    if (type.kind < Kind.Qualified) return;
    this.enter();
    if (isReference(type)) type = this.innermostReference(type);
    if (type.kind === Kind.Function) {
      this.afterFunctionName(type);
    } else {
      if (type.kind === Kind.Array) this.bound(type.second);
      else if (type.kind !== Kind.Qualified && needsParentheses(this.unqualifiedKind(type.first)))
        this.put(Punctuation.Close);
      this.printRight(type.first);
    }
    this.depth--;
  }

  private afterFunctionName({ first: result, second: rest }: Node): void {
    this.parenthesized(rest.first);
    if (result.kind >= Kind.Qualified) this.printRight(result);
    this.print(rest.second);
  }

  private bound(bound: Node): void {
    if (arena[this.end - 1] !== Punctuation.CloseBracket) this.put(Punctuation.Space);
    this.put(Punctuation.OpenBracket);
    this.print(bound);
    this.put(Punctuation.CloseBracket);
  }
}

function isReference({ kind }: Node): boolean {
  return kind === Kind.LvalueReference || kind === Kind.RvalueReference;
}

function needsParentheses(target: Kind): boolean {
  return target === Kind.Array || target === Kind.Function;
}

function sigilOf(kind: Kind): Punctuation {
  return kind === Kind.Pointer
    ? Punctuation.Star
    : kind === Kind.LvalueReference
      ? Punctuation.Ampersand
      : Punctuation.Ampersands;
}
