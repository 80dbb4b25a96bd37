import { MAX_DEMANGLING_STEPS, MAX_MANGLING_DEPTH } from '../../bytes';
import { reject, withinLimit } from '../rejection';
import { type Branch, innermost, is, type Node } from './tree';

/** The template arguments that parameters refer to, innermost first. */
interface Scope {
  readonly args: readonly Node[];
  readonly outer: Scope | undefined;
}

/** What is still to be printed around a type, from the inside out: `*`, `const`, `[3]`, `(int)`, or at last a name. */
interface Declarator {
  readonly item: Branch;
  readonly scope: Scope | undefined;
  readonly next: Declarator | undefined;
}

const WHOLE_PACK = -1;

export class GnuPrinter {
  private text = '';
  /** The last character written. Taking back the comma before an empty pack leaves it a space, as it does in GNU's. */
  private last = '';
  private scope: Scope | undefined;
  private currentTemplate: Branch | undefined;
  private packIndex = 0;
  private lambdaDepth = 0;
  private steps = 0;
  /** The nodes that are being printed. */
  private readonly path: Branch[] = [];
  /** A parameter under a reference keeps the scope in which it was first printed, when a substitution repeats it. */
  private readonly firstScopes = new Map<Branch, Scope | undefined>();

  textOf(symbol: Node): string {
    this.print(symbol);
    return this.text;
  }

  private write(text: string): void {
    if (text === '') return;
    this.text = withinLimit(this.text + text);
    this.last = text[text.length - 1];
  }

  private print(item: Node, around?: Declarator): void {
    if (typeof item === 'string') {
      this.write(item);
      return this.printDeclarators(around, false);
    }
    if (this.path.push(item) > MAX_MANGLING_DEPTH || ++this.steps > MAX_DEMANGLING_STEPS) reject();
    const { scope } = this;
    if (!this.printComposedType(item, around)) {
      this.printPlain(item);
      this.printDeclarators(around, false);
    }
    this.scope = scope;
    this.path.pop();
  }

  /** Returns false if the item is not a type that wraps another. It may leave `scope` changed. */
  private printComposedType(item: Branch, next: Declarator | undefined): boolean {
    const { scope } = this;
    const [inner] = item.parts;
    switch (item.kind) {
      case 'parameter':
        if (this.lambdaDepth > 0) return false;
        this.printArgument(item, next);
        return true;
      case 'reference':
        this.printReference(item, next);
        return true;
      case 'qualified':
        this.print(inner, repeatsQualifier(item, next) ? next : { item, scope, next });
        return true;
      case 'array':
        this.print(inner, qualifiersFirst(item, scope, next));
        return true;
      case 'function':
        if (inner === '') this.printDeclarators({ item, scope, next }, true);
        else this.print(inner, { item, scope, next });
        return true;
      case 'pointer':
      case 'member pointer':
        this.print(inner, { item, scope, next });
        return true;
      default:
        return false;
    }
  }

  private printPlain(item: Branch): void {
    const { parts } = item;
    const [first, second] = parts;
    switch (item.kind) {
      case 'list':
        return this.printList(parts);
      case 'operand':
        return this.printOperand(first);
      case 'member':
      case 'local':
        return this.printAll(first, '::', second);
      case 'template':
        return this.printTemplate(item);
      case 'parameter':
        return this.write(`auto:${Number(first) + 1}`);
      case 'expansion':
        return this.printExpansion(first);
      case 'pack size': {
        const sizes = parts.map((part) => (is(part, 'expansion') ? (this.packIn(part.parts[0])?.length ?? 0) : 1));
        return this.write(String(sizes.reduce((sum, size) => sum + size, 0)));
      }
      case 'fold': {
        const { packIndex } = this;
        this.packIndex = WHOLE_PACK;
        this.printAll(...parts);
        this.packIndex = packIndex;
        return;
      }
      case 'lambda':
        this.lambdaDepth++;
        this.print(first);
        this.lambdaDepth--;
        return;
      case 'conversion':
        return this.printConversion(first);
      case 'encoding': {
        const name = { item, scope: this.scope, next: undefined };
        return this.printInTemplate(innermost(first), () => this.print(second, name));
      }
      default:
        return this.printAll(...parts);
    }
  }

  private printAll(...items: Node[]): void {
    for (const item of items) this.print(item);
  }

  private printInTemplate(name: Node | undefined, print: () => void): void {
    const outer = this.scope;
    if (name && is(name, 'template') && is(name.parts[1], 'list')) this.scope = { args: name.parts[1].parts, outer };
    print();
    this.scope = outer;
  }

  /** Only the commas before empty packs at the end are taken back. */
  private printList(items: readonly Node[]): void {
    let end = this.text.length;
    items.forEach((item, index) => {
      if (index > 0) this.write(', ');
      const start = this.text.length;
      this.print(item);
      if (this.text.length > start) end = this.text.length;
    });
    if (end < this.text.length) this.text = this.text.slice(0, end);
  }

  private printOperand(operand: Node): void {
    if (is(operand, 'simple') || is(operand, 'member')) this.print(operand);
    else this.printAll('(', operand, ')');
  }

