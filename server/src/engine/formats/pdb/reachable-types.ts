import type { IndexReference, IndexSpace } from '../codeview/fields';
import type { SymbolList } from '../codeview/symbol-records';
import type { PdbFile } from './file';

/** Returns the types that a symbol refers to, directly or through other types, IDs and forward references. */
export function reachableTypes(pdb: PdbFile): Set<number> {
  const streams = { type: pdb.types(), id: pdb.ids() ?? pdb.types() };
  const reached = { type: new Set<number>(), id: new Set<number>() };
  const pending: [IndexSpace, number][] = [];
  const reach = (space: IndexSpace, index: number): void => {
    if (reached[space].has(index) || !streams[space]?.table.has(index)) return;
    reached[space].add(index);
    pending.push([space, index]);
  };
  const follow = (bytes: Buffer, references: IndexReference[]): void =>
    references.forEach(({ space, position }) => reach(space, bytes.readUInt32LE(position)));
  const followSymbols = (list: SymbolList | undefined, offsets: Iterable<number> = list?.offsets() ?? []): void => {
    if (list) for (const offset of offsets) follow(list.bytesAt(offset), list.referencesAt(offset));
  };
  followSymbols(pdb.globalRecords(), pdb.globals()?.offsets ?? []);
  for (const descriptor of pdb.modules()) followSymbols(pdb.openModule(descriptor)?.symbols());
  for (const [space, index] of pending) {
    const stream = streams[space]!;
    follow(stream.table.bytes(index), stream.table.references(index));
    reach(space, stream.definitionOf(index));
  }
  return reached.type;
}
