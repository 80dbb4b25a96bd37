import { attempt, InputError } from '../../bytes';
import { upperBound } from '../../collections/sorted';
import type { Dwarf } from './dwarf';
import type { LineHeader } from './line-header';
import { RowField, LineProgram, type LineSequence } from './line-program';

/** Tells whether a range of addresses is code that the linker kept. */
export type LiveRangeTest = (start: number, end: number) => boolean;

/** An estimate between the averages of GCC and clang, for reserving rows. */
const BYTES_PER_ROW = 7;
/** A stack trace looks up one address in most units, so the first lookups run a large program only as far as needed. */
const LARGE_PROGRAM_SIZE = 32 << 10;
const MAX_PARTIAL_RUNS = 4;

/** Finds the rows of a unit's line table by address. */
export class LineTable {
  /** The sequences decoded so far, sorted by end address. */
  private readonly known: LineSequence[] = [];
  private ends = new Float64Array(0);
  private readonly program: LineProgram;
  private rows = new Uint32Array(0);
  /** The offset in `.debug_line` at which the program resumes. */
  private resumeAt: number;
  private partialRunsLeft: number;
  /** The sequence in `known` in the middle of which the program stopped. */
  private unfinished: LineSequence | undefined;

  /** `report` receives any error that stops the program early. The sequences before the error remain usable. */
  constructor(
    private readonly dwarf: Dwarf,
    private readonly header: LineHeader,
    private readonly isLive: LiveRangeTest,
    private readonly report: (damage: InputError) => void,
  ) {
    const size = header.end - header.programStart;
    dwarf.sections.source('line').check(header.programStart, size, '.debug_line');
    this.program = new LineProgram(header, dwarf.space);
    this.resumeAt = header.programStart;
    this.partialRunsLeft = size > LARGE_PROGRAM_SIZE ? MAX_PARTIAL_RUNS : 0;
  }

  /** Returns all sequences, sorted by end address. */
  sequences(): readonly LineSequence[] {
    this.run(NaN);
    return this.known;
  }

  sequenceAt(address: number): LineSequence | undefined {
    const { known } = this;
    const at = upperBound(this.ends, address);
    if (at < known.length && known[at].start <= address) return known[at];
    if (this.resumeAt === this.header.end) return undefined;
    this.run(this.partialRunsLeft-- > 0 ? address : NaN);
    return this.sequenceAt(address);
  }

  /** Returns the row that covers `address`. `from` must be a row that starts at or before `address`. */
  rowAt({ origin, firstRow, lastRow }: LineSequence, address: number, from = firstRow): number {
    const { rows } = this;
    const offset = address - origin;
    let row = from;
    // Each row covers at least one byte, which bounds the search.
    const maxRows = Math.max(offset - rows[RowField.Count * row + RowField.Offset], 0);
    for (let after = Math.min(lastRow, row + 1 + maxRows) | 0; after - row > 1;) {
      const middle = (row + after) >>> 1;
      if (rows[RowField.Count * middle + RowField.Offset] <= offset) row = middle;
      else after = middle;
    }
    return row;
  }

  address(sequence: LineSequence, row: number): number {
    return sequence.origin + this.rows[RowField.Count * row + RowField.Offset];
  }

  file(row: number): number {
    return this.rows[RowField.Count * row + RowField.File];
  }

  line(row: number): number {
    return this.rows[RowField.Count * row + RowField.Line];
  }

  column(row: number): number {
    return this.rows[RowField.Count * row + RowField.Column];
  }

  discriminator(row: number): number {
    return this.rows[RowField.Count * row + RowField.Discriminator];
  }

  /** Runs the program until it has passed `address`, or to its end if `address` is NaN. */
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
