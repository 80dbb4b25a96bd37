import type { ProfiledCall, ProfiledFunction } from './program';

/** A strongly connected component, which is a cycle of calls or a single function. It is costed as a whole. */
export interface CallGraphComponent {
  readonly members: ProfiledFunction[];
  isRecursive: boolean;
  self: number;
  total: number;
  /** The number of calls into the component from outside. */
  entries: number;
}

interface Node {
  readonly profiled: ProfiledFunction;
  /** The profiled functions that this function called, and the count of each call. */
  readonly callees: Node[];
  readonly counts: number[];
  component: CallGraphComponent | undefined;
  /** The state of Tarjan's algorithm: the position on the stack, the low link, and the number of unvisited callees. */
  depth: number;
  lowLink: number;
  left: number;
}

const UNVISITED = -1;

/** Computes the cost of each call as its count times the callee's average total cost per entry. */
export class CallGraph {
  /** Callees come before their callers. */
  readonly components: CallGraphComponent[] = [];
  private readonly nodes = new Map<ProfiledFunction, Node>();

  constructor(profiledFunctions: readonly ProfiledFunction[]) {
    const nodes = profiledFunctions.map((profiled): Node => {
      const node = { profiled, callees: [], counts: [], component: undefined, depth: UNVISITED, lowLink: 0, left: 0 };
      this.nodes.set(profiled, node);
      return node;
    });
    for (const node of nodes) this.addCalls(node);
    const groups = stronglyConnected(nodes);
    for (const members of groups) {
      const functions = members.map(({ profiled }) => profiled);
      const component = { members: functions, isRecursive: false, self: 0, total: 0, entries: 0 };
      this.components.push(component);
      for (const member of members) member.component = component;
    }
    countEntries(nodes);
    for (const members of groups) addUpWork(members);
  }

  componentOf(profiled: ProfiledFunction): CallGraphComponent {
    return this.nodes.get(profiled)!.component!;
  }

  /** `caller` is the component of the function that makes the call. */
  charge(caller: CallGraphComponent, { callee, count }: ProfiledCall): number {
    return typeof callee === 'string' || count === 0 ? 0 : costOf(caller, this.componentOf(callee), count);
  }

  /** A call that never ran is left out, so that it cannot form a cycle. */
  private addCalls({ profiled, callees, counts }: Node): void {
    for (const { calls } of profiled.runs) {
      if (!calls) continue;
      for (const { callee, count } of calls) {
        if (typeof callee === 'string' || !(count > 0)) continue;
        callees.push(this.nodes.get(callee)!);
        counts.push(count);
      }
    }
  }
}

/** A call that stays within a cycle costs nothing, since the cycle's total holds that work already. */
function costOf(caller: CallGraphComponent, callee: CallGraphComponent, count: number): number {
  return callee === caller ? 0 : callee.total * (count / callee.entries);
}

/** Counts each component's entries. They are at least the charged calls, so callers never share more than the total. */
function countEntries(nodes: readonly Node[]): void {
  const charged = new Map<CallGraphComponent, number>();
  for (const { profiled, callees, counts, component } of nodes) {
    const own = component!;
    own.entries += profiled.invocations ?? 0;
    for (let at = 0; at < callees.length; at++) {
      const target = callees[at].component!;
      if (target === own) {
        own.entries -= counts[at];
        own.isRecursive = true;
      } else charged.set(target, (charged.get(target) ?? 0) + counts[at]);
    }
  }
  for (const { component } of nodes) component!.entries = Math.max(component!.entries, charged.get(component!) ?? 0, 1);
}

function addUpWork(members: readonly Node[]): void {
  const component = members[0].component!;
  for (const { profiled, callees, counts } of members) {
    for (const { size, count } of profiled.runs) component.self += size * count;
    for (let at = 0; at < callees.length; at++)
      component.total += costOf(component, callees[at].component!, counts[at]);
  }
  component.total += component.self;
}

/** Finds the strongly connected components by Tarjan's algorithm, without recursion. */
function stronglyConnected(nodes: readonly Node[]): Node[][] {
  const found: Node[][] = [];
  const open: Node[] = [];
  const path: Node[] = [];
  const enter = (node: Node): void => {
    node.depth = node.lowLink = open.push(node) - 1;
    node.left = node.callees.length;
    path.push(node);
  };
  for (const root of nodes) {
    if (root.depth === UNVISITED) enter(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      if (top.left > 0) {
        const callee = top.callees[--top.left];
        if (callee.depth === UNVISITED) enter(callee);
        else top.lowLink = Math.min(top.lowLink, callee.depth);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.lowLink = Math.min(caller.lowLink, top.lowLink);
      if (top.lowLink < top.depth) continue;
      const members = open.splice(top.depth);
      // A finished node gets a depth beyond every open node, so that it cannot lower their low links.
      for (const member of members) member.depth = nodes.length;
      found.push(members);
    }
  }
  return found;
}
