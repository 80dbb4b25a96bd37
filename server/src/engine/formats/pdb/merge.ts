import { type ByteString, InputError } from '../../bytes';
import type { IndexSpace } from '../codeview/fields';
import { LF_PAD0 } from '../codeview/records';
import { FIRST_TYPE_INDEX } from '../codeview/type-constants';
import { TYPES } from '../codeview/type-records';
import type { TypeTable } from '../codeview/type-table';
import type { PdbFile } from './file';

/** Maps the indexes of one input to the merged indexes. */
type Renumbering = Record<IndexSpace, Map<number, number>>;

/** Merges and renumbers the types and IDs of several PDBs, keeping each distinct record once. */
export class TypeMerger {
  /** Maps the bytes of each record to its new index. */
  private readonly merged = { type: new Map<ByteString, number>(), id: new Map<ByteString, number>() };

  /** Returns how many records were of unknown kinds, whose references could not be renumbered. */
  add(pdb: PdbFile): number {
    const tables = { type: pdb.types()?.table, id: pdb.ids()?.table };
    const renumbered = { type: new Map<number, number>(), id: new Map<number, number>() };
    let unknown = 0;
    for (const space of ['type', 'id'] as const) {
      const table = tables[space];
      if (!table) continue;
      let pending = Array.from({ length: table.count }, (_, row) => table.first + row);
      unknown += pending.filter((index) => TYPES.formOf(table.kind(index)) === 'Unknown').length;
      // The assembler writes records that refer to later records. Such a record waits for another pass.
      while (pending.length > 0) {
        const waiting = pending.filter((index) => !this.tryMerge(table, index, space, renumbered));
        if (waiting.length === pending.length) {
          throw new InputError(
            table.placeOf(waiting[0]),
            'a record refers to one that is missing, or in a circle to itself',
          );
        }
        pending = waiting;
      }
    }
    return unknown;
  }

  *records(space: IndexSpace): Generator<Buffer> {
    for (const bytes of this.merged[space].keys()) yield Buffer.from(bytes, 'latin1');
  }

  private tryMerge(table: TypeTable, index: number, space: IndexSpace, renumbered: Renumbering): boolean {
    const bytes = aligned(table.bytes(index));
    for (const reference of table.references(index)) {
      const old = bytes.readUInt32LE(reference.position);
      const target = old < FIRST_TYPE_INDEX ? old : renumbered[reference.space].get(old);
      if (target === undefined) return false;
      bytes.writeUInt32LE(target, reference.position);
    }
    const merged = this.merged[space];
    const key = bytes.toString('latin1');
    if (!merged.has(key)) merged.set(key, FIRST_TYPE_INDEX + merged.size);
    renumbered[space].set(index, merged.get(key)!);
    return true;
  }
}

/** Returns a copy of the record, padded to a multiple of four bytes if its length field allows. */
function aligned(record: Buffer): Buffer {
  const length = record.length < 0x10000 ? -record.length & 3 : 0;
  const copy = Buffer.concat([record, Buffer.from(Array.from({ length }, (_, at) => LF_PAD0 + length - at))]);
  copy.writeUInt16LE(copy.length - 2);
  return copy;
}
