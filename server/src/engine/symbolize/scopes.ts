import { attempt, InputError } from '../bytes';
import { NumberList } from '../collections/number-list';
import type { Die } from '../formats/dwarf/die';
import type { LiveRangeTest } from '../formats/dwarf/line-table';
import { type RangeVisitor, visitRanges } from '../formats/dwarf/ranges';
import { DieTrait } from '../formats/dwarf/skip-plans';
import type { Unit } from '../formats/dwarf/unit';
import { DieWalker } from '../formats/dwarf/walker';
import { highest, NO_VALUE, RangeMap } from './range-map';

export const NO_SCOPE = -1;

const enum Body {
  Offset,
  Scope,
  From,
  To,
}
const enum Range {
  Start,
  End,
  Scope,
  Count,
}

/**
 * The functions and inlined calls of one unit, by address. A scope is a row of `offsets` and `callers`.
 * The functions are listed first, and a function's inlined calls when an address first falls in it.
 */
export class Scopes {
  private readonly offsets: number[] = [];
  private readonly callers: number[] = [];
  /** The ranges of inlined calls. Each function's ranges are contiguous, with inner calls after outer ones. */
  private readonly ranges = new NumberList();
  /** For each function: the offset of its DIE and, once it has been read, its scope and its part of `ranges`. */
  private readonly bodies: number[] = [];
  private functions: RangeMap;
  private isComplete = false;

  constructor(
    readonly unit: Unit,
    private readonly isLive: LiveRangeTest,
    private readonly report: (damage: InputError) => void,
  ) {
    this.functions = this.listFunctions();
  }

  /** The innermost scope at an address. */
  at(address: number): number {
    const body = this.bodyAt(address);
    if (body === NO_VALUE) return NO_SCOPE;
    const ranges = this.ranges.items;
    for (let at = this.bodies[body + Body.To] - Range.Count; at >= this.bodies[body + Body.From]; at -= Range.Count) {
      if (ranges[at + Range.Start] <= address && address < ranges[at + Range.End]) return ranges[at + Range.Scope] | 0;
    }
    return this.bodies[body + Body.Scope];
  }

  /** The first address after `address` at which the scope may change. */
  nextBound(address: number): number {
    const body = this.bodyAt(address);
    let bound = this.functions.nextBound(address);
    if (body === NO_VALUE) return bound;
    const ranges = this.ranges.items;
    for (let at = this.bodies[body + Body.From]; at < this.bodies[body + Body.To]; at += Range.Count) {
      if (ranges[at + Range.End] <= address) continue;
      bound = Math.min(bound, ranges[at + (ranges[at + Range.Start] > address ? Range.Start : Range.End)]);
    }
    return bound;
  }

  die(scope: number): Die {
    return this.unit.dieAt(this.offsets[scope])!;
  }

  /** Returns the scope that contains an inlined call. */
  caller(scope: number): number {
    return this.callers[scope];
  }

  /** Returns the index in `bodies` of the function at an address, after reading its ranges if necessary. */
  private bodyAt(address: number): number {
    const { bodies } = this;
    let body = this.functions.get(address) | 0;
    if (body === NO_VALUE && !this.isComplete) {
      // GCC nests the code of lambdas and local classes in DIEs that the first listing jumps over.
      this.isComplete = true;
      this.functions = this.listFunctions();
      body = this.functions.get(address) | 0;
    }
    if (body !== NO_VALUE && bodies[body + Body.Scope] === NO_SCOPE) {
      bodies[body + Body.Scope] = this.addScope(bodies[body + Body.Offset], NO_SCOPE);
      bodies[body + Body.From] = this.ranges.length;
      this.guard(() => this.readCalls(bodies[body + Body.Scope]));
      bodies[body + Body.To] = this.ranges.length;
    }
    return body;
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
    const walker = new DieWalker(unit, unit.root.offset, DieTrait.FunctionWithCode, !this.isComplete);
    while (walker.next()) {
      body = bodies.length;
      bodies.push(walker.offset, NO_SCOPE, 0, 0);
      this.visitRanges(walker.die(), add);
    }
  }

  private readonly addRange = (start: number, end: number): void => {
    this.ranges.push(start);
    this.ranges.push(end);
    this.ranges.push(this.offsets.length - 1);
  };

  private addScope(offset: number, caller: number): number {
    this.offsets.push(offset);
    return this.callers.push(caller) - 1;
  }

  private readCalls(outermost: number): void {
    const walker = new DieWalker(this.unit, this.offsets[outermost], DieTrait.Function | DieTrait.InlinedCall, false);
    walker.next(); // The function itself.
    /** The scopes around the present DIE, and how deep each lies. */
    const enclosing = [outermost];
    const depths = [0];
    for (let open = 1; walker.next(); open++) {
      while (open > 1 && depths[open - 1] >= walker.minDepth) open--;
      const caller = enclosing[open - 1];
      // A nested function has a body of its own.
      const isForeign = caller === NO_SCOPE || (walker.traits & DieTrait.Function) !== 0;
      depths[open] = walker.depth;
      enclosing[open] = isForeign ? NO_SCOPE : this.addScope(walker.offset, caller);
      if (!isForeign) this.visitRanges(walker.die(), this.addRange);
    }
  }

  /** Ranges lie in other sections, so a DIE whose ranges cannot be read does not end the walk. */
  private visitRanges(die: Die, visit: RangeVisitor): void {
    this.guard(() => visitRanges(die, visit));
  }

  /** Reports damage, and keeps what was read before it. */
  private guard(work: () => void): void {
    const result = attempt(work);
    if (result instanceof InputError) this.report(result);
  }
}
