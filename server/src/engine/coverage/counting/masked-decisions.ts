// GCC measures masking MC/DC. It records no test vectors, but only whether each condition has decided the result.
import { END_OF_LINE, type Region, RegionKind, ZERO_COUNTER } from '../../formats/covmap/regions';
import type { ConditionOutcomes, LineDecision } from '../../formats/file-lines';

export interface MaskedDecision {
  /** The whole line, since GCC records no columns. */
  readonly region: Region;
  readonly outcomes: LineDecision;
}

export function maskedDecisionAt(line: number, outcomes: LineDecision): MaskedDecision {
  const range = { startLine: line, startColumn: 1, endLine: line, endColumn: END_OF_LINE };
  const unused = { counter: ZERO_COUNTER, falseCounter: ZERO_COUNTER, expandedView: 0, mcdc: undefined };
  return { region: { ...range, ...unused, kind: RegionKind.Decision, view: 0 }, outcomes };
}

export function isMasked(decision: object): decision is MaskedDecision {
  return 'outcomes' in decision;
}

/** A condition that has decided the result both ways counts as one with an independence pair does. */
export function isCovered({ whenTrue, whenFalse }: ConditionOutcomes): boolean {
  return whenTrue && whenFalse;
}

export function missingOutcomes({ whenTrue, whenFalse }: ConditionOutcomes): string[] {
  return [...(whenTrue ? [] : ['true']), ...(whenFalse ? [] : ['false'])];
}
