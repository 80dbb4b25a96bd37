import type { Cursor } from '../../bytes';
import type { AddressSpace } from './address-space';
import { LNE, LNS } from './constants';
import { type LineHeader, readV4File } from './line-header';

/** The 32-bit words of a row. `Offset` counts from the `origin` of the row's sequence. */
export const enum RowField {
  Offset,
  File,
  Line,
  Column,
  Discriminator,
  Count,
}

/** A sequence of rows with increasing addresses. The last row only marks the end. */
export interface LineSequence {
  readonly origin: number;
  readonly start: number;
  readonly end: number;
  readonly firstRow: number;
  readonly lastRow: number;
}

const MAX_OPCODE = 255;
const COLUMN_MASK = (1 << 29) - 1;
const MIN_SPARE_ROWS = 64;
/** How often a long sequence is checked for having passed the wanted address. */
const ROWS_BETWEEN_CHECKS = 512;

/** The state machine that turns a line program into rows. Of several rows with one address, the last is kept. */
export class LineProgram {
  rows = new Int32Array(0);
  count = 0;
  /** Whether `nextSequence` stopped in the middle of the sequence that it last returned. */
  isWithinSequence = false;
  private firstRow = 0;
  private origin = 0;
  /** The current address is `offset` bytes and then `operations` operations past the origin. */
  private offset = 0;
  private operations = 0;
  private file = 1;
  private line = 1;
  private column = 0;
  private discriminator = 0;

  constructor(
    private readonly header: LineHeader,
    private readonly space: AddressSpace,
  ) {}

  /** Makes room for `count` more rows. */
  reserve(count: number): void {
    const { rows } = this;
    const length = RowField.Count * (this.count + count + MIN_SPARE_ROWS);
    if (length > rows.length) (this.rows = new Int32Array(length)).set(rows);
  }

  /**
   * Returns the next sequence, or undefined at the program's end. It may stop once it has passed the address `wanted`
   * and return the rows so far. The next call then returns the same sequence with more rows.
   */
  nextSequence(cursor: Cursor, wanted: number): LineSequence | undefined {
    const { header } = this;
    if (!this.isWithinSequence) this.startSequence();
    this.isWithinSequence = false;
    for (;;) {
      if (RowField.Count * (this.count + 1) >= this.rows.length) this.reserve(this.count);
      if (!this.runCommonOpcodes(cursor)) {
        const part = this.sequenceTo(this.count - 1);
        // Only the end of a sequence at address 0 shows whether the linker discarded its code.
        this.isWithinSequence = part.start <= wanted && wanted < part.end && part.start !== this.space.zero;
        if (this.isWithinSequence) return part;
        continue;
      }
      if (cursor.atEnd) return undefined;
      if (cursor.u8() === LNS.fixed_advance_pc) {
        this.moveTo(this.currentOffset() + cursor.u16());
        continue;
      }
      const length = cursor.uleb();
      const next = cursor.position + length;
      const kind = length === 0 ? 0 : cursor.u8();
      if (kind === LNE.set_discriminator) this.discriminator = cursor.uleb() | 0;
      else if (kind === LNE.define_file) header.files.push(readV4File(cursor));
      else if (kind === LNE.set_address) {
        const address = this.space.read(cursor, length - 1);
        if (this.count === this.firstRow) this.origin = address;
        this.moveTo(address - this.origin);
      }
      cursor.seek(next);
      if (kind !== LNE.end_sequence) continue;
      this.rows[RowField.Count * this.count] = this.currentOffset();
      return this.sequenceTo(this.count++);
    }
  }

  private startSequence(): void {
    this.firstRow = this.count;
    this.origin = this.space.zero;
    this.offset = this.operations = this.column = this.discriminator = 0;
    this.file = this.line = 1;
  }

  private sequenceTo(lastRow: number): LineSequence {
    const { origin, firstRow, rows } = this;
    const start = origin + (rows[RowField.Count * firstRow] >>> 0);
    return { origin, start, end: origin + (rows[RowField.Count * lastRow] >>> 0), firstRow, lastRow };
  }

  private currentOffset(): number {
    const { minimumInstructionLength, maximumOperationsPerInstruction } = this.header;
    return (this.offset + Math.imul(minimumInstructionLength, this.operations / maximumOperationsPerInstruction)) | 0;
  }

  private moveTo(offset: number): void {
    this.offset = offset | 0;
    this.operations = 0;
  }

  /**
   * Runs to a rarer opcode or the end, or returns false after enough rows. A large program spends its time here and
   * ends before V8 could optimise a large function, so this method calls nothing and uses only 32-bit integers.
   */
  private runCommonOpcodes(cursor: Cursor): boolean {
    const { rows, offset, firstRow } = this;
    const { bytes } = cursor;
    const { opcodeBase, lineBase, lineRange, standardOpcodeLengths } = this.header;
    const { minimumInstructionLength, maximumOperationsPerInstruction } = this.header;
    const size = bytes.length;
    const full = Math.min(rows.length - RowField.Count, RowField.Count * (this.count + ROWS_BETWEEN_CHECKS));
    let { operations, file, line, column, discriminator } = this;
    let at = cursor.position;
    let row = RowField.Count * this.count;
    let previous = this.count > firstRow ? rows[row - RowField.Count] : -1;
    while (at < size && row < full) {
      const opcode = bytes[at];
      if (opcode === LNS.extended) {
        if (at + 3 >= size || bytes[at + 1] !== 2 || bytes[at + 2] !== LNE.set_discriminator) break;
        discriminator = bytes[at + 3];
        at += 4;
        continue;
      }
      if (opcode >= opcodeBase) {
        operations = (operations + (((opcode - opcodeBase) / lineRange) | 0)) | 0;
        line = (line + lineBase + ((opcode - opcodeBase) % lineRange)) | 0;
      } else if (opcode === LNS.fixed_advance_pc) break;
      else if (opcode !== LNS.copy) {
        let operand = 0;
        let bits = 0;
        for (let left = standardOpcodeLengths[opcode - 1]; left > 0 && ++at < size; bits += 7) {
          if (bits < 32) operand |= (bytes[at] & 0x7f) << bits;
          if (bytes[at] < 0x80) left--;
        }
        if (opcode === LNS.set_column) column = operand & COLUMN_MASK;
        else if (opcode === LNS.set_file) file = operand;
        else if (opcode === LNS.advance_line)
          line = (line + (bits < 32 ? (operand << (32 - bits)) >> (32 - bits) : operand)) | 0;
        else if (opcode === LNS.advance_pc) operations = (operations + operand) | 0;
        else if (opcode === LNS.const_add_pc)
          operations = (operations + (((MAX_OPCODE - opcodeBase) / lineRange) | 0)) | 0;
        at++;
        continue;
      }
      at++;
      const place =
        (offset + Math.imul(minimumInstructionLength, (operations / maximumOperationsPerInstruction) | 0)) | 0;
      if (place === previous && place !== -1) row -= RowField.Count;
      rows[row + RowField.Offset] = previous = place;
      rows[row + RowField.File] = file;
      rows[row + RowField.Line] = line;
      rows[row + RowField.Column] = column;
      rows[row + RowField.Discriminator] = discriminator;
      row += RowField.Count;
      discriminator = 0;
    }
    cursor.position = at;
    this.count = (row / RowField.Count) | 0;
    this.operations = operations;
    this.file = file;
    this.line = line;
    this.column = column;
    this.discriminator = discriminator;
    return row < full;
  }
}
