import { asByteString, type ByteString, MAX_MANGLING_DEPTH } from '../../bytes';
import { reject } from '../rejection';
import { Kind, type Node } from './node';

/** The special names that belong to their subject as a member does, such as "vtable for ". */
const MEMBER_LIKE = /^(.*(?:vtable|VTT|typeinfo|typeinfo name)) for $/;

/** Returns the scopes of a symbol and then its own name, without template arguments, ABI tags or parameters. */
export function segmentsOf(symbol: Node, print: (node: Node) => ByteString): ByteString[] {
  let visits = 0;
  const visit = (node: Node): string[] => {
    if (++visits > MAX_MANGLING_DEPTH) reject();
    switch (node.kind) {
      case Kind.NestedName:
      case Kind.LocalName:
        return [...visit(node.first), ...visit(node.second)];
      case Kind.FunctionEncoding:
      case Kind.Template:
      case Kind.Tagged:
        return visit(node.first);
      case Kind.SpecialSubstitution:
        return ['std', print(node.second.first)];
      case Kind.Closure:
        return [print(node.first)];
      case Kind.SpecialName:
        return special(print(node.first), visit(node.second));
      default:
        return [print(node)];
    }
  };
  return visit(symbol).map(asByteString);
}

function special(phrase: string, subject: string[]): string[] {
  const member = MEMBER_LIKE.exec(phrase)?.[1];
  return member ? [...subject, member] : [...subject.slice(0, -1), phrase + subject.at(-1)];
}
