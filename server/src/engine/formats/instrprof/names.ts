import { constants, deflateSync } from 'node:zlib';
import type { ByteString } from '../../bytes/byte-string';
import type { Cursor } from '../../bytes/cursor';
import { LARGEST_NAME_BLOCK } from '../../bytes/limits';
import { md5 } from '../../bytes/md5';
import { ByteWriter } from '../../bytes/writer';
import { inflateExactly } from '../../bytes/zlib';
import { type FunctionKeys, NO_ROW } from './function-keys';

const SEPARATOR = '\x01';

/** The name of each row of `keys`, from a names section. A row whose name is not there has none. */
export function readNames(cursor: Cursor, keys: FunctionKeys): (ByteString | undefined)[] {
  const names = new Array<ByteString | undefined>(keys.count);
  for (skipPadding(cursor); !cursor.atEnd; skipPadding(cursor)) {
    const block = readBlock(cursor);
    // Slices of one string share its bytes.
    const text = block.toString('latin1');
    for (let start = 0; start < block.length;) {
      const separator = text.indexOf(SEPARATOR, start);
      const end = separator < 0 ? block.length : separator;
      const digest = md5(block, start, end);
      const row = keys.findName(digest[0], digest[1]);
      if (row !== NO_ROW) names[row] ??= text.slice(start, end);
      start = end + 1;
    }
  }
  return names;
}

/** Every name of a names section, in order. */
export function listNames(cursor: Cursor): ByteString[] {
  const blocks: ByteString[][] = [];
  for (skipPadding(cursor); !cursor.atEnd; skipPadding(cursor)) {
    blocks.push(readBlock(cursor).toString('latin1').split(SEPARATOR));
  }
  return blocks.flat();
}

export function namesSection(names: readonly ByteString[]): Buffer {
  if (names.length === 0) return Buffer.alloc(0);
  const bytes = Buffer.from(names.join(SEPARATOR), 'latin1');
  const packed = deflateSync(bytes, { level: constants.Z_BEST_COMPRESSION });
  return new ByteWriter().uleb(BigInt(bytes.length)).uleb(BigInt(packed.length)).write(packed).bytes();
}

/** Two sizes and then bytes, compressed unless the second size is 0. Names and file names are both stored so. */
export function readBlock(cursor: Cursor): Buffer {
  const size = cursor.uleb();
  const compressedSize = cursor.uleb();
  return compressedSize === 0
    ? cursor.take(size)
    : inflateExactly(cursor.take(compressedSize), size, cursor.place, LARGEST_NAME_BLOCK);
}

function skipPadding(cursor: Cursor): void {
  while (cursor.bytes[cursor.position] === 0) cursor.position++;
}
