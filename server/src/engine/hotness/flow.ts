/** The successors of each block. Block 0 is the entry. */
export type Successors = readonly (readonly number[])[];

interface Edge {
  readonly from: number;
  readonly to: number;
  count: number | undefined;
}

const OUTSIDE = -1;

/** Infers unknown block and edge counts from the known ones, by conservation of flow. */
export class FlowSolver {
  readonly counts: (number | undefined)[];
  /** False once the known counts have contradicted each other. */
  isConsistent = true;
  private readonly incoming: Edge[][];
  private readonly outgoing: Edge[][];
  private readonly pending: number[];

  constructor(successors: Successors, entries: number) {
    this.counts = successors.map(() => undefined);
    this.incoming = successors.map(() => []);
    this.outgoing = successors.map((targets, from) => targets.map((to) => ({ from, to, count: undefined })));
    for (const edges of this.outgoing) for (const edge of edges) this.incoming[edge.to].push(edge);
    this.incoming[0].push({ from: OUTSIDE, to: 0, count: entries });
    this.pending = successors.map((_, block) => block).reverse();
  }

  /** Sets a block's count, unless it already has one. */
  setBlock(block: number, count: number): void {
    if ((this.counts[block] ??= count) !== count) this.isConsistent = false;
    this.pending.push(block);
  }

  setEdge(block: number, successor: number, count: number): void {
    this.assign(this.outgoing[block][successor], count);
  }

  edge(block: number, successor: number): number | undefined {
    return this.outgoing[block][successor].count;
  }

  /** Returns an upper bound for a block's count. */
  maxInflow(block: number): number {
    return this.incoming[block].reduce((most, { from, count }) => most + (count ?? this.counts[from] ?? Infinity), 0);
  }

  propagate(): void {
    for (let block; (block = this.pending.pop()) !== undefined;) {
      this.balance(block, this.incoming[block]);
      if (this.outgoing[block].length === 0) continue;
      const wasKnown = this.counts[block] !== undefined;
      this.balance(block, this.outgoing[block]);
      if (!wasKnown) this.balance(block, this.incoming[block]);
    }
  }

  private balance(block: number, edges: readonly Edge[]): void {
    let known = 0;
    let unknown = 0;
    for (const { count } of edges) {
      if (count === undefined) unknown++;
      else known += count;
    }
    const count = unknown === 0 ? (this.counts[block] ??= known) : this.counts[block];
    if (count === undefined) return;
    if (unknown === 0 ? known !== count : known > count) this.isConsistent = false;
    if (unknown !== 1 && known < count) return;
    for (const edge of edges) if (edge.count === undefined) this.assign(edge, Math.max(0, count - known));
  }

  private assign(edge: Edge, count: number): void {
    edge.count = count;
    this.pending.push(edge.from, edge.to);
  }
}

/** Returns the reachable blocks, each before its successors except along a loop's back edge. */
export function reversePostorder(successors: Successors): number[] {
  const order: number[] = [];
  const visited = new Uint32Array(successors.length);
  const isSeen = new Uint8Array(successors.length).fill(1, 0, 1);
  for (const path = [0]; path.length > 0;) {
    const block = path[path.length - 1];
    const next = successors[block].at(visited[block]++);
    if (next === undefined) order.push(path.pop()!);
    else if (!isSeen[next]) {
      isSeen[next] = 1;
      path.push(next);
    }
  }
  return order.reverse();
}

export function predecessorsOf(successors: Successors): number[][] {
  const predecessors = successors.map((): number[] => []);
  successors.forEach((targets, block) => targets.forEach((target) => predecessors[target].push(block)));
  return predecessors;
}
