import { attempt, InputError } from '../../bytes/error';
import { countUpTo } from '../../collections/sorted';
import type { Dwarf } from './dwarf';
import type { LineHeader } from './line-header';
import { Field, IS_STMT, LineProgram, type Sequence } from './line-program';

/** Whether a range of addresses is code that the linker kept. */
export type Liveness = (start: number, end: number) => boolean;

/** Between what GCC and clang spend. */
const BYTES_PER_ROW = 7;
/** A stack trace asks most units one question, so at first a large program runs only as far as the answer. */
const LARGE_PROGRAM = 32 << 10;
const GLANCES = 4;

/** A unit's rows, by address. */
export class LineTable {
  /** By their ends. */
  private readonly known: Sequence[] = [];
  private ends = new Float64Array(0);
  private readonly program: LineProgram;
  private rows = new Uint32Array(0);
  /** Where in `.debug_line` the program goes on. */
  private resumeAt: number;
  private glances: number;
  /** The one of `known` in whose middle the program stopped. */
  private unfinished: Sequence | undefined;

  /** `report` hears what stopped the program early. The sequences before it stand. */
  constructor(
    private readonly dwarf: Dwarf,
    private readonly header: LineHeader,
    private readonly isLive: Liveness,
    private readonly report: (damage: InputError) => void,
  ) {
    const size = header.end - header.programStart;
    dwarf.sections.source('line').check(header.programStart, size, '.debug_line');
    this.program = new LineProgram(header, dwarf.space);
    this.resumeAt = header.programStart;
    this.glances = size > LARGE_PROGRAM ? GLANCES : 0;
  }

  /** By their ends. */
  sequences(): readonly Sequence[] {
    this.run(NaN);
    return this.known;
  }

  sequenceAt(address: number): Sequence | undefined {
    const { known } = this;
    const at = countUpTo(this.ends, address);
    if (at < known.length && known[at].start <= address) return known[at];
    if (this.resumeAt === this.header.end) return undefined;
    this.run(this.glances-- > 0 ? address : NaN);
    return this.sequenceAt(address);
  }

  /** `from` is a row that starts no later than the address. */
  rowAt({ origin, firstRow, lastRow }: Sequence, address: number, from = firstRow): number {
    const { rows } = this;
    const offset = address - origin;
    let row = from;
    // Each row has a byte at least.
    const most = Math.max(offset - rows[Field.Count * row + Field.Offset], 0);
    for (let after = Math.min(lastRow, row + 1 + most) | 0; after - row > 1;) {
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

  /** Until it has passed `address`, or else to its end. */
  private run(address: number): void {
    const { dwarf, header, program, known, resumeAt } = this;
    if (resumeAt === header.end) return;
    this.resumeAt = header.end;
    if (this.unfinished) known.splice(known.indexOf(this.unfinished), 1);
    this.unfinished = undefined;
    const result = attempt(() => {
      const cursor = dwarf.sections.readInto(dwarf.memory.scratch(header.end - resumeAt), 'line', resumeAt);
      if (Number.isNaN(address)) program.reserve(Math.ceil(cursor.remaining / BYTES_PER_ROW));
      for (let sequence; (sequence = program.nextSequence(cursor, address));) {
        const { start, end } = sequence;
        if (!(start < end && this.isLive(start, end))) {
          if (!program.isWithinSequence) program.count = sequence.firstRow;
          continue;
        }
        known.push(sequence);
        if (!(start <= address && address < end)) continue;
        if (program.isWithinSequence) this.unfinished = sequence;
        this.resumeAt = resumeAt + cursor.position;
        break;
      }
    });
    if (result instanceof InputError) this.report(result);
    this.rows = new Uint32Array(program.rows.buffer);
    known.sort((a, b) => a.end - b.end);
    this.ends = new Float64Array(known.map(({ end }) => end));
  }
}
