import { basename } from 'node:path';
import { toByteString } from '../bytes/byte-string';
import { crc32Of } from '../bytes/crc32';
import type { Encoding } from '../bytes/cursor';
import type { FileSystem } from '../bytes/file-system';
import { ByteWriter } from '../bytes/writer';

/** What `.gnu_debuglink` holds: the debug file's name without its folder, and its checksum. */
export function debugLinkContents(files: FileSystem, path: string, encoding: Encoding): Buffer {
  const checksum = crc32Of(files.open(path));
  return new ByteWriter(encoding)
    .cString(toByteString(basename(path)))
    .align(4)
    .u32(checksum)
    .bytes();
}
