import type { ByteString } from '../../bytes/byte-string';
import type { ObjectFile } from '../object-file';
import { Dwarf } from './dwarf';
import { filePath, readLineHeader } from './line-header';

export interface FileChecksum {
  readonly path: ByteString;
  /** In hexadecimal. */
  readonly md5: string;
}

/** Anything shorter is padding. */
const SMALLEST_TABLE = 16;

/** The MD5 of each source file, as the headers of DWARF 5 line tables record it, one unit at a time. */
export function* readFileChecksums(object: ObjectFile): Generator<FileChecksum[]> {
  const dwarf = Dwarf.of(object);
  for (let offset = 0; offset + SMALLEST_TABLE <= dwarf.sections.source('line').size;) {
    const header = readLineHeader(dwarf, offset);
    yield header.files.flatMap((file, index) => (file?.md5 ? [{ path: filePath(header, index)!, md5: file.md5 }] : []));
    offset = header.end;
  }
}
