import { type ByteSource, type ByteString, Cursor, nameAt } from '../../bytes';
import { Directory } from './constants';
import type { PeImage } from './image';

/** Which PDB an image was linked with. */
export interface PdbReference {
  /** The 16 bytes of a GUID as stored, or the 4 of a time stamp for the PDB 2.0 of Visual C++ 6. */
  readonly signature: Buffer;
  readonly age: number;
  readonly path: ByteString;
}

export const DEBUG_ENTRY_SIZE = 28;
const DEBUG_TYPE_CODEVIEW = 2;
const GUID_SIZE = 16;

export function readPdbReference(source: ByteSource, image: PeImage): PdbReference | undefined {
  const directory = image.directory(Directory.DEBUG, 'debug directory');
  while (directory && directory.remaining >= DEBUG_ENTRY_SIZE) {
    const entry = directory.sub(DEBUG_ENTRY_SIZE).skip(12); // After the characteristics, time stamp and version.
    const [type, size, rva, offset] = [entry.u32(), entry.u32(), entry.u32(), entry.u32()];
    if (type !== DEBUG_TYPE_CODEVIEW) continue;
    const structure = 'CodeView record';
    return readCodeView(rva ? image.at(rva, size, structure) : Cursor.over(source, offset, size, structure));
  }
  return undefined;
}

function readCodeView(cursor: Cursor): PdbReference | undefined {
  const format = cursor.string(4);
  if (format !== 'RSDS' && format !== 'NB10') return undefined;
  const signature = format === 'RSDS' ? cursor.take(GUID_SIZE) : cursor.skip(4).take(4);
  return { signature, age: cursor.u32(), path: nameAt(cursor.bytes, cursor.position) };
}
