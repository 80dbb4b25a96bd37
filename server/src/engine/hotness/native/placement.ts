// Gives each machine instruction a place in the source, and a count.
import { upperBound } from '../../collections/sorted';
import { placeOf } from '../../coverage/counting/source-ranges';
import type { LineRow } from '../../symbolize/debug-info';
import type { SymbolInfo } from '../../symbolize/symbol-index';
import { addCall, type InstructionRun, sum } from '../program';
import { containsPlace } from '../source-loops';
import type { ControlTransfer, DecodedInstructions, MemoryAccess } from './decoder';
import { MachineBlocks } from './machine-blocks';
import type { MachineCode } from './machine-code';
import type { ExecutedFunction } from './executed-function';

/** A compiled function itself, or a copy of another that is inlined into it. */
interface FunctionCopy {
  readonly owner: ExecutedFunction;
  /** The fraction of the owner's invocations that ran this copy. */
  readonly share: number;
  readonly inlined: Map<number, FunctionCopy[]>;
}

type Place = Pick<LineRow, 'file' | 'line' | 'column'>;

interface Attribution {
  readonly copy: FunctionCopy;
  readonly place: number;
  /** Whether the region at `place` is evidence for the instruction's count. */
  readonly isReliable: boolean;
}

const COUNTER_SIZE = 8;

/**
 * Adds the work of a binary's instructions to the functions that they were written in. Inlined code counts as a call,
 * so that the figures follow the source whatever the optimizer did.
 */
export function placeInstructions(code: MachineCode): void {
  /** For each function, this holds the count of each call site at which it is inlined. */
  const inlinedCalls = new Map<ExecutedFunction, Map<string, number>>();
  const byAddress = [...code.symbols].sort(([, a], [, b]) => Number(a.address - b.address));
  const compiled = byAddress.map(([owner, symbol]) => {
    const runs = new CompiledFunction(code, owner, symbol, inlinedCalls).place();
    return { owner, runs };
  });
  // A function's counters include its inlined copies, so its own code ran only for the remaining calls.
  for (const { owner, runs } of compiled) {
    const inlined = inlinedCalls.get(owner);
    if (!inlined || owner.invocations === 0) continue;
    const share = Math.max(0, 1 - sum(inlined.values()) / owner.invocations);
    for (const run of new Set(runs)) {
      run.count *= share;
      for (const call of run.calls ?? []) call.count *= share;
    }
  }
}

class CompiledFunction {
  private readonly root: FunctionCopy;
  private readonly base: number;
  private readonly instructions: DecodedInstructions;
  private readonly counterAccesses: MemoryAccess[];
  /** Whether the function has no loop and updates only its own counters, so that inline chains would add little. */
  private readonly isPlain: boolean;
  /** The attribution of each stretch of consecutive instructions, and the index of each stretch's first instruction. */
  private readonly attributions: Attribution[] = [];
  private readonly firsts: number[] = [];
  /** The runs that this function's code added work to. A run may be listed twice. */
  private readonly runs: InstructionRun[] = [];

  constructor(
    private readonly code: MachineCode,
    owner: ExecutedFunction,
    private readonly symbol: SymbolInfo,
    private readonly inlinedCalls: Map<ExecutedFunction, Map<string, number>>,
  ) {
    this.root = { owner, share: 1, inlined: new Map() };
    this.base = Number(symbol.address);
    this.instructions = code.instructionsOf(symbol);
    this.counterAccesses = this.instructions.accesses.filter(({ operand }) => code.isCounter(this.base + operand));
    this.isPlain = owner.profiled.loops.length === 0 && this.updatesOnlyOwnCounters();
  }

  place(): InstructionRun[] {
    const { instructions, root } = this;
    if (instructions.offsets.length === 0) return [];
    this.locate();
    // The failure path of a bounds or overflow check has the place of the check, but not its count.
    const isPanic = (first: number, last: number, branch: number): boolean =>
      root.owner.isRust &&
      this.attributionsOf(first, last + 1).every(
        ({ place }) => place === this.attributionsOf(branch, branch + 1)[0].place,
      );
    const blocks = new MachineBlocks(instructions, isPanic);
    const { starts } = blocks;
    const counts = blocks.counts({
      entries: root.owner.invocations,
      counters: () => this.countersByBlock(starts),
      estimate: (block) =>
        median(
          this.attributionsOf(starts[block], starts[block + 1]).flatMap((attribution) => estimateOf(attribution) ?? []),
        ),
    });
    this.addWork(starts, counts);
    return this.runs;
  }

  /** Adds a run for each sequence of instructions that have the same block and the same attribution. */
  private addWork(starts: readonly number[], counts: readonly number[]): void {
    const { attributions, firsts, runs } = this;
    const { offsets, transfers } = this.instructions;
    for (let first = 0, block = 0, at = 0, next = 0; first < offsets.length;) {
      const end = Math.min(starts[block + 1], firsts[at + 1]);
      const count = counts[block];
      const run = attributions[at].copy.owner.addWork(block, attributions[at].place, end - first, count);
      if (runs.length === 0 || run !== runs[runs.length - 1]) runs.push(run);
      for (; next < transfers.length && transfers[next].index < end; next++) {
        if (count !== 0 && this.isCall(transfers[next]))
          addCall(run, { callee: this.code.calleeOf(transfers[next], this.base), count });
      }
      if (end === starts[block + 1]) block++;
      if (end === firsts[at + 1]) at++;
      first = end;
    }
  }

