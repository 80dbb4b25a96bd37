import { type ByteString, type Cursor, nameAt } from '../../bytes';

export interface ElfNote {
  readonly owner: ByteString;
  readonly type: number;
  readonly description: Buffer;
}

const NOTE_HEADER_SIZE = 12;

/** Reads the notes of a section or segment. Any alignment but 8 means 4, whatever the file's class. */
export function readNotes(cursor: Cursor, statedAlignment: bigint): ElfNote[] {
  const alignment = statedAlignment === 8n ? 8 : 4;
  const notes: ElfNote[] = [];
  while (cursor.remaining >= NOTE_HEADER_SIZE) {
    const ownerSize = cursor.u32();
    const descriptionSize = cursor.u32();
    const type = cursor.u32();
    const owner = nameAt(cursor.take(ownerSize), 0);
    notes.push({ owner, type, description: cursor.align(alignment).take(descriptionSize) });
    cursor.align(alignment);
  }
  return notes;
}
