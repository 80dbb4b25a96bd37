// The totals and the order of functions in the reports of GCC's gcov.
import { introsort } from '../../collections/introsort';
import { groupBy } from '../../collections/maps';
import { GcovSince } from '../../formats/gcov/records';
import { placeOf } from '../counting/source-ranges';
import { Tally } from '../counting/tally';
import { branchesOf, type CountedGcovFunction, type GcovLine, type GcovSource, LineFlag } from './model';

export class GccSummary {
  readonly lines = new Tally();
  /** The branches, by whether their block ran and by whether they were taken. */
  readonly reached = new Tally();
  readonly taken = new Tally();
  readonly calls = new Tally();
  /** Each condition has two outcomes. */
  readonly outcomes = new Tally();

  /**
   * A listing has a line for the sum of the instantiations, and JSON has none. gcov 12 leaves the instantiations' own
   * lines and branches out, and later versions count them besides.
   */
  constructor({ lines }: GcovSource, version: number, isListing: boolean) {
    lines.forEach((line) => {
      if (!line) return;
      if (isListing) this.add(line, line.count);
      else if (line.flags & LineFlag.HasCode) this.add(line, line.ownCount);
      if (version >= GcovSince.InstantiationTotals) for (const own of line.instantiations) this.add(own, own.ownCount);
    });
  }

  private add({ blocks }: GcovLine, count: number): void {
    this.lines.count(count !== 0);
    for (const block of blocks) {
      for (const { kind } of block.arcs) if (kind === 'call') this.calls.count(block.count !== 0);
      for (const arc of branchesOf(block)) {
        this.reached.count(block.count !== 0);
        this.taken.count(arc.count !== 0);
      }
      for (const { whenTrue, whenFalse } of block.decision ?? []) {
        this.outcomes.count(whenTrue);
        this.outcomes.count(whenFalse);
      }
    }
  }
}

/** The count by which gcov judges how hot a line is. It is that of one instantiation, and not of their sum. */
export function highestCount({ lines }: GcovSource): number {
  let highest = 0;
  lines.forEach((line) => {
    for (const { flow } of line ? [line, ...line.instantiations] : []) highest = Math.max(highest, flow ?? 0);
  });
  return highest;
}

/** Sorts by start. Instantiations start at the same place, and gcov leaves them as `std::sort` does. */
export function inSourceOrder(functions: readonly CountedGcovFunction[]): CountedGcovFunction[] {
  const order = new Uint32Array(functions.length).map((_, index) => index);
  const starts = functions.map(({ notes }) => placeOf(notes.startLine, notes.startColumn));
  introsort(order, (a, b) => starts[a] < starts[b]);
  return functions.map((_, index) => functions[order[index]]);
}

/** Returns the functions that start on each line, in gcov's order. */
export function functionsByStart({ functions }: GcovSource): Map<number, CountedGcovFunction[]> {
  const groups = groupBy(functions, ({ notes }) => notes.startLine);
  for (const [line, group] of groups) if (group.length > 1) groups.set(line, inSourceOrder(group));
  return groups;
}
