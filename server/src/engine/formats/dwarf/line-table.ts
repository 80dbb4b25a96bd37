import type { Cursor } from '../../bytes/cursor';
import { attempt, InputError } from '../../bytes/error';
import { countUpTo } from '../../bytes/sorted';
import type { AddressSpace } from './address-space';
import { LNE, LNS } from './constants';
import type { Dwarf } from './dwarf';
import { type LineHeader, readOldFile } from './line-header';

/** A run of rows with rising addresses. Its last row only marks the end. */
export interface Sequence {
  readonly start: number;
  readonly end: number;
  readonly firstRow: number;
  readonly lastRow: number;
}

/** Whether a range of addresses is code that the linker kept. */
export type Liveness = (start: number, end: number) => boolean;

const Field = { File: 0, Line: 1, Column: 2, Discriminator: 3, Count: 4 } as const;
/** Shares a word with the column. */
const IS_STMT = 1 << 30;
const LARGEST_OPCODE = 255;

/** The rows that a line program makes, as columns. */
export class LineTable {
  /** By their ends. */
  readonly sequences: Sequence[] = [];
  /** What stopped the program early. The sequences before it stand. */
  readonly damage: InputError | undefined;
  private readonly sequenceEnds: Float64Array;
  private addresses: Float64Array;
  private fields: Uint32Array;
  private count = 0;

  constructor(
    dwarf: Dwarf,
    readonly header: LineHeader,
    private readonly isLive: Liveness = () => true,
  ) {
    const cursor = dwarf.sections.read('line', header.programStart, header.end - header.programStart);
    // Compilers spend three bytes or more on the average row.
    this.addresses = new Float64Array(16 + Math.floor(cursor.remaining / 4));
    this.fields = new Uint32Array(Field.Count * this.addresses.length);
    const result = attempt(() => {
      while (!cursor.atEnd) this.readSequence(cursor, dwarf.space);
    });
    this.damage = result instanceof InputError ? result : undefined;
    this.sequences.sort((a, b) => a.end - b.end);
    this.sequenceEnds = Float64Array.from(this.sequences, ({ end }) => end);
  }

  sequenceAt(address: number): Sequence | undefined {
    const sequence = this.sequences.at(countUpTo(this.sequenceEnds, address));
    return sequence && sequence.start <= address ? sequence : undefined;
  }

  /** Of several rows with one address, the last describes the instruction. */
  rowAt(sequence: Sequence, address: number): number {
    return countUpTo(this.addresses, address, sequence.firstRow + 1, sequence.lastRow) - 1;
  }

  address(row: number): number {
    return this.addresses[row];
  }

  file(row: number): number {
    return this.fields[Field.Count * row + Field.File];
  }

  line(row: number): number {
    return this.fields[Field.Count * row + Field.Line];
  }

  column(row: number): number {
    return this.fields[Field.Count * row + Field.Column] & (IS_STMT - 1);
  }

  discriminator(row: number): number {
    return this.fields[Field.Count * row + Field.Discriminator];
  }

  isStatement(row: number): boolean {
    return (this.fields[Field.Count * row + Field.Column] & IS_STMT) !== 0;
  }

  private readSequence(cursor: Cursor, space: AddressSpace): void {
    const { opcodeBase, lineBase, minimumInstructionLength, standardOpcodeLengths } = this.header;
    const lineRange = this.header.lineRange || 1;
    const bundle = this.header.maximumOperationsPerInstruction || 1;
    const firstRow = this.count;
    let address = space.zero;
    let operation = 0;
    let file = 1;
    let line = 1;
    let column = 0;
    let discriminator = 0;
    let isStmt = this.header.defaultIsStmt ? IS_STMT : 0;
    while (!cursor.atEnd) {
      const opcode = cursor.u8();
      let advance = 0;
      if (opcode === LNS.extended) {
        const length = cursor.uleb();
        if (length === 0) continue;
        const next = cursor.position + length;
        const kind = cursor.u8();
        if (kind === LNE.set_discriminator) discriminator = cursor.uleb();
        else if (kind === LNE.define_file) this.header.files.push(readOldFile(cursor));
        else if (kind === LNE.set_address) {
          address = space.read(cursor, length - 1);
          operation = 0;
        }
        cursor.seek(next);
        if (kind === LNE.end_sequence) return this.endSequence(firstRow, address);
      } else if (opcode >= opcodeBase) {
        advance = ((opcode - opcodeBase) / lineRange) | 0;
        line += lineBase + (opcode - opcodeBase - advance * lineRange);
      } else if (opcode === LNS.set_column) column = cursor.uleb() & (IS_STMT - 1);
      else if (opcode === LNS.negate_stmt) isStmt ^= IS_STMT;
      else if (opcode === LNS.advance_line) line += cursor.sleb();
      else if (opcode === LNS.set_file) file = cursor.uleb();
      else if (opcode === LNS.advance_pc) advance = cursor.uleb();
      else if (opcode === LNS.const_add_pc) advance = ((LARGEST_OPCODE - opcodeBase) / lineRange) | 0;
      else if (opcode === LNS.fixed_advance_pc) {
        address += cursor.u16();
        operation = 0;
      } else if (opcode !== LNS.copy)
        for (let left = standardOpcodeLengths[opcode - 1]; left > 0; left--) cursor.uleb();

      if (bundle > 1) {
        operation += advance;
        advance = Math.floor(operation / bundle);
        operation %= bundle;
      }
      address += advance * minimumInstructionLength;
      if (opcode === LNS.copy || (opcode >= opcodeBase && opcode !== LNS.extended)) {
        this.addRow(address, file, line, column | isStmt, discriminator);
        discriminator = 0;
      }
    }
  }

  private endSequence(firstRow: number, end: number): void {
    this.addRow(end, 0, 0, 0, 0);
    const start = this.addresses[firstRow];
    if (start < end && Number.isFinite(end) && this.isLive(start, end)) {
      this.sequences.push({ start, end, firstRow, lastRow: this.count - 1 });
    } else this.count = firstRow;
  }

  private addRow(address: number, file: number, line: number, column: number, discriminator: number): void {
    if (this.count === this.addresses.length) this.grow();
    const { fields } = this;
    const at = Field.Count * this.count;
    this.addresses[this.count++] = address;
    fields[at + Field.File] = file;
    fields[at + Field.Line] = line;
    fields[at + Field.Column] = column;
    fields[at + Field.Discriminator] = discriminator;
  }

  private grow(): void {
    const { addresses, fields } = this;
    (this.addresses = new Float64Array(2 * addresses.length)).set(addresses);
    (this.fields = new Uint32Array(2 * fields.length)).set(fields);
  }
}