  /** Returns the attribution of each instruction from `first` up to `end`. */
  private attributionsOf(first: number, end: number): Attribution[] {
    const attributions: Attribution[] = [];
    for (let index = first, at = upperBound(this.firsts, first) - 1; index < end; index++) {
      if (index === this.firsts[at + 1]) at++;
      attributions.push(this.attributions[at]);
    }
    return attributions;
  }

  private updatesOnlyOwnCounters(): boolean {
    let first = Infinity;
    let last = -Infinity;
    for (const { operand } of this.counterAccesses) {
      first = Math.min(first, operand);
      last = Math.max(last, operand);
    }
    return first <= last && last - first < (this.root.owner.counted.profile?.counters.length ?? 0) * COUNTER_SIZE;
  }

  private isCall({ flow, target, operand }: ControlTransfer): boolean {
    if (flow !== 'jump') return flow === 'call';
    return target === undefined ? operand !== undefined : target < 0 || target >= this.symbol.size;
  }

  /** An instruction without a line keeps the previous attribution, but is no evidence for its block's count. */
  private locate(): void {
    const { attributions, firsts } = this;
    const { offsets } = this.instructions;
    const { address, size } = this.symbol;
    attributions.push({ copy: this.root, place: this.root.owner.regions.span.start, isReliable: false });
    firsts.push(0);
    let first = 0;
    for (const row of this.code.module.lineRows({ start: address, end: address + size })) {
      while (first < offsets.length && offsets[first] < row.offset) first++;
      if (first === offsets.length) break;
      const { copy, place } = attributions[attributions.length - 1];
      const index = firsts[firsts.length - 1] === first ? firsts.length - 1 : firsts.length;
      attributions[index] = this.attributionOf(row) ?? { copy, place, isReliable: false };
      firsts[index] = first;
    }
    firsts.push(offsets.length);
  }

  private attributionOf(row: LineRow): Attribution | undefined {
    if (this.isPlain || this.isOwn(row)) return attributeTo(this.root, row);
    const frames = this.code.module.debugFrames(this.symbol.address + BigInt(row.offset));
    let copy = this.root;
    let at: Place = frames.at(-1) ?? row;
    for (let depth = frames.length - 2; depth >= 0; depth--) {
      const frame = frames[depth];
      const callee = this.code.functionNamed(frame.linkageName ?? frame.name, frame.startFile);
      if (!callee) continue;
      copy = this.inlinedCopy(copy, placeOf(at.line, at.column), callee);
      at = frame;
    }
    return attributeTo(copy, at);
  }

  /** Whether a row belongs to the function itself, so that its inline chain need not be read. Most rows do. */
  private isOwn({ file, line }: LineRow): boolean {
    const { owner } = this.root;
    if (line === 0) return true;
    const { start, end } = owner.regions.span;
    const isInText = placeOf(line + 1, 0) > start && placeOf(line, 0) < end;
    return isInText && owner.isIn(file) && !this.code.sharingLines.has(owner);
  }

  private inlinedCopy(caller: FunctionCopy, place: number, owner: ExecutedFunction): FunctionCopy {
    const siblings = caller.inlined.get(place) ?? [];
    const known = siblings.find((copy) => copy.owner === owner);
    if (known) return known;
    const calls = Math.min(owner.invocations, caller.owner.callsAt(place));
    const count = calls * caller.share;
    const copy = { owner, share: count === 0 ? 0 : count / owner.invocations, inlined: new Map() };
    caller.inlined.set(place, [...siblings, copy]);

    const run = caller.owner.addWork(-1, place, 0, count);
    addCall(run, { callee: owner.profiled, count });
    this.runs.push(run);
    const sites = this.inlinedCalls.get(owner) ?? new Map<string, number>();
    this.inlinedCalls.set(owner, sites.set(`${caller.owner.counted.row}:${place}`, calls));
    return copy;
  }

  /** The result is empty unless the code uses each of its own counters in a single block, and uses no others. */
  private countersByBlock(starts: readonly number[]): Map<number, number> {
    const counters = this.root.owner.counted.profile?.counters;
    if (!counters || starts.length <= 2 || this.root.inlined.size > 0) return new Map();
    const blocks = new Map<number, number>();
    for (const { index, operand } of this.counterAccesses) {
      const block = upperBound(starts, index) - 1;
      if ((blocks.get(operand) ?? block) !== block) return new Map();
      blocks.set(operand, block);
    }
    const first = [...blocks.keys()].reduce((a, b) => Math.min(a, b), Infinity);
    const values = [...blocks].map(([at, block]) => [block, Number(counters[(at - first) / COUNTER_SIZE])] as const);
    return new Map(values.some(([, value]) => Number.isNaN(value)) ? [] : values);
  }
}

function attributeTo(copy: FunctionCopy, { file, line, column }: Place): Attribution | undefined {
  return line !== 0 && copy.owner.isIn(file) ? { copy, place: placeOf(line, column), isReliable: true } : undefined;
}

/** Returns the count that the region at an attribution suggests. */
function estimateOf({ copy: { owner, share }, place, isReliable }: Attribution): number | undefined {
  const count = isReliable && containsPlace(owner.regions.span, place) ? owner.countAt(place) : undefined;
  return count === undefined ? undefined : count * share;
}

function median(values: number[]): number | undefined {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
