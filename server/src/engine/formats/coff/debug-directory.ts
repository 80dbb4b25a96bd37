import { type ByteString, nameAt } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import { Directory } from './constants';
import type { PeImage } from './image';

export interface DebugDirectoryEntry {
  readonly timeDateStamp: number;
  readonly type: number;
  readonly sizeOfData: number;
  readonly addressOfRawData: number;
  readonly pointerToRawData: number;
}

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

function readDebugDirectory(image: PeImage): DebugDirectoryEntry[] {
  const cursor = image.directory(Directory.DEBUG, 'debug directory');
  if (!cursor) return [];
  return Array.from({ length: Math.floor(cursor.remaining / DEBUG_ENTRY_SIZE) }, () => ({
    timeDateStamp: cursor.skip(4).u32(), // After Characteristics.
    type: cursor.skip(4).u32(), // After the version.
    sizeOfData: cursor.u32(),
    addressOfRawData: cursor.u32(),
    pointerToRawData: cursor.u32(),
  }));
}

export function readPdbReference(source: ByteSource, image: PeImage): PdbReference | undefined {
  const entry = readDebugDirectory(image).find(({ type }) => type === DEBUG_TYPE_CODEVIEW);
  if (!entry) return undefined;
  const structure = 'CodeView record';
  const cursor = entry.addressOfRawData
    ? image.at(entry.addressOfRawData, entry.sizeOfData, structure)
    : Cursor.over(source, entry.pointerToRawData, entry.sizeOfData, structure);
  const format = cursor.string(4);
  if (format !== 'RSDS' && format !== 'NB10') return undefined;
  const signature = format === 'RSDS' ? cursor.take(GUID_SIZE) : cursor.skip(4).take(4);
  return { signature, age: cursor.u32(), path: nameAt(cursor.bytes, cursor.position) };
}
