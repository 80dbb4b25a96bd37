import { constants, deflateSync } from 'node:zlib';
import { type ByteString, ByteWriter, type Cursor, MAX_NAME_BLOCK_SIZE } from '../../bytes';
import { md5 } from '../../bytes/md5';
import { inflateExactly } from '../../compression/zlib';
import { type FunctionKeys, NO_ROW } from './function-keys';

const SEPARATOR_BYTE = 0x01;
const SEPARATOR = String.fromCharCode(SEPARATOR_BYTE);

interface Block {
  readonly bytes: Buffer;
  /** The names from here on have been hashed. */
  end: number;
}

/**
 * Finds rows' names in a names section, hashing as few names as it can. It visits the units' blocks in turn and reads
 * each backwards, because unused functions come last and only their names are missing from a profile.
 */
export class NameSearch {
  private readonly names: (ByteString | undefined)[];
  private readonly blocks: Block[];
  private turn = 0;

  constructor(
    cursor: Cursor,
    private readonly keys: FunctionKeys,
  ) {
    this.names = new Array<ByteString | undefined>(keys.count);
    this.blocks = Array.from(readBlocks(cursor), (bytes) => ({ bytes, end: bytes.length }));
  }

  find(row: number): ByteString | undefined {
    let name;
    while ((name = this.names[row]) === undefined && this.blocks.length > 0) this.hashNext();
    return name;
  }

  /** Returns the name of each row, or undefined for a name that is missing. */
  all(): (ByteString | undefined)[] {
    while (this.blocks.length > 0) this.hashNext();
    return this.names;
  }

  private hashNext(): void {
    const { blocks } = this;
    const index = this.turn++ % blocks.length;
    const block = blocks[index];
    const { bytes, end } = block;
    const start = end === 0 ? 0 : Uint8Array.prototype.lastIndexOf.call(bytes, SEPARATOR_BYTE, end - 1) + 1;
    const digest = md5(bytes, start, end);
    const row = this.keys.findName(digest[0], digest[1]);
    if (row !== NO_ROW) this.names[row] ??= bytes.toString('latin1', start, end);
    block.end = start - 1;
    if (start > 0) return;
    blocks[index] = blocks[blocks.length - 1];
    blocks.pop();
  }
}

/** Every name of a names section, in order. */
export function listNames(cursor: Cursor): ByteString[] {
  return Array.from(readBlocks(cursor), (bytes) => bytes.toString('latin1').split(SEPARATOR)).flat();
}

export function namesSection(names: readonly ByteString[]): Buffer {
  if (names.length === 0) return Buffer.alloc(0);
  const bytes = Buffer.from(names.join(SEPARATOR), 'latin1');
  const packed = deflateSync(bytes, { level: constants.Z_BEST_COMPRESSION });
  return new ByteWriter().uleb(BigInt(bytes.length)).uleb(BigInt(packed.length)).write(packed).bytes();
}

/** Reads a block of function or file names: two sizes and then the bytes, compressed unless the second size is 0. */
export function readBlock(cursor: Cursor): Buffer {
  const size = cursor.uleb();
  const compressedSize = cursor.uleb();
  return compressedSize === 0
    ? cursor.take(size)
    : inflateExactly(cursor.take(compressedSize), size, cursor.place, MAX_NAME_BLOCK_SIZE);
}

function* readBlocks(cursor: Cursor): Generator<Buffer> {
  for (skipPadding(cursor); !cursor.atEnd; skipPadding(cursor)) yield readBlock(cursor);
}

function skipPadding(cursor: Cursor): void {
  while (cursor.bytes[cursor.position] === 0) cursor.position++;
}
