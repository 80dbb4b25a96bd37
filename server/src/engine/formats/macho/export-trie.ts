import { asByteString, type ByteString, type Cursor } from '../../bytes';
import { EXPORT } from './constants';

export interface TrieExport {
  readonly name: ByteString;
  /** `EXPORT` bits. */
  readonly flags: number;
  /** The offset from the start of the image, or the value of an absolute export. It is 0 for a re-export. */
  readonly offset: bigint;
  /** The offset of the function that picks the implementation. `offset` then refers to a stub. */
  readonly resolverOffset?: bigint;
  readonly reexport?: { readonly ordinal: number; readonly name: ByteString };
}

/** A name comes after the longer names that start with it, as LLVM lists them. */
export function readExportTrie(cursor: Cursor): TrieExport[] {
  const found: TrieExport[] = [];
  const visited = new Set<number>();
  const pending = cursor.atEnd ? [] : [{ name: '', position: 0 }];
  for (let node; (node = pending.pop());) {
    if (visited.has(node.position)) throw cursor.error('two edges lead to one node');
    visited.add(node.position);
    const terminal = cursor.sub(cursor.seek(node.position).uleb());
    if (!terminal.atEnd) found.push(readTerminal(terminal, asByteString(node.name)));
    for (let edges = cursor.u8(); edges > 0; edges--) {
      pending.push({ name: node.name + cursor.cString(), position: cursor.uleb() });
    }
  }
  return found.reverse();
}

function readTerminal(cursor: Cursor, name: ByteString): TrieExport {
  const flags = cursor.uleb();
  if (flags & EXPORT.REEXPORT) {
    return { name, flags, offset: 0n, reexport: { ordinal: cursor.uleb(), name: cursor.cString() || name } };
  }
  return {
    name,
    flags,
    offset: cursor.bigUleb(),
    resolverOffset: flags & EXPORT.RESOLVER ? cursor.bigUleb() : undefined,
  };
}
