import { CounterTag } from '../../formats/covmap/regions';
import { addCounts, type Count, subtractCounts } from '../../formats/count';

/** Evaluates counter expressions, one function at a time. It does not recurse: a long `switch` chains thousands. */
export class ExpressionEvaluator {
  private counters: readonly Count[] = [];
  private operands: readonly number[] = [];
  /** Null marks an expression that is waiting for its operands. */
  private readonly values: (Count | null | undefined)[] = [undefined];
  private readonly pending: number[] = [];

  start(counters: readonly Count[], operands: readonly number[]): void {
    this.counters = counters;
    this.operands = operands;
    for (let i = 0; 2 * i < operands.length; i++) this.values[i] = undefined;
  }

  /** Evaluates a nonzero counter. Returns undefined if the profile lacks a counter, or expressions form a cycle. */
  valueOf(counter: number): Count | undefined {
    const index = counter >> CounterTag.Bits;
    if (tagOf(counter) === CounterTag.Profile) return this.counters[index];
    return this.values[index] ?? this.evaluate(counter);
  }

  private known(counter: number): Count | null | undefined {
    const tag = tagOf(counter);
    if (tag === CounterTag.Zero) return 0;
    const index = counter >> CounterTag.Bits;
    return tag === CounterTag.Profile ? this.counters[index] : this.values[index];
  }

  private evaluate(root: number): Count | undefined {
    const { pending, operands, values } = this;
    pending[0] = root;
    for (let depth = 0; depth >= 0;) {
      const counter = pending[depth];
      const index = counter >> CounterTag.Bits;
      const left = this.known(operands[2 * index]);
      const right = this.known(operands[2 * index + 1]);
      if (left === null || right === null) return undefined;
      if (left === undefined || right === undefined) {
        const operand = operands[left === undefined ? 2 * index : 2 * index + 1];
        if (tagOf(operand) === CounterTag.Profile) return undefined;
        values[index] = null;
        pending[++depth] = operand;
      } else {
        values[index] = tagOf(counter) === CounterTag.Add ? addCounts(left, right) : subtractCounts(left, right);
        depth--;
      }
    }
    return values[root >> CounterTag.Bits] ?? undefined;
  }
}

function tagOf(counter: number): CounterTag {
  return counter & CounterTag.Mask;
}
