import type { Call, Routine } from './program';

/** Functions that call each other in a cycle, or one function that is in none. It is costed as a whole. */
export interface Component {
  readonly members: Routine[];
  isRecursive: boolean;
  self: number;
  total: number;
  /** How often it was entered from outside. */
  entries: number;
}

type FollowedCall = Call & { readonly callee: Routine };
type Calls = ReadonlyMap<Routine, readonly FollowedCall[]>;

/** What each call costs: its callee's average total for an entry, times its own count. */
export class CallGraph {
  /** Callees come before their callers. */
  readonly components: Component[] = [];
  private readonly componentOfRoutine = new Map<Routine, Component>();

  constructor(routines: readonly Routine[]) {
    const calls = new Map(routines.map((routine) => [routine, callsOf(routine)]));
    for (const members of stronglyConnected(calls)) {
      const component = { members, isRecursive: false, self: 0, total: 0, entries: 0 };
      this.components.push(component);
      for (const member of members) this.componentOfRoutine.set(member, component);
    }
    this.countEntries(calls);
    for (const component of this.components) {
      for (const member of component.members) {
        for (const { size, count } of member.pieces) component.self += size * count;
        for (const call of calls.get(member)!) component.total += this.charge(member, call);
      }
      component.total += component.self;
    }
  }

  componentOf(routine: Routine): Component {
    return this.componentOfRoutine.get(routine)!;
  }

  /** A call that stays within a cycle costs nothing, since the cycle's total holds that work already. */
  charge(caller: Routine, { callee, count }: Call): number {
    if (typeof callee === 'string' || count === 0) return 0;
    const component = this.componentOf(callee);
    return component === this.componentOf(caller) ? 0 : component.total * (count / component.entries);
  }

  /** Never fewer than the calls that are charged, so that callers cannot share out more than there is. */
  private countEntries(calls: Calls): void {
    const charged = new Map<Component, number>();
    for (const [routine, made] of calls) {
      const own = this.componentOf(routine);
      own.entries += routine.invocations ?? 0;
      for (const { callee, count } of made) {
        const target = this.componentOf(callee);
        if (target === own) {
          own.entries -= count;
          own.isRecursive = true;
        } else charged.set(target, (charged.get(target) ?? 0) + count);
      }
    }
    for (const component of this.components) {
      component.entries = Math.max(component.entries, charged.get(component) ?? 0, 1);
    }
  }
}

function callsOf({ pieces }: Routine): FollowedCall[] {
  const all: FollowedCall[] = [];
  for (const { calls } of pieces) if (calls) for (const call of calls) if (isFollowed(call)) all.push(call);
  return all;
}

/** A call that never ran closes no cycle. */
function isFollowed(call: Call): call is FollowedCall {
  return typeof call.callee !== 'string' && call.count > 0;
}

/** Tarjan's algorithm, without recursion. */
function stronglyConnected(calls: Calls): Routine[][] {
  const found: Routine[][] = [];
  const depths = new Map<Routine, number>();
  const open: Routine[] = [];
  const enter = (routine: Routine): { calls: FollowedCall[]; depth: number; lowest: number } => {
    const depth = open.push(routine) - 1;
    depths.set(routine, depth);
    return { calls: [...calls.get(routine)!], depth, lowest: depth };
  };
  for (const root of calls.keys()) {
    const path = depths.has(root) ? [] : [enter(root)];
    for (let top; (top = path.at(-1));) {
      const call = top.calls.pop();
      if (call) {
        const depth = depths.get(call.callee);
        if (depth === undefined) path.push(enter(call.callee));
        else top.lowest = Math.min(top.lowest, depth);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.lowest = Math.min(caller.lowest, top.lowest);
      if (top.lowest < top.depth) continue;
      const members = open.splice(top.depth);
      for (const member of members) depths.set(member, Infinity);
      found.push(members);
    }
  }
  return found;
}
