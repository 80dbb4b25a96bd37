import { asByteString, type ByteSource, type ByteString } from '../../bytes';
import { readWordColumn } from '../codeview/subsections';
import type { PdbFile } from './file';

/** A file that the linker stored in the PDB, such as a `.natvis`. */
export interface InjectedSource {
  readonly name: ByteString;
  readonly objectName: ByteString;
  /** The name in lower case, under which its stream is found. */
  readonly virtualName: ByteString;
  readonly size: number;
  readonly crc: number;
  readonly compression: number;
  readonly contents: ByteSource | undefined;
}

export const SourceCompression = { None: 0, RLE: 1, Huffman: 2, LZ: 3, DotNet: 101 } as const;

const HEADER_STREAM = '/src/headerblock';
const CONTENTS_PREFIX = '/src/files/';
const HEADER_SIZE = 64;
/** The size of a hash table key and its entry together. */
const ENTRY_SIZE = 44;

export function readInjectedSources(pdb: PdbFile): InjectedSource[] {
  const named = (name: string): number | undefined => pdb.info()?.namedStreams.get(asByteString(name));
  const index = named(HEADER_STREAM);
  const cursor = index === undefined ? undefined : pdb.msf.optionalStream(index)?.cursor().skip(HEADER_SIZE);
  if (!cursor) return [];
  const strings = pdb.require(pdb.strings(), 'string table');
  const length = cursor.u32();
  // The table's capacity is followed by bit vectors of the present and the deleted buckets.
  readWordColumn(cursor, cursor.skip(4).u32());
  readWordColumn(cursor, cursor.u32());
  return Array.from({ length: cursor.checkCount(length, ENTRY_SIZE, 'injected sources') }, () => {
    const entry = cursor.sub(ENTRY_SIZE).skip(12); // Skips the key, the entry's size and its version.
    const [crc, size] = [entry.u32(), entry.u32()];
    const [name, objectName, virtualName] = [entry.u32(), entry.u32(), entry.u32()].map((at) => strings.at(at));
    const stream = named(CONTENTS_PREFIX + virtualName);
    const contents = stream === undefined ? undefined : pdb.msf.optionalStream(stream);
    return { name, objectName, virtualName, size, crc, compression: entry.u8(), contents };
  });
}
