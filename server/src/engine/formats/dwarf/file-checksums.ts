import type { ByteString } from '../../bytes';
import type { ObjectFile } from '../object-file';
import { Dwarf } from './dwarf';
import { filePath, readLineHeader } from './line-header';

export interface FileChecksum {
  readonly path: ByteString;
  /** The checksum in hexadecimal. */
  readonly md5: string;
}

/** A shorter remainder of `.debug_line` is padding. */
const MIN_LINE_TABLE_SIZE = 16;

/** Yields the MD5 checksums of source files from the DWARF 5 line table headers, one unit at a time. */
export function* readFileChecksums(object: ObjectFile): Generator<FileChecksum[]> {
  const dwarf = Dwarf.of(object);
  for (let offset = 0; offset + MIN_LINE_TABLE_SIZE <= dwarf.sections.source('line').size;) {
    const header = readLineHeader(dwarf, offset);
    yield header.files.flatMap((file, index) => (file?.md5 ? [{ path: filePath(header, index)!, md5: file.md5 }] : []));
    offset = header.end;
  }
}
