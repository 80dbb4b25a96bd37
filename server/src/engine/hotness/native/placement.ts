// Gives each machine instruction a place in the source, and a count.
import { placeOf } from '../../coverage/extents';
import type { Frame, LineRow } from '../../symbolize/debug-info';
import type { SymbolInfo } from '../../symbolize/symbol-index';
import { addCall, type Piece, sum } from '../program';
import { holds } from '../source-loops';
import type { MachineInstruction } from './decoder';
import { MachineBlocks } from './machine-blocks';
import { isSameFile, type MachineCode } from './machine-code';
import type { SourceFunction } from './source-function';

/** A compiled function itself, or a copy of another that is inlined into it. */
interface Copy {
  readonly owner: SourceFunction;
  /** The share of the owner's invocations that ran this copy. */
  readonly share: number;
  readonly inlined: Map<number, Copy[]>;
}

interface Spot {
  readonly copy: Copy;
  readonly place: number;
  /** What the region there suggests as the count. */
  readonly vote: number | undefined;
}

const COUNTER_SIZE = 8;

/**
 * Adds the work of a binary's instructions to the functions that they were written in. Inlined code counts as a call,
 * so that the figures follow the source whatever the optimizer did.
 */
export function placeInstructions(code: MachineCode): void {
  /** For each function, the count of each call site at which it is inlined. */
  const inlinedCalls = new Map<SourceFunction, Map<string, number>>();
  const byAddress = [...code.symbols].sort(([, a], [, b]) => Number(a.address - b.address));
  const compiled = byAddress.map(([owner, symbol]) => {
    const pieces = new CompiledFunction(code, owner, symbol, inlinedCalls).place();
    return { owner, pieces };
  });
  // A function's counters include its inlined copies, so its own code ran only for the remaining calls.
  for (const { owner, pieces } of compiled) {
    const inlined = inlinedCalls.get(owner);
    if (!inlined || owner.invocations === 0) continue;
    const share = Math.max(0, 1 - sum(inlined.values()) / owner.invocations);
    for (const piece of pieces) {
      piece.count *= share;
      for (const call of piece.calls ?? []) call.count *= share;
    }
  }
}

class CompiledFunction {
  private readonly root: Copy;
  private readonly base: number;
  private readonly instructions: MachineInstruction[];
  /** It has no loop and updates just its own counters, so inline chains would tell little. */
  private readonly isPlain: boolean;
  private readonly pieces = new Set<Piece>();

  constructor(
    private readonly code: MachineCode,
    owner: SourceFunction,
    private readonly symbol: SymbolInfo,
    private readonly inlinedCalls: Map<SourceFunction, Map<string, number>>,
  ) {
    this.root = { owner, share: 1, inlined: new Map() };
    this.base = Number(symbol.address);
    this.instructions = code.instructionsOf(symbol);
    this.isPlain = owner.routine.loops.length === 0 && this.updatesOnlyOwnCounters();
  }

  place(): Piece[] {
    const { instructions, root } = this;
    if (instructions.length === 0) return [];
    const spots = this.locate();
    // The failure of a bounds or overflow check has the place of the check, whose count is not its own.
    const isPanic = (first: number, last: number, branch: number): boolean =>
      root.owner.isRust && spots.slice(first, last + 1).every(({ place }) => place === spots[branch].place);
    const blocks = new MachineBlocks(instructions, isPanic);
    const { starts } = blocks;
    const counts = blocks.counts({
      entries: root.owner.invocations,
      counters: this.countersByBlock(starts),
      vote: (block) => median(spots.slice(starts[block], starts[block + 1]).flatMap(({ vote }) => vote ?? [])),
    });
    counts.forEach((count, block) => {
      let piece: Piece | undefined;
      for (let i = starts[block]; i < starts[block + 1]; i++) {
        if (piece && spots[i] === spots[i - 1]) piece.size++;
        else this.pieces.add((piece = spots[i].copy.owner.addWork(block, spots[i].place, 1, count)));
        if (this.isCall(instructions[i]))
          addCall(piece, { callee: this.code.calleeOf(instructions[i], this.base), count });
      }
    });
    return [...this.pieces];
  }

  private updatesOnlyOwnCounters(): boolean {
    let [first, last] = [Infinity, -Infinity];
    for (const { operand } of this.instructions) {
      if (operand === undefined || !this.code.isCounter(this.base + operand)) continue;
      first = Math.min(first, operand);
      last = Math.max(last, operand);
    }
    return first <= last && last - first < (this.root.owner.counted.profile?.counters.length ?? 0) * COUNTER_SIZE;
  }

