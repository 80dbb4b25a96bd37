import { MAX_DEPTH, MAX_STEPS, reject } from '../limits';
import { Char } from './char';
import { hasText, Kind, type Node, node, NONE, UNPRINTED, word, wrap } from './node';
import { OUTPUT_END, OUTPUT_START, workspace, workspaceView } from './workspace';

const NO_PACK = -1;
/** From this length on, a call into the runtime beats a loop. */
const LONG_COPY = 160;

const SCOPE = word('::');
const COMMA = word(', ');
const SPACE = word(' ');
const OPEN = word('(');
const SPACE_OPEN = word(' (');
const CLOSE = word(')');
const LESS = word('<');
const GREATER = word('>');
const OPEN_BRACKET = word('[');
const CLOSE_BRACKET = word(']');
const STAR = word('*');
const MEMBER_STAR = word('::*');
const AMPERSAND = word('&');
const AMPERSANDS = word('&&');
const ELLIPSIS = word('...');
const OBJC_ID = word('id');

/** Prints trees into the workspace. A node keeps the range that it was printed to, so printing it again is a copy. */
export class Printer {
  end = OUTPUT_START;
  private inTemplateArguments = false;
  private packIndex = 0;
  private packLength = NO_PACK;
  /** Counts uses of the three fields above. A node whose text depends on them does not keep its range. */
  private contextUses = 0;
  /** Above zero while printing what an empty pack would take back. */
  private tentative = 0;
  private depth = 0;
  private steps = 0;

  print(node: Node): void {
    if (node.end !== UNPRINTED) this.copy(node);
    else this.compose(node);
  }

  private copy({ start, end }: Node): void {
    let to = this.end;
    if ((this.end = to + end - start) > OUTPUT_END) reject();
    if (end - start >= LONG_COPY) return void workspace.copyWithin(to, start, end);
    const view = workspaceView;
    for (let from = start; from < end; from += 4, to += 4) view.setInt32(to, view.getInt32(from, true), true);
  }

  private enter(): void {
    if (++this.depth > MAX_DEPTH || ++this.steps > MAX_STEPS) reject();
  }

  private compose(node: Node): void {
    const { end: start, contextUses } = this;
    const { kind, first, second } = node;
    if (kind >= Kind.Qualified) {
      if (this.left(node)) this.right(node);
      return;
    }
    this.enter();
    if (kind === Kind.Scoped || kind === Kind.Local) {
      this.print(first);
      this.copy(SCOPE);
      this.print(second);
    } else if (kind === Kind.Template) {
      this.print(first);
      this.enclosed(LESS, second, GREATER);
    } else if (kind === Kind.Sequence) {
      for (let cell = node; cell !== NONE; cell = cell.second) this.print(cell.first);
    } else {
      this.composeOther(node);
    }
    this.depth--;
    if (contextUses === this.contextUses && this.tentative === 0) {
      node.start = start;
      node.end = this.end;
    }
  }

  private composeOther(node: Node): void {
    const { first, second } = node;
    switch (node.kind) {
      case Kind.List:
        return this.list(node);
      case Kind.Encoding:
        if (second.first === NONE) this.print(first);
        else this.declare(second.first, first);
        return this.afterFunctionName(second);
      case Kind.Declaration:
        this.declare(first, second);
        return this.right(first);
      case Kind.Expansion:
        return this.expand(first);
      case Kind.Bracketed: {
        const outer = this.inTemplateArguments;
        this.inTemplateArguments = false;
        this.print(first);
        this.inTemplateArguments = outer;
        return;
      }
      case Kind.Greater:
        this.contextUses++;
        if (!this.inTemplateArguments) return this.print(first);
        return this.enclosed(OPEN, wrap(Kind.List, first), CLOSE);
      case Kind.Protocol:
        this.print(first);
        return this.enclosed(LESS, wrap(Kind.List, second), GREATER);
      default:
        this.print(first);
        return this.print(second);
    }
  }

  private enclosed(open: Node, items: Node, close: Node): void {
    const outer = this.inTemplateArguments;
    this.inTemplateArguments = open === LESS;
    this.copy(open);
    this.list(items);
    this.copy(close);
    this.inTemplateArguments = outer;
  }

  /** An empty pack has no text, and takes no comma. */
  private list(items: Node): void {
    const start = this.end;
    for (let cell = items; cell !== NONE; cell = cell.second) {
      const beforeComma = this.end;
      if (beforeComma > start) this.copy(COMMA);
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
    if (this.packLength === NO_PACK) this.copy(ELLIPSIS);
    else if (this.packLength === 0) this.end = start;
    while (++this.packIndex < this.packLength) {
      this.copy(COMMA);
      this.print(pattern);
    }
    this.packIndex = packIndex;
    this.packLength = packLength;
  }

  /** What a pack or a forward reference stands for here. Any other node stands for itself. */
  private resolve(node: Node): Node {
    while (node.kind >= Kind.Pack) {
      if ((this.steps += this.packIndex + 1) > MAX_STEPS) reject();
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
      if (++this.steps > MAX_STEPS) reject();
    }
    return kind === reference.kind ? reference : wrap(kind, reference.first);
  }

  private declare(type: Node, name: Node): void {
    if (!this.left(type)) this.copy(SPACE);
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
      this.print(kind === Kind.Function ? SPACE : second);
      return continues || kind === Kind.Function;
    }
    const target = continues ? this.shapeOf(first) : Kind.Text;
    if (kind === Kind.MemberPointer) {
      this.copy(needsParentheses(target) ? OPEN : SPACE);
      this.print(second);
      this.copy(MEMBER_STAR);
    } else {
      if (needsParentheses(target)) this.copy(target === Kind.Array ? SPACE_OPEN : OPEN);
      this.copy(kind === Kind.Pointer ? STAR : kind === Kind.LvalueReference ? AMPERSAND : AMPERSANDS);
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
      else if (type.kind !== Kind.Qualified && needsParentheses(this.shapeOf(type.first))) this.copy(CLOSE);
      this.right(type.first);
    }
    this.depth--;
  }

  private afterFunctionName({ first: result, second: rest }: Node): void {
    this.enclosed(OPEN, rest.first, CLOSE);
    if (result.kind >= Kind.Qualified) this.right(result);
    this.print(rest.second);
  }

  private bound(bound: Node): void {
    if (workspace[this.end - 1] !== Char.CloseBracket) this.copy(SPACE);
    this.copy(OPEN_BRACKET);
    this.print(bound);
    this.copy(CLOSE_BRACKET);
  }
}

function isReference({ kind }: Node): boolean {
  return kind === Kind.LvalueReference || kind === Kind.RvalueReference;
}

function needsParentheses(target: Kind): boolean {
  return target === Kind.Array || target === Kind.Function;
}
