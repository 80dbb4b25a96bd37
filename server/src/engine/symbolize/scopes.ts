import { attempt, InputError } from '../bytes/error';
import { TAG } from '../formats/dwarf/constants';
import { Die, skipAttributes, skipEntry } from '../formats/dwarf/die';
import type { Liveness } from '../formats/dwarf/line-table';
import { visitRanges } from '../formats/dwarf/ranges';
import type { Unit } from '../formats/dwarf/unit';
import { highest, NO_VALUE, RangeMap } from './range-map';

export const NO_SCOPE = -1;

/**
 * The functions and inlined calls of one unit, by address. A scope is a row of `offsets` and `callers`.
 * The functions are listed first, and a function's inlined calls when an address first falls in it.
 */
export class Scopes {
  private readonly offsets: number[] = [];
  private readonly callers: number[] = [];
  private functions: RangeMap;
  private isComplete = false;
  /** By the offset of a function's DIE: start, end and scope of each range inside it, inner ones later. */
  private readonly bodies = new Map<number, Float64Array>();

  constructor(
    readonly unit: Unit,
    private readonly isLive: Liveness,
    private readonly report: (error: InputError) => void,
  ) {
    this.functions = this.listFunctions();
  }

  /** The innermost scope at an address. */
  at(address: number): number {
    let offset = this.functions.get(address);
    if (offset === NO_VALUE && !this.isComplete) {
      // GCC nests the code of lambdas and local classes in DIEs that the first listing jumps over.
      this.isComplete = true;
      this.functions = this.listFunctions();
      offset = this.functions.get(address);
    }
    if (offset === NO_VALUE) return NO_SCOPE;
    let body = this.bodies.get(offset);
    if (!body) this.bodies.set(offset, (body = this.readBody(offset)));
    for (let at = body.length - 3; at >= 0; at -= 3) {
      if (body[at] <= address && address < body[at + 1]) return body[at + 2];
    }
    return NO_SCOPE;
  }

  die(scope: number): Die {
    return this.unit.dieAt(this.offsets[scope])!;
  }

  /** The scope that an inlined call stands in. */
  caller(scope: number): number {
    return this.callers[scope];
  }

  private listFunctions(): RangeMap {
    const { unit, isComplete } = this;
    const { abbreviations, header } = unit;
    const functions = new RangeMap(highest);
    let offset = 0;
    const add = (start: number, end: number): void => {
      if (this.isLive(start, end)) functions.add(start, end, offset);
    };
    this.guard(() => {
      const cursor = unit.cursor().seek(unit.root.end());
      while (!cursor.atEnd) {
        offset = cursor.position;
        const code = cursor.uleb();
        if (code === 0) continue;
        const abbreviation = abbreviations.get(code);
        if (abbreviation.hasCode && abbreviation.tag === TAG.subprogram) {
          const attributesAt = cursor.position;
          visitRanges(new Die(unit, offset, abbreviation, attributesAt), add);
          cursor.position = attributesAt;
        }
        if (isComplete || abbreviation.tag === TAG.namespace) skipAttributes(cursor, abbreviation, header);
        else skipEntry(cursor, abbreviation, header);
      }
    });
    return functions;
  }

  private readBody(functionOffset: number): Float64Array {
    const { unit, offsets, callers } = this;
    const { abbreviations, header } = unit;
    const ranges: number[] = [];
    const add = (start: number, end: number): void => void ranges.push(start, end, offsets.length - 1);
    this.guard(() => {
      const cursor = unit.cursor().seek(functionOffset);
      /** The scope of each DIE whose children are being read. */
      const open: number[] = [];
      do {
        const offset = cursor.position;
        const code = cursor.uleb();
        if (code === 0) {
          open.pop();
          continue;
        }
        const abbreviation = abbreviations.get(code);
        const { tag } = abbreviation;
        let scope = open.length > 0 ? open[open.length - 1] : NO_SCOPE;
        const attributesAt = cursor.position;
        if (tag === TAG.inlined_subroutine || offset === functionOffset) {
          callers.push(scope);
          scope = offsets.push(offset) - 1;
          visitRanges(new Die(unit, offset, abbreviation, attributesAt), add);
          cursor.position = attributesAt;
        } else if (tag === TAG.subprogram) {
          // A nested function has a body of its own.
          cursor.position = new Die(unit, offset, abbreviation, attributesAt).subtreeEnd();
          continue;
        }
        skipAttributes(cursor, abbreviation, header);
        if (abbreviation.hasChildren) open.push(scope);
      } while (open.length > 0 && !cursor.atEnd);
    });
    return Float64Array.from(ranges);
  }

  /** What was read before the damage stands. */
  private guard(work: () => void): void {
    const result = attempt(work);
    if (result instanceof InputError) this.report(result);
  }
}
