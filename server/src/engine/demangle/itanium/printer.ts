import { MAX_DEMANGLING_STEPS } from '../../bytes/limits';
import { MAX_PRINT_DEPTH, reject } from '../rejection';
import { hasText, Kind, type Node, node, NONE, UNPRINTED, word, wrap } from './node';
import { OUTPUT_END, OUTPUT_START, workspace, workspaceView } from './workspace';

const NO_PACK = -1;
/** From this length on, a call into the runtime beats a loop. */
const LONG_COPY = 160;

const ELLIPSIS = word('...');
const OBJC_ID = word('id');

/** Punctuation of one or two bytes, with the first in the low bits. */
const enum Mark {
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

/** Prints trees into the workspace. A node keeps the range that it was printed to, so printing it again is a copy. */
export class Printer {
  end = OUTPUT_START;
  private nesting = Nesting.None;
  private packIndex = 0;
  private packLength = NO_PACK;
  /** Counts uses of the three fields above. A node whose text depends on them does not keep its range. */
  private contextUses = 0;
  /** Above zero while printing what an empty pack would take back. */
  private tentative = 0;
  private depth = 0;
  private steps = 0;

  print(node: Node): void {
    const start = this.end;
    if (node.end !== UNPRINTED) {
      const view = workspaceView;
      const { end } = node;
      let from = node.start;
      if ((this.end = start + end - from) > OUTPUT_END) reject();
      if (end - from >= LONG_COPY) workspace.copyWithin(start, from, end);
      else for (let to = start; from < end; from += 4, to += 4) view.setInt32(to, view.getInt32(from, true), true);
      return;
    }

    const { kind, first, second } = node;
    const { contextUses } = this;
    this.enter();
    if (kind === Kind.Scoped || kind === Kind.Local) {
      this.print(first);
      this.put(Mark.Scope);
      this.print(second);
    } else if (kind === Kind.Template) {
      const outer = this.nesting;
      this.print(first);
      this.put(Mark.Less);
      if (outer === Nesting.None) this.nesting = Nesting.TemplateArguments;
      this.list(second);
      this.nesting = outer;
      this.put(Mark.Greater);
    } else if (kind === Kind.Sequence) {
      for (let cell = node; cell !== NONE; cell = cell.second) this.print(cell.first);
    } else if (kind >= Kind.Qualified && kind <= Kind.RvalueReference && first.kind < Kind.Protocol) {
      // The usual declarator, such as `T const` or `T&`, has nothing after the name.
      this.print(first);
      if (kind === Kind.Qualified) this.print(second);
      else this.put(sigilOf(kind));
    } else if (kind < Kind.Qualified) {
      this.composeOther(node);
    } else if (this.left(node)) {
      this.right(node);
    }
    this.depth--;
    if (contextUses === this.contextUses && this.tentative === 0) {
      node.start = start;
      node.end = this.end;
    }
  }

  private put(mark: Mark): void {
    const at = this.end;
    if (at >= OUTPUT_END) reject();
    workspaceView.setUint16(at, mark, true);
    this.end = at + (mark > 0xff ? 2 : 1);
  }

  private enter(): void {
    if (++this.depth > MAX_PRINT_DEPTH || ++this.steps > MAX_DEMANGLING_STEPS) reject();
  }

  private composeOther(composite: Node): void {
    const { first, second } = composite;
    switch (composite.kind) {
      case Kind.List:
        return this.list(composite);
      case Kind.Encoding:
        if (second.first === NONE) this.print(first);
        else this.declare(second.first, first);
        return this.afterFunctionName(second);
      case Kind.Declaration:
        this.declare(first, second);
        return this.right(first);
      case Kind.Expansion:
        return this.expand(first);
      case Kind.Bracketed:
        return this.bracketed(first);
      case Kind.Greater:
        this.contextUses++;
        return this.nesting === Nesting.BracketsInTemplateArguments ? this.print(first) : this.parenthesized(first);
      case Kind.LeftPart:
        return void this.left(first);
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
    this.put(Mark.Open);
    this.bracketed(inner);
    this.put(Mark.Close);
  }

  /** An empty pack has no text, and takes no comma. */
  private list(items: Node): void {
    const start = this.end;
    for (let cell = items; cell !== NONE; cell = cell.second) {
      const beforeComma = this.end;
      if (beforeComma > start) this.put(Mark.CommaSpace);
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
      this.put(Mark.CommaSpace);
      this.print(pattern);
    }
    this.packIndex = packIndex;
    this.packLength = packLength;
  }

  /** What a pack or a forward reference stands for here. Any other node stands for itself. */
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

  /** The kind of a type, whatever its qualifiers. */
  private shapeOf(type: Node): Kind {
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
    if (!this.left(type)) this.put(Mark.Space);
    this.print(name);
  }

  /** Prints the part of a type that comes before a declared name. Returns whether there is a part after it. */
  private left(type: Node): boolean {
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
    const continues = this.left(first);
    this.depth--;
    if (kind === Kind.Array) return true;
    if (kind === Kind.Function || kind === Kind.Qualified) {
      if (kind === Kind.Function) this.put(Mark.Space);
      else this.print(second);
      return continues || kind === Kind.Function;
    }
    const target = continues ? this.shapeOf(first) : Kind.Text;
    if (kind === Kind.MemberPointer) {
      this.put(needsParentheses(target) ? Mark.Open : Mark.Space);
      this.print(second);
      this.put(Mark.Scope);
      this.put(Mark.Star);
    } else {
      if (target === Kind.Array) this.put(Mark.Space);
      if (needsParentheses(target)) this.put(Mark.Open);
      this.put(sigilOf(kind));
    }
    return continues;
  }

  private right(type: Node): void {
    type = this.resolve(type);
    if (type.kind < Kind.Qualified) return;
    this.enter();
    if (isReference(type)) type = this.innermostReference(type);
    if (type.kind === Kind.Function) {
      this.afterFunctionName(type);
    } else {
      if (type.kind === Kind.Array) this.bound(type.second);
      else if (type.kind !== Kind.Qualified && needsParentheses(this.shapeOf(type.first))) this.put(Mark.Close);
      this.right(type.first);
    }
    this.depth--;
  }

  private afterFunctionName({ first: result, second: rest }: Node): void {
    this.parenthesized(rest.first);
    if (result.kind >= Kind.Qualified) this.right(result);
    this.print(rest.second);
  }

  private bound(bound: Node): void {
    if (workspace[this.end - 1] !== Mark.CloseBracket) this.put(Mark.Space);
    this.put(Mark.OpenBracket);
    this.print(bound);
    this.put(Mark.CloseBracket);
  }
}

function isReference({ kind }: Node): boolean {
  return kind === Kind.LvalueReference || kind === Kind.RvalueReference;
}

function needsParentheses(target: Kind): boolean {
  return target === Kind.Array || target === Kind.Function;
}

function sigilOf(kind: Kind): Mark {
  return kind === Kind.Pointer ? Mark.Star : kind === Kind.LvalueReference ? Mark.Ampersand : Mark.Ampersands;
}
