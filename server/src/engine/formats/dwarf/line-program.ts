import type { Cursor } from '../../bytes/cursor';
import type { AddressSpace } from './address-space';
import { LNE, LNS } from './constants';
import { type LineHeader, readOldFile } from './line-header';

/** A row is these words. `Offset` counts from the `origin` of its sequence. */
export const enum Field {
  Offset,
  File,
  Line,
  Column,
  Discriminator,
  Count,
}
/** Shares a word with the column. */
export const IS_STMT = 1 << 29;

/** A run of rows with rising addresses. Its last row only marks the end. */
export interface Sequence {
  readonly origin: number;
  readonly start: number;
  readonly end: number;
  readonly firstRow: number;
  readonly lastRow: number;
}

const LARGEST_OPCODE = 255;
const FEWEST_ROWS = 64;
/** How often a long sequence is checked for having passed the address that is wanted. */
const ROWS_BETWEEN_CHECKS = 512;

/** The state machine that turns a line program into rows. Of several with one address, the last replaces the others. */
export class LineProgram {
  rows = new Int32Array(0);
  count = 0;
  /** Whether the last sequence that `nextSequence` gave is only the start of one. */
  isWithinSequence = false;
  private firstRow = 0;
  private origin = 0;
  /** The address is `offset` and then `operations` past the origin. */
  private offset = 0;
  private operations = 0;
  private file = 1;
  private line = 1;
  private column = 0;
  private isStmt = 0;
  private discriminator = 0;

  constructor(
    private readonly header: LineHeader,
    private readonly space: AddressSpace,
  ) {}

  /** Makes room for so many more rows. */
  reserve(count: number): void {
    const { rows } = this;
    const length = Field.Count * (this.count + count + FEWEST_ROWS);
    if (length > rows.length) (this.rows = new Int32Array(length)).set(rows);
  }

  /**
   * Undefined at the program's end. It may stop once it has passed `wanted`, and give the rows so far. The next call
   * then gives that sequence again, longer.
   */
  nextSequence(cursor: Cursor, wanted: number): Sequence | undefined {
    const { header } = this;
    if (!this.isWithinSequence) this.startSequence();
    this.isWithinSequence = false;
    for (;;) {
      if (Field.Count * (this.count + 1) >= this.rows.length) this.reserve(this.count);
      if (!this.runCommonOpcodes(cursor)) {
        const part = this.sequenceTo(this.count - 1);
        // Whether code at address 0 was discarded shows only at its end.
        this.isWithinSequence = part.start <= wanted && wanted < part.end && part.start !== this.space.zero;
        if (this.isWithinSequence) return part;
        continue;
      }
      if (cursor.atEnd) return undefined;
      if (cursor.u8() === LNS.fixed_advance_pc) {
        this.moveTo(this.present() + cursor.u16());
        continue;
      }
      const length = cursor.uleb();
      const next = cursor.position + length;
      const kind = length === 0 ? 0 : cursor.u8();
      if (kind === LNE.set_discriminator) this.discriminator = cursor.uleb() | 0;
      else if (kind === LNE.define_file) header.files.push(readOldFile(cursor));
      else if (kind === LNE.set_address) {
        const address = this.space.read(cursor, length - 1);
        if (this.count === this.firstRow) this.origin = address;
        this.moveTo(address - this.origin);
      }
      cursor.seek(next);
      if (kind !== LNE.end_sequence) continue;
      this.rows[Field.Count * this.count] = this.present();
      return this.sequenceTo(this.count++);
    }
  }

  private startSequence(): void {
    this.firstRow = this.count;
    this.origin = this.space.zero;
    this.offset = this.operations = this.column = this.discriminator = 0;
    this.file = this.line = 1;
    this.isStmt = this.header.defaultIsStmt ? IS_STMT : 0;
  }

  private sequenceTo(lastRow: number): Sequence {
    const { origin, firstRow, rows } = this;
    const start = origin + (rows[Field.Count * firstRow] >>> 0);
    return { origin, start, end: origin + (rows[Field.Count * lastRow] >>> 0), firstRow, lastRow };
  }

  private present(): number {
    const { minimumInstructionLength, maximumOperationsPerInstruction } = this.header;
    return (this.offset + Math.imul(minimumInstructionLength, this.operations / maximumOperationsPerInstruction)) | 0;
  }

  private moveTo(offset: number): void {
    this.offset = offset | 0;
    this.operations = 0;
  }

  /**
   * Runs until a rarer opcode or the end, or returns false when it has made enough rows. A large program spends its time
   * here, and is over before V8 could optimise a large function, so this one calls nothing and keeps to 32 bits.
   */
  private runCommonOpcodes(cursor: Cursor): boolean {
    const { rows, offset, firstRow } = this;
    const { bytes } = cursor;
    const { opcodeBase, lineBase, lineRange, standardOpcodeLengths } = this.header;
    const { minimumInstructionLength, maximumOperationsPerInstruction } = this.header;
    const size = bytes.length;
    const full = Math.min(rows.length - Field.Count, Field.Count * (this.count + ROWS_BETWEEN_CHECKS));
    let { operations, file, line, column, isStmt, discriminator } = this;
    let at = cursor.position;
    let row = Field.Count * this.count;
    let previous = this.count > firstRow ? rows[row - Field.Count] : -1;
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
        if (opcode === LNS.set_column) column = operand & (IS_STMT - 1);
        else if (opcode === LNS.negate_stmt) isStmt ^= IS_STMT;
        else if (opcode === LNS.set_file) file = operand;
        else if (opcode === LNS.advance_line)
          line = (line + (bits < 32 ? (operand << (32 - bits)) >> (32 - bits) : operand)) | 0;
        else if (opcode === LNS.advance_pc) operations = (operations + operand) | 0;
        else if (opcode === LNS.const_add_pc)
          operations = (operations + (((LARGEST_OPCODE - opcodeBase) / lineRange) | 0)) | 0;
        at++;
        continue;
      }
      at++;
      const place =
        (offset + Math.imul(minimumInstructionLength, (operations / maximumOperationsPerInstruction) | 0)) | 0;
      let flags = isStmt;
      if (place === previous && place !== -1) {
        row -= Field.Count;
        flags |= rows[row + Field.Column] & IS_STMT;
      }
      rows[row + Field.Offset] = previous = place;
      rows[row + Field.File] = file;
      rows[row + Field.Line] = line;
      rows[row + Field.Column] = column | flags;
      rows[row + Field.Discriminator] = discriminator;
      row += Field.Count;
      discriminator = 0;
    }
    cursor.position = at;
    this.count = (row / Field.Count) | 0;
    this.operations = operations;
    this.file = file;
    this.line = line;
    this.column = column;
    this.isStmt = isStmt;
    this.discriminator = discriminator;
    return row < full;
  }
}
