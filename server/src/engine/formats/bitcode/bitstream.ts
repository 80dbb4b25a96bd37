// LLVM's bitstream container: nested blocks of records. It knows nothing of what they mean.
import type { ByteString, ErrorPlace, InputError } from '../../bytes';
import { type Abbreviation, CHAR6, OperandEncoding, type AbbreviationOperand, readAbbreviation } from './abbreviations';
import { BitCursor } from './bit-cursor';
import { BlockId } from './constants';

/** A block that has been found. It can be read at any later time, and any number of times, with a `BlockReader`. */
export interface BitstreamBlock {
  readonly id: number;
  readonly bytes: Buffer;
  readonly place: ErrorPlace;
  readonly start: number;
  readonly end: number;
  readonly abbreviationWidth: number;
  /** The abbreviations that each kind of block starts with, from the BLOCKINFO block in force. */
  readonly blockInfo: ReadonlyMap<number, readonly Abbreviation[]>;
}

const AbbreviationId = {
  END_BLOCK: 0,
  ENTER_SUBBLOCK: 1,
  DEFINE_ABBREV: 2,
  UNABBREV_RECORD: 3,
  FIRST_ABBREVIATION: 4,
} as const;
const BLOCKINFO_SETBID = 1;
const TOP_LEVEL = -1;
const MAGIC_SIZE = 4;
const MIN_BLOCK_BITS = 96;
const UNABBREVIATED: AbbreviationOperand = { encoding: OperandEncoding.Vbr, value: 6 };

/** Returns the blocks of a stream that starts with a four-byte magic number. Trailing padding is ignored. */
export function topLevelBlocks(bytes: Buffer, place: ErrorPlace): BitstreamBlock[] {
  const whole = { id: TOP_LEVEL, bytes, place, start: MAGIC_SIZE, end: bytes.length, abbreviationWidth: 2 };
  const reader = new BlockReader({ ...whole, blockInfo: new Map() });
  while (reader.next());
  return reader.blocks;
}

/**
 * Steps through one block's records, reusing its fields for each. Nested blocks are passed over at no cost and listed
 * in `blocks`, so nothing recurses and nothing is decoded unless it is asked for.
 */
export class BlockReader {
  code = 0;
  /** These are exact below 2^53. Use `exactOperand` for a value that may be larger. */
  readonly operands: number[] = [];
  blob: Buffer | undefined;
  /** The nested blocks that come before the current record. */
  readonly blocks: BitstreamBlock[] = [];
  private readonly bits: BitCursor;
  private readonly wideOperands = new Map<number, bigint>();
  private abbreviations: Abbreviation[];
  private blockInfo: BitstreamBlock['blockInfo'];

  constructor(private readonly block: BitstreamBlock) {
    this.bits = new BitCursor(block.bytes, block.place, block.start, block.end);
    this.blockInfo = block.blockInfo;
    this.abbreviations = [...(block.blockInfo.get(block.id) ?? [])];
  }

  /** Moves to the next record, and returns false at the end of the block. */
  next(): boolean {
    for (;;) {
      if (this.block.id === TOP_LEVEL && this.bits.remainingBits < MIN_BLOCK_BITS) return false;
      const entry = this.bits.fixed(this.block.abbreviationWidth);
      if (entry === AbbreviationId.END_BLOCK) return false;
      if (entry === AbbreviationId.ENTER_SUBBLOCK) this.skipBlock();
      else if (entry === AbbreviationId.DEFINE_ABBREV) this.abbreviations.push(readAbbreviation(this.bits));
      else return this.readRecord(entry);
    }
  }

  exactOperand(index: number): bigint {
    return this.wideOperands.get(index) ?? BigInt(this.operands[index]);
  }

  text(start = 0): ByteString {
    return Buffer.from(this.operands.slice(start)).toString('latin1');
  }

  error(reason: string): InputError {
    return this.bits.error(reason);
  }

  private skipBlock(): void {
    const { bits } = this;
    const id = bits.vbr(8);
    const abbreviationWidth = bits.vbr(4);
    if (abbreviationWidth < 2 || abbreviationWidth > 32) throw bits.error(`the header of block ${id} is malformed`);
    bits.alignToWord();
    const size = bits.fixed(32) * 4;
    const start = bits.skipBytes(size);
    const block = { ...this.block, id, start, end: start + size, abbreviationWidth, blockInfo: this.blockInfo };
    if (id !== BlockId.BLOCKINFO) this.blocks.push(block);
    else if (this.block.id === BlockId.BLOCKINFO) throw bits.error('one BLOCKINFO block lies within another');
    else this.blockInfo = new BlockReader(block).readBlockInfo();
  }

  /** The abbreviations in a BLOCKINFO block belong to the kind of block that the last SETBID record named. */
  private readBlockInfo(): BitstreamBlock['blockInfo'] {
    const blockInfo = new Map<number, Abbreviation[]>();
    while (this.next()) {
      if (this.code !== BLOCKINFO_SETBID) continue;
      this.abbreviations = blockInfo.get(this.operands[0]) ?? [];
      blockInfo.set(this.operands[0], this.abbreviations);
    }
    return blockInfo;
  }

  private readRecord(entry: number): true {
    this.operands.length = 0;
    this.blob = undefined;
    if (this.wideOperands.size > 0) this.wideOperands.clear();
    if (entry === AbbreviationId.UNABBREV_RECORD) {
      this.code = this.bits.vbr(6);
      this.readArray(UNABBREVIATED);
      return true;
    }
    const abbreviation = this.abbreviations[entry - AbbreviationId.FIRST_ABBREVIATION];
    if (!abbreviation) throw this.error(`abbreviation ${entry} is not defined`);
    const { scalars, tail } = abbreviation;
    this.code = this.readScalar(scalars[0]);
    for (let i = 1; i < scalars.length; i++) this.operands.push(this.readScalar(scalars[i]));
    if (tail?.encoding === OperandEncoding.Blob) this.readBlob();
    else if (tail) this.readArray(tail);
    return true;
  }

  private readArray(element: AbbreviationOperand): void {
    const count = this.bits.vbr(6);
    if (count > this.bits.remainingBits) throw this.error(`${count} operands cannot fit in the block`);
    for (let i = 0; i < count; i++) this.operands.push(this.readScalar(element));
  }

  private readBlob(): void {
    const size = this.bits.vbr(6);
    this.bits.alignToWord();
    const start = this.bits.skipBytes(size);
    this.blob = this.block.bytes.subarray(start, start + size);
    this.bits.alignToWord();
  }

  private readScalar({ encoding, value }: AbbreviationOperand): number {
    if (encoding === OperandEncoding.Literal) return value;
    if (encoding === OperandEncoding.Fixed) return this.bits.fixed(value);
    if (encoding === OperandEncoding.Char6) return CHAR6[this.bits.fixed(6)];
    const { position } = this.bits;
    const number = this.bits.vbr(value);
    if (number > Number.MAX_SAFE_INTEGER)
      this.wideOperands.set(this.operands.length, this.bits.exactVbr(position, value));
    return number;
  }
}
