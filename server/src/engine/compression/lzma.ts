import type { Cursor } from '../bytes';

const PROBABILITY_BITS = 11;
const ADAPTION_SHIFT = 5;
const MIN_RANGE = 1 << 24;
/** States below this follow a literal. */
const LITERAL_STATES = 7;
const MIN_MATCH_LENGTH = 2;
const LITERAL_CODER_SIZE = 0x300;
/** From this slot on, the middle bits of a distance have no model. */
const FIRST_DIRECT_SLOT = 14;
const ALIGN_BITS = 4;
const DAMAGED = 'the xz data is damaged';

/** Where each group of probabilities starts in the one table. */
const Model = {
  IsMatch: 0,
  IsLongRepeat: 192,
  IsRepeat: 384,
  IsRepeat0: 396,
  IsRepeat1: 408,
  IsRepeat2: 420,
  Slot: 432,
  NearDistance: 688,
  Align: 816,
  MatchLength: 832,
  RepeatLength: 1346,
  Literal: 1860,
} as const;
/** The offsets within the probabilities of a length decoder. */
const Length = { IsLonger: 0, IsLongest: 1, Short: 2, Middle: 130, Long: 258 } as const;

/** Decodes the chunks of LZMA2 into one buffer, which is also the dictionary. */
export class LzmaDecoder {
  private output = Buffer.alloc(0);
  private length = 0;
  private dictionaryStart = 0;
  private readonly probabilities = new Uint16Array(Model.Literal + (LITERAL_CODER_SIZE << 4));
  private contextBits = 0;
  private literalMask = 0;
  private positionMask = 0;
  private state = 0;
  /** The last four match distances, each minus one: the specification's `rep0` to `rep3`. */
  private distances = [0, 0, 0, 0];
  private input!: Cursor;
  private range = 0;
  private code = 0;

  constructor(private readonly limit: number) {}

  result(): Buffer {
    return this.output.subarray(0, this.length);
  }

  resetDictionary(): void {
    this.dictionaryStart = this.length;
  }

  resetState(): void {
    this.probabilities.fill(1 << (PROBABILITY_BITS - 1));
    this.state = 0;
    this.distances = [0, 0, 0, 0];
  }

  readProperties(cursor: Cursor): void {
    const packed = cursor.u8();
    const literalBits = Math.floor(packed / 9) % 5;
    this.contextBits = packed % 9;
    if (packed >= 9 * 5 * 5 || this.contextBits + literalBits > 4) throw cursor.error(DAMAGED);
    this.literalMask = (1 << literalBits) - 1;
    this.positionMask = (1 << Math.floor(packed / 45)) - 1;
  }

  store(input: Cursor): void {
    this.reserve(input, input.remaining);
    this.length += input.bytes.copy(this.output, this.length);
  }

  unpack(input: Cursor, size: number): void {
    this.reserve(input, size);
    this.input = input;
    this.code = input.skip(1).take(4).readUInt32BE(0);
    this.range = 0xffffffff;
    const { output } = this;
    for (const end = this.length + size; this.length < end;) {
      const position = (this.length - this.dictionaryStart) & this.positionMask;
      if (!this.bit(Model.IsMatch + 16 * this.state + position)) {
        this.literal();
        continue;
      }
      const count = this.bit(Model.IsRepeat + this.state) ? this.repeat(position) : this.match(position);
      let from = this.length - this.distances[0] - 1;
      if (from < this.dictionaryStart || this.length + count > end) throw input.error(DAMAGED);
      for (let left = count; left > 0; left--) output[this.length++] = output[from++];
    }
    if (this.code !== 0 || !input.atEnd) throw input.error(DAMAGED);
  }

  private literal(): void {
    const { output, length, state, contextBits } = this;
    const previous = length > this.dictionaryStart ? output[length - 1] : 0;
    const context =
      (((length - this.dictionaryStart) & this.literalMask) << contextBits) + (previous >> (8 - contextBits));
    const model = Model.Literal + LITERAL_CODER_SIZE * context;
    // After a match, the byte that would have continued it selects the probabilities, until a bit differs from it.
    let isMatched = state >= LITERAL_STATES;
    const matchByte = isMatched ? output[length - this.distances[0] - 1] : 0;
    let symbol = 1;
    for (let shift = 7; shift >= 0; shift--) {
      const expected = (matchByte >> shift) & 1;
      const bit = this.bit(model + symbol + (isMatched ? (1 + expected) << 8 : 0));
      isMatched &&= bit === expected;
      symbol = 2 * symbol + bit;
    }
    output[this.length++] = symbol;
    this.state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
  }

