import { attempt, InputError } from '../../bytes/error';
import { countUpTo } from '../../bytes/sorted';
import type { Dwarf } from './dwarf';
import type { LineHeader } from './line-header';
import { Field, IS_STMT, LineProgram, type Sequence } from './line-program';

/** Whether a range of addresses is code that the linker kept. */
export type Liveness = (start: number, end: number) => boolean;

/** About what compilers spend. */
const BYTES_PER_ROW = 6;
const FEWEST_ROWS = 64;

/** A unit's rows, by address. */
export class LineTable {
  /** By their ends. */
  readonly sequences: Sequence[] = [];
  /** What stopped the program early. The sequences before it stand. */
  readonly damage: InputError | undefined;
  private readonly sequenceEnds: Float64Array;
  private readonly rows: Uint32Array;

  /** With `only`, it holds just the sequence of that address, and reads no further. */
  constructor(dwarf: Dwarf, header: LineHeader, isLive: Liveness, only?: number) {
    const { sequences } = this;
    const cursor = dwarf.sections.read('line', header.programStart, header.end - header.programStart);
    const program = new LineProgram(
      cursor,
      header,
      dwarf.space,
      FEWEST_ROWS + (only === undefined ? Math.floor(cursor.remaining / BYTES_PER_ROW) : 0),
    );
    const result = attempt(() => {
      for (let sequence; (only === undefined || sequences.length === 0) && (sequence = program.nextSequence());) {
        const { start, end } = sequence;
        const isWanted = only === undefined ? start < end : start <= only && only < end;
        if (isWanted && isLive(start, end)) sequences.push(sequence);
        else program.count = sequence.firstRow;
      }
    });
    this.damage = result instanceof InputError ? result : undefined;
    this.rows = new Uint32Array(program.rows.buffer);
    this.sequenceEnds = new Float64Array(sequences.sort((a, b) => a.end - b.end).map(({ end }) => end));
  }

  sequenceAt(address: number): Sequence | undefined {
    const { sequences } = this;
    const at = countUpTo(this.sequenceEnds, address);
    return at < sequences.length && sequences[at].start <= address ? sequences[at] : undefined;
  }

  rowAt({ origin, firstRow, lastRow }: Sequence, address: number): number {
    const { rows } = this;
    const offset = address - origin;
    let row = firstRow;
    for (let after = lastRow; after - row > 1;) {
      const middle = (row + after) >>> 1;
      if (rows[Field.Count * middle + Field.Offset] <= offset) row = middle;
      else after = middle;
    }
    return row;
  }

  address(sequence: Sequence, row: number): number {
    return sequence.origin + this.rows[Field.Count * row + Field.Offset];
  }

  file(row: number): number {
    return this.rows[Field.Count * row + Field.File];
  }

  line(row: number): number {
    return this.rows[Field.Count * row + Field.Line];
  }

  column(row: number): number {
    return this.rows[Field.Count * row + Field.Column] & (IS_STMT - 1);
  }

  discriminator(row: number): number {
    return this.rows[Field.Count * row + Field.Discriminator];
  }

  isStatement(row: number): boolean {
    return (this.rows[Field.Count * row + Field.Column] & IS_STMT) !== 0;
  }
}
