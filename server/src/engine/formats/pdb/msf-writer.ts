import { type ByteSink, ByteWriter, UnwritableError } from '../../bytes';
import { MSF_MAGIC } from './detect';

export const DEFAULT_BLOCK_SIZE = 4096;
/** Blocks 1 and 2 of every `blockSize` blocks hold the two copies of the free block map. */
const FREE_MAP_BLOCKS = [1, 2];
/** Both copies are written, and LLVM names this one in the superblock. */
const ACTIVE_FREE_MAP = 2;

/** Collects streams, and lays them out one after another. */
export class MsfWriter {
  private readonly streams: Buffer[];

  /** The first `fixedStreams` start out empty, and are filled with `set`. */
  constructor(
    private readonly blockSize: number,
    fixedStreams: number,
  ) {
    this.streams = Array.from({ length: fixedStreams }, () => Buffer.alloc(0));
  }

  /** Returns the stream's number. */
  add(bytes: Buffer): number {
    return this.streams.push(bytes) - 1;
  }

  set(index: number, bytes: Buffer): void {
    this.streams[index] = bytes;
  }

  writeTo(sink: ByteSink): void {
    const { blockSize, streams } = this;
    const blocks: (Buffer | undefined)[] = [undefined];
    const skipFreeMaps = (): void => {
      while (FREE_MAP_BLOCKS.includes(blocks.length % blockSize)) blocks.push(undefined);
    };
    /** Allocates blocks for `bytes`, and appends their numbers to `list`. */
    const place = (bytes: Buffer, list: ByteWriter): Buffer => {
      for (let at = 0; at < bytes.length; at += blockSize) {
        skipFreeMaps();
        list.u32(blocks.push(bytes.subarray(at, at + blockSize)) - 1);
      }
      return list.bytes();
    };
    const directory = new ByteWriter().u32(streams.length);
    for (const stream of streams) directory.u32(stream.length);
    for (const stream of streams) place(stream, directory);
    const blockMap = place(place(directory.bytes(), new ByteWriter()), new ByteWriter());
    skipFreeMaps();
    const header = new ByteWriter().string(MSF_MAGIC).u32(blockSize).u32(ACTIVE_FREE_MAP).u32(blocks.length);
    blocks[0] = header.u32(directory.position).u32(0).write(blockMap).bytes();
    if (blocks[0].length > blockSize)
      throw new UnwritableError(`the streams need blocks of more than ${blockSize} bytes`);
    blocks.forEach((bytes, index) =>
      sink.write(bytes ? Buffer.concat([bytes], blockSize) : this.freeMap(index, blocks.length)),
    );
  }

  /** Returns a block of the free block map. Only the blocks past the end of the file are marked as free. */
  private freeMap(block: number, blockCount: number): Buffer {
    const { blockSize } = this;
    const used = Math.max(0, blockCount - 8 * blockSize * Math.floor(block / blockSize));
    const map = Buffer.alloc(blockSize, 0xff).fill(0, 0, Math.min(used >> 3, blockSize));
    if (used >> 3 < blockSize) map[used >> 3] = 0xff << (used & 7);
    return map;
  }
}
