import { basename } from 'node:path';
import { asByteString, ByteWriter, type Encoding, type FileSystem, toByteString } from '../bytes';
import { crc32Of } from '../bytes/crc32';

export const DEBUG_LINK_SECTION = asByteString('.gnu_debuglink');

/** Returns the contents of `.gnu_debuglink`: the debug file's base name and its CRC-32. */
export function debugLinkContents(files: FileSystem, path: string, encoding: Encoding): Buffer {
  const checksum = crc32Of(files.open(path));
  return new ByteWriter(encoding)
    .cString(toByteString(basename(path)))
    .align(4)
    .u32(checksum)
    .bytes();
}