  /** Decodes a match at a new distance, and returns its length. */
  private match(position: number): number {
    const length = this.matchLength(Model.MatchLength, position);
    const slot = this.bitTree(Model.Slot + 64 * Math.min(length - MIN_MATCH_LENGTH, 3), 6);
    const bits = (slot >> 1) - 1;
    let distance = slot < 4 ? slot : (2 + (slot & 1)) * 2 ** bits;
    if (slot >= FIRST_DIRECT_SLOT)
      distance += this.directBits(bits - ALIGN_BITS) * 16 + this.reverseBitTree(Model.Align, ALIGN_BITS);
    else if (slot >= 4) distance += this.reverseBitTree(Model.NearDistance + distance - slot, bits);
    this.promote(3, distance);
    this.state = this.state < LITERAL_STATES ? 7 : 10;
    return length;
  }

  /** Decodes a match at one of the last four distances, and returns its length. */
  private repeat(position: number): number {
    const { state } = this;
    if (this.bit(Model.IsRepeat0 + state)) {
      const index = this.bit(Model.IsRepeat1 + state) ? 2 + this.bit(Model.IsRepeat2 + state) : 1;
      this.promote(index, this.distances[index]);
    } else if (!this.bit(Model.IsLongRepeat + 16 * state + position)) {
      this.state = state < LITERAL_STATES ? 9 : 11;
      return 1;
    }
    this.state = state < LITERAL_STATES ? 8 : 11;
    return this.matchLength(Model.RepeatLength, position);
  }

  private promote(replaced: number, distance: number): void {
    for (let index = replaced; index > 0; index--) this.distances[index] = this.distances[index - 1];
    this.distances[0] = distance;
  }

  private matchLength(model: number, position: number): number {
    if (!this.bit(model + Length.IsLonger))
      return MIN_MATCH_LENGTH + this.bitTree(model + Length.Short + 8 * position, 3);
    if (!this.bit(model + Length.IsLongest))
      return MIN_MATCH_LENGTH + 8 + this.bitTree(model + Length.Middle + 8 * position, 3);
    return MIN_MATCH_LENGTH + 16 + this.bitTree(model + Length.Long, 8);
  }

  private bitTree(model: number, bits: number): number {
    let node = 1;
    for (let left = bits; left > 0; left--) node = 2 * node + this.bit(model + node);
    return node - (1 << bits);
  }

  private reverseBitTree(model: number, bits: number): number {
    const forward = this.bitTree(model, bits);
    let value = 0;
    for (let at = 0; at < bits; at++) value = 2 * value + ((forward >> at) & 1);
    return value;
  }

  private directBits(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) {
      this.range >>>= 1;
      const bit = Number(this.code >= this.range);
      this.code -= bit * this.range;
      value = 2 * value + bit;
      this.normalize();
    }
    return value;
  }

  private bit(index: number): number {
    const probability = this.probabilities[index];
    const bound = (this.range >>> PROBABILITY_BITS) * probability;
    const bit = Number(this.code >= bound);
    this.range = bit ? this.range - bound : bound;
    this.code -= bit * bound;
    this.probabilities[index] += bit
      ? -(probability >> ADAPTION_SHIFT)
      : ((1 << PROBABILITY_BITS) - probability) >> ADAPTION_SHIFT;
    this.normalize();
    return bit;
  }

  private normalize(): void {
    if (this.range >= MIN_RANGE) return;
    this.range *= 256;
    this.code = this.code * 256 + this.input.u8();
  }

  private reserve(input: Cursor, count: number): void {
    const needed = this.length + count;
    if (needed > this.limit) throw input.error(`the xz data holds more than ${this.limit} bytes`);
    if (needed > this.output.length) this.output = Buffer.concat([this.output], Math.max(needed, 2 * this.length));
  }
}
