import { ByteSource, Cursor, type ErrorPlace, InputError, TruncatedError } from '../../bytes';
import { readWordColumn } from '../codeview/subsections';
import { FLAVOUR_DESCRIPTIONS, MSF_MAGIC, pdbFlavour } from './detect';

export interface SuperBlock {
  readonly blockSize: number;
  readonly freeBlockMap: number;
  readonly numBlocks: number;
  readonly numDirectoryBytes: number;
  readonly unknown: number;
  /** The blocks that list the directory's blocks. Only a very large file needs more than one. */
  readonly blockMap: Uint32Array;
}

/** The stream number that marks an absent stream. */
export const NO_STREAM = 0xffff;
/** The size that the directory gives a deleted stream. */
const NIL_SIZE = 0xffffffff;
const SUPER_BLOCK_SIZE = MSF_MAGIC.length + 20;

export function isBlockSize(size: number): boolean {
  return size >= 512 && size <= 65536 && (size & (size - 1)) === 0;
}

/** The container of a PDB: numbered streams, each scattered over blocks of one size. */
export class Msf {
  readonly superBlock: SuperBlock;
  readonly directoryBlocks: Uint32Array;
  /** The sizes as they are stored, so a deleted stream has `NIL_SIZE`. */
  readonly streamSizes: Uint32Array;
  private readonly blocks: Uint32Array;
  private readonly firstBlocks: Float64Array;

  constructor(readonly source: ByteSource) {
    this.superBlock = readSuperBlock(source);
    const { blockSize, blockMap, numDirectoryBytes } = this.superBlock;
    const mapSize = 4 * Math.ceil(numDirectoryBytes / blockSize);
    this.directoryBlocks = readWordColumn(new MsfStream(this, 'block map', blockMap, mapSize).cursor());
    const directory = new MsfStream(this, 'stream directory', this.directoryBlocks, numDirectoryBytes).cursor();
    this.streamSizes = readWordColumn(directory, directory.u32());
    this.blocks = readWordColumn(directory);
    this.firstBlocks = new Float64Array(this.streamCount + 1);
    for (let index = 0; index < this.streamCount; index++) {
      this.firstBlocks[index + 1] = this.firstBlocks[index] + Math.ceil(this.streamSize(index) / blockSize);
    }
  }

  get streamCount(): number {
    return this.streamSizes.length;
  }

  /** Returns 0 for a stream that is deleted or does not exist. */
  streamSize(index: number): number {
    const size = index === NO_STREAM ? 0 : (this.streamSizes[index] ?? 0);
    return size === NIL_SIZE ? 0 : size;
  }

  streamBlocks(index: number): Uint32Array {
    return this.blocks.subarray(this.firstBlocks[index], this.firstBlocks[index + 1]);
  }

  stream(index: number): MsfStream {
    if (index < this.streamCount)
      return new MsfStream(this, `stream ${index}`, this.streamBlocks(index), this.streamSize(index));
    throw new InputError({ file: this.source.name }, `there is no stream ${index}, only ${this.streamCount} streams`);
  }

  /** Returns undefined if the stream is empty or deleted, or if `index` is `NO_STREAM`. */
  optionalStream(index: number): MsfStream | undefined {
    return this.streamSize(index) > 0 ? this.stream(index) : undefined;
  }
}

/** One stream of an MSF file. Its errors give the stream's number and an offset from the stream's start. */
export class MsfStream extends ByteSource {
  constructor(
    private readonly msf: Pick<Msf, 'source' | 'superBlock'>,
    readonly label: string,
    readonly blocks: Uint32Array,
    size: number,
  ) {
    super(msf.source.name, size);
    if (size > msf.source.size || blocks.length * msf.superBlock.blockSize < size) {
      throw new TruncatedError(this.place(0), `truncated: the file does not hold the stream's ${size} bytes`);
    }
  }

  cursor(offset = 0, length: number = this.size - offset, structure?: string): Cursor {
    return new Cursor(this.read(offset, length, structure), this.place(offset, structure));
  }

  place(offset: number, structure?: string): ErrorPlace {
    return { file: this.name, structure: structure ? `${this.label}, ${structure}` : this.label, offset };
  }

  override check(offset: number, length: number, structure?: string): void {
    if (offset >= 0 && length >= 0 && offset + length <= this.size) return;
    const reason = `truncated: ${length} bytes are needed here, but the stream has only ${this.size} in all`;
    throw new TruncatedError(this.place(offset, structure), reason);
  }

  /** Splits a range of the stream into runs that are contiguous in the file. */
  runs(start: number, length: number): { offset: number; size: number; fileOffset: number }[] {
    const { blocks } = this;
    const { blockSize } = this.msf.superBlock;
    const runs = [];
    for (let offset = start, end = start + length; offset < end;) {
      let index = Math.floor(offset / blockSize);
      const fileOffset = blocks[index] * blockSize + (offset % blockSize);
      while ((index + 1) * blockSize < end && blocks[index + 1] === blocks[index] + 1) index++;
      const size = Math.min((index + 1) * blockSize, end) - offset;
      runs.push({ offset, size, fileOffset });
      offset += size;
    }
    return runs;
  }

  protected fill(target: Uint8Array, start: number): void {
    const { source } = this.msf;
    for (const { offset, size, fileOffset } of this.runs(start, target.length)) {
      if (fileOffset + size > source.size) {
        throw new TruncatedError(this.place(offset), 'truncated: a block of the stream lies past the end of the file');
      }
      source.readInto(target.subarray(offset - start, offset - start + size), fileOffset);
    }
  }
}

function readSuperBlock(source: ByteSource): SuperBlock {
  const flavour = pdbFlavour(source);
  if (flavour !== 'msf') {
    throw new InputError({ file: source.name }, flavour ? FLAVOUR_DESCRIPTIONS[flavour] : 'the file is not a PDB');
  }
  const cursor = Cursor.over(source, 0, SUPER_BLOCK_SIZE, 'superblock').skip(MSF_MAGIC.length);
  const blockSize = cursor.u32();
  if (!isBlockSize(blockSize)) throw cursor.error(`${blockSize} is not a valid block size`);
  const fields = {
    freeBlockMap: cursor.u32(),
    numBlocks: cursor.u32(),
    numDirectoryBytes: cursor.u32(),
    unknown: cursor.u32(),
  };
  const mapBlocks = Math.ceil((4 * Math.ceil(fields.numDirectoryBytes / blockSize)) / blockSize);
  const blockMap = readWordColumn(Cursor.over(source, SUPER_BLOCK_SIZE, 4 * mapBlocks, 'superblock'));
  return { blockSize, ...fields, blockMap };
}
