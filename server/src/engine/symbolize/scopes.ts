import { attempt, InputError } from '../bytes/error';
import { NumberList } from '../bytes/number-list';
import type { Die } from '../formats/dwarf/die';
import type { Liveness } from '../formats/dwarf/line-table';
import { visitRanges } from '../formats/dwarf/ranges';
import { Trait } from '../formats/dwarf/routes';
import type { Unit } from '../formats/dwarf/unit';
import { Walker } from '../formats/dwarf/walker';
import { highest, NO_VALUE, RangeMap } from './range-map';

export const NO_SCOPE = -1;

const Body = { Offset: 0, From: 1, To: 2 } as const;
const UNREAD = -1;

/**
 * The functions and inlined calls of one unit, by address. A scope is a row of `offsets` and `callers`.
 * The functions are listed first, and a function's inlined calls when an address first falls in it.
 */
export class Scopes {
  private readonly offsets = new NumberList();
  private readonly callers = new NumberList();
  /** The start, end and scope of each range. Those of one function lie together, inner ones later. */
  private readonly ranges = new NumberList();
  /** For each function: the offset of its DIE, and which part of `ranges` is its body's. */
  private readonly bodies = new NumberList();
  private functions: RangeMap;
  private isComplete = false;

  constructor(
    readonly unit: Unit,
    private readonly isLive: Liveness,
    private readonly report: (error: InputError) => void,
  ) {
    this.functions = this.listFunctions();
  }

  /** The innermost scope at an address. */
  at(address: number): number {
    let found = this.functions.get(address);
    if (found === NO_VALUE && !this.isComplete) {
      // GCC nests the code of lambdas and local classes in DIEs that the first listing jumps over.
      this.isComplete = true;
      this.functions = this.listFunctions();
      found = this.functions.get(address);
    }
    if (found === NO_VALUE) return NO_SCOPE;
    const body = found | 0;
    const bodies = this.bodies.items;
    if (bodies[body + Body.From] === UNREAD) {
      bodies[body + Body.From] = this.ranges.length;
      this.guard(() => this.readBody(bodies[body + Body.Offset] | 0));
      bodies[body + Body.To] = this.ranges.length;
    }
    const ranges = this.ranges.items;
    for (let at = (bodies[body + Body.To] | 0) - 3, from = bodies[body + Body.From] | 0; at >= from; at -= 3) {
      if (ranges[at] <= address && address < ranges[at + 1]) return ranges[at + 2] | 0;
    }
    return NO_SCOPE;
  }

  die(scope: number): Die {
    return this.unit.dieAt(this.offsets.items[scope] | 0)!;
  }

  /** The scope that an inlined call stands in. */
  caller(scope: number): number {
    return this.callers.items[scope] | 0;
  }

  private listFunctions(): RangeMap {
    const functions = new RangeMap(highest);
    this.guard(() => this.readFunctions(functions));
    return functions;
  }

  private readFunctions(functions: RangeMap): void {
    const { unit, bodies } = this;
    let body = 0;
    const add = (start: number, end: number): void => {
      if (this.isLive(start, end)) functions.add(start, end, body);
    };
    const walker = new Walker(unit, unit.root.offset, Trait.FunctionWithCode, !this.isComplete);
    while (walker.next()) {
      body = bodies.push(walker.offset);
      bodies.push(UNREAD);
      bodies.push(UNREAD);
      visitRanges(walker.die(), add);
    }
  }

  private readonly addRange = (start: number, end: number): void => {
    this.ranges.push(start);
    this.ranges.push(end);
    this.ranges.push(this.offsets.length - 1);
  };

  private readBody(functionOffset: number): void {
    const { unit, offsets, callers } = this;
    const walker = new Walker(unit, functionOffset, Trait.Function | Trait.InlinedCall, false);
    /** The scopes around the present DIE, and how deep each lies. */
    const enclosing: number[] = [];
    const depths: number[] = [];
    let open = 0;
    while (walker.next()) {
      while (open > 0 && depths[open - 1] >= walker.shallowest) open--;
      const caller = open > 0 ? enclosing[open - 1] : NO_SCOPE;
      // A nested function has a body of its own.
      const isForeign = open > 0 && (caller === NO_SCOPE || (walker.traits & Trait.Function) !== 0);
      depths[open] = walker.depth;
      enclosing[open++] = isForeign ? NO_SCOPE : offsets.push(walker.offset);
      if (isForeign) continue;
      callers.push(caller);
      visitRanges(walker.die(), this.addRange);
    }
  }

  /** What was read before the damage stands. */
  private guard(work: () => void): void {
    const result = attempt(work);
    if (result instanceof InputError) this.report(result);
  }
}