  private isCall({ effect, target, operand }: MachineInstruction): boolean {
    if (effect !== 'jump') return effect === 'call';
    return target === undefined ? operand !== undefined : target < 0 || target >= this.symbol.size;
  }

  /** An instruction without a line stays with the one before it, and has no say in its block's count. */
  private locate(): Spot[] {
    const { address, size } = this.symbol;
    const rows = this.code.module.lineRows({ start: address, end: address + size });
    let spot: Spot = { copy: this.root, place: this.root.owner.regions.span.start, vote: undefined };
    let next = 0;
    let nextStart = rows.length > 0 ? Number(rows[0].start) - this.base : Infinity;
    return this.instructions.map(({ offset }) => {
      while (offset >= nextStart) {
        spot = this.spotOf(rows[next++]) ?? { copy: spot.copy, place: spot.place, vote: undefined };
        nextStart = next < rows.length ? Number(rows[next].start) - this.base : Infinity;
      }
      return spot;
    });
  }

  private spotOf(row: LineRow): Spot | undefined {
    const frames = this.isOwn(row) || this.isPlain ? [] : this.code.module.debugFrames(row.start);
    let copy = this.root;
    let at: Pick<Frame, 'file' | 'line' | 'column'> = frames.at(-1) ?? row;
    for (let depth = frames.length - 2; depth >= 0; depth--) {
      const frame = frames[depth];
      const callee = this.code.functionNamed(frame.linkageName ?? frame.name, frame.startFile);
      if (!callee) continue;
      copy = this.inlinedCopy(copy, placeOf(at.line, at.column), callee);
      at = frame;
    }
    const { owner, share } = copy;
    if (at.line === 0 || !isSameFile(owner.file, at.file)) return undefined;
    const place = placeOf(at.line, at.column);
    const count = holds(owner.regions.span, place) ? owner.countAt(place) : undefined;
    return { copy, place, vote: count === undefined ? undefined : count * share };
  }

  /** Whether a row needs no look at its inline chain, which is so for most. */
  private isOwn({ file, line }: LineRow): boolean {
    const { owner } = this.root;
    if (line === 0) return true;
    const { start, end } = owner.regions.span;
    const isInText = placeOf(line + 1, 0) > start && placeOf(line, 0) < end;
    return isInText && isSameFile(owner.file, file) && !this.code.sharesLines(owner);
  }

  private inlinedCopy(caller: Copy, place: number, owner: SourceFunction): Copy {
    const siblings = caller.inlined.get(place) ?? [];
    const known = siblings.find((copy) => copy.owner === owner);
    if (known) return known;
    const calls = Math.min(owner.invocations, caller.owner.callsAt(place));
    const count = calls * caller.share;
    const copy = { owner, share: count === 0 ? 0 : count / owner.invocations, inlined: new Map() };
    caller.inlined.set(place, [...siblings, copy]);

    const piece = caller.owner.addWork(-1, place, 0, count);
    addCall(piece, { callee: owner.routine, count });
    this.pieces.add(piece);
    const sites = this.inlinedCalls.get(owner) ?? new Map<string, number>();
    this.inlinedCalls.set(owner, sites.set(`${caller.owner.counted.row}:${place}`, calls));
    return copy;
  }

  /** Empty unless the function's code uses each of its own counters in one block, and no others. */
  private countersByBlock(starts: readonly number[]): Map<number, number> {
    const counters = this.root.owner.counted.profile?.counters;
    if (!counters || starts.length <= 2 || this.root.inlined.size > 0) return new Map();
    const blocks = new Map<number, number>();
    for (let block = 0, i = 0; i < this.instructions.length; i++) {
      if (i === starts[block + 1]) block++;
      const { operand } = this.instructions[i];
      if (operand === undefined || !this.code.isCounter(this.base + operand)) continue;
      if ((blocks.get(operand) ?? block) !== block) return new Map();
      blocks.set(operand, block);
    }
    const first = [...blocks.keys()].reduce((a, b) => Math.min(a, b), Infinity);
    const values = [...blocks].map(([at, block]) => [block, Number(counters[(at - first) / COUNTER_SIZE])] as const);
    return new Map(values.some(([, value]) => Number.isNaN(value)) ? [] : values);
  }
}

function median(values: number[]): number | undefined {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
