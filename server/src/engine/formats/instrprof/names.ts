import type { ByteString } from '../../bytes/byte-string';
import type { Cursor } from '../../bytes/cursor';
import { inflateExactly } from '../../bytes/zlib';
import { type FunctionKeys, nameReference, NO_ROW } from './function-keys';

const SEPARATOR = 0x01;

/** The name of each row of `keys`, from a names section. A row whose name is not there has none. */
export function readNames(cursor: Cursor, keys: FunctionKeys): (ByteString | undefined)[] {
  const names = new Array<ByteString | undefined>(keys.count);
  for (skipPadding(cursor); !cursor.atEnd; skipPadding(cursor)) {
    const block = readBlock(cursor);
    for (let start = 0; start < block.length;) {
      const separator = block.indexOf(SEPARATOR, start);
      const end = separator < 0 ? block.length : separator;
      const row = keys.findName(...nameReference(block.subarray(start, end)));
      if (row !== NO_ROW) names[row] ??= block.toString('latin1', start, end);
      start = end + 1;
    }
  }
  return names;
}

/** Two sizes and then bytes, compressed unless the second size is 0. Names and file names are both stored so. */
export function readBlock(cursor: Cursor): Buffer {
  const size = cursor.uleb();
  const compressedSize = cursor.uleb();
  return compressedSize === 0 ? cursor.take(size) : inflateExactly(cursor.take(compressedSize), size, cursor.place);
}

function skipPadding(cursor: Cursor): void {
  while (cursor.bytes[cursor.position] === 0) cursor.position++;
}