  private printTemplate(item: Branch): void {
    const outer = this.currentTemplate;
    this.currentTemplate = item;
    this.print(item.parts[0]);
    this.printArguments(item.parts[1]);
    this.currentTemplate = outer;
  }

  private printArguments(list: Node): void {
    this.printAll(this.last === '<' ? ' <' : '<', list);
    this.write(this.last === '>' ? ' >' : '>');
  }

  /** GNU cannot see the operator's parameters in the arguments of its type, and so leaves most such names mangled. */
  private printConversion(target: Node): void {
    const [name, list] = is(target, 'template') ? target.parts : [target];
    this.printInTemplate(this.currentTemplate, () => this.printAll('operator ', name));
    if (list) this.printArguments(list);
  }

  private printExpansion(pattern: Node): void {
    const pack = this.packIn(pattern);
    if (!pack) {
      this.printOperand(pattern);
      return this.write('...');
    }
    for (let index = 0; index < pack.length; index++) {
      this.packIndex = index;
      this.printAll(index > 0 ? ', ' : '', pattern);
    }
  }

  /** Returns the items of the first pack that a pattern names. */
  private packIn(pattern: Node): readonly Node[] | undefined {
    if (typeof pattern === 'string' || pattern.kind === 'expansion' || pattern.kind === 'lambda') return undefined;
    if (++this.steps > MAX_DEMANGLING_STEPS) reject();
    if (pattern.kind === 'parameter') {
      const argument = (this.scope ?? reject()).args[Number(pattern.parts[0])];
      return argument && is(argument, 'list') ? argument.parts : undefined;
    }
    for (const part of pattern.parts) {
      const pack = this.packIn(part);
      if (pack) return pack;
    }
    return undefined;
  }

  private argumentOf(parameter: Branch): Node {
    const argument = this.scope?.args[Number(parameter.parts[0])] ?? reject();
    if (!is(argument, 'list') || this.packIndex === WHOLE_PACK) return argument;
    return argument.parts[this.packIndex] ?? reject();
  }

  /** An argument may itself name the parameters of an outer template. */
  private printArgument(parameter: Branch, around: Declarator | undefined): void {
    const argument = this.argumentOf(parameter);
    this.scope = this.scope?.outer;
    this.print(argument, around);
  }

  /** A reference to a reference collapses. */
  private printReference(item: Branch, next: Declarator | undefined): void {
    let [target] = item.parts;
    if (is(target, 'parameter') && this.lambdaDepth === 0) {
      const isWithinItself = this.path.includes(target) || this.path.indexOf(item) < this.path.length - 1;
      if (!this.firstScopes.has(target)) this.firstScopes.set(target, this.scope);
      else if (!isWithinItself) this.scope = this.firstScopes.get(target);
      target = this.argumentOf(target);
    }
    const { scope } = this;
    if (!is(target, 'reference')) this.print(item.parts[0], { item, scope, next });
    else this.print(target.parts[0], { item: target.parts[1] === '&' ? target : item, scope, next });
  }

  /** `isInner` says that they are inside the parentheses of a function or an array. */
  private printDeclarators(declarator: Declarator | undefined, isInner: boolean): void {
    if (!declarator) return;
    const { item, next } = declarator;
    const [first, second] = item.parts;
    const outer = this.scope;
    this.scope = declarator.scope;
    if (item.kind === 'function') this.printFunction(declarator, isInner);
    else if (item.kind === 'array') {
      const isParenthesized = next !== undefined && next.item.kind !== 'array';
      if (isParenthesized) this.write(' (');
      this.printDeclarators(next, true);
      this.printAll(isParenthesized ? ') [' : next ? '[' : ' [', second, ']');
    } else {
      if (item.kind === 'member pointer') this.printAll(this.last === '(' ? '' : ' ', second, '::*');
      else this.print(item.kind === 'encoding' ? first : second);
      this.printDeclarators(next, isInner);
    }
    this.scope = outer;
  }

  private printFunction({ item, next }: Declarator, isInner: boolean): void {
    if (!isInner) this.write(' ');
    const isParenthesized = next !== undefined && next.item.kind !== 'encoding';
    if (isParenthesized) {
      const isPointer = next.item.kind === 'pointer' || next.item.kind === 'reference';
      this.write(this.last === ' ' || (isPointer && '(*'.includes(this.last)) ? '(' : ' (');
    }
    this.printDeclarators(next, true);
    this.printAll(isParenthesized ? ')(' : '(', item.parts[1], ')', item.parts[2]);
  }
}

function repeatsQualifier(qualified: Branch, around: Declarator | undefined): boolean {
  for (let each = around; each?.item.kind === 'qualified'; each = each.next)
    if (each.item.parts[1] === qualified.parts[1]) return true;
  return false;
}

/** Adds an array to the declarators. The qualifiers of an array are those of its elements. */
function qualifiersFirst(array: Branch, scope: Scope | undefined, next: Declarator | undefined): Declarator {
  if (next?.item.kind !== 'qualified') return { item: array, scope, next };
  return { ...next, next: qualifiersFirst(array, scope, next.next) };
}
