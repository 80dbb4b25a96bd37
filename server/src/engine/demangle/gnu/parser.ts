import type { ByteString } from '../../bytes';
import { NameCursor } from '../name-cursor';
import { reject } from '../rejection';
import { type Branch, type Node, node } from './tree';

const DIGITS = /\d+/y;

export class GnuParser extends NameCursor {
  readonly substitutions: Node[] = [];
  /** The last identifier outside template arguments, which GNU takes for the name of a constructor. */
  lastName: string | undefined;
  /** In the type of a conversion operator, template arguments may belong to the operator. */
  isInConversion = false;
  hasAmbiguousScope = false;

  /** Compilers have mangled `A::b` in an expression in two ways, and only a failure tells them apart. */
  constructor(
    input: ByteString,
    readonly hasOldScopes: boolean,
  ) {
    super(input);
  }

  remember(item: Node): Node {
    this.substitutions.push(item);
    return item;
  }

  identifier(): string {
    const text = this.bytes(Number(this.match(DIGITS) ?? reject()));
    return (this.lastName = /^_GLOBAL_[._$]N/.test(text) ? '(anonymous namespace)' : text);
  }

  /** Reads `_` as 0, `0_` as 1, and so on. */
  index(): number {
    const digits = this.match(DIGITS);
    this.expect('_');
    return digits === undefined ? 0 : Number(digits) + 1;
  }

  listUntil(end: string, item: (parser: GnuParser) => Node): Branch {
    const items: Node[] = [];
    while (!this.accept(end)) items.push(item(this));
    return node('list', ...items);
  }

  /** Returns `item`, after the `E` that closes it. */
  closed(item: Node): Node {
    this.expect('E');
    return item;
  }
}
