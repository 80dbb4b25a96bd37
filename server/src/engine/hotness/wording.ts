// Figures as the command and the editor both write them.
import type { Ranking } from './ranking';

/** Never rounded up to 100% or down to 0%: those mean all and none. */
export function share(fraction: number): string {
  const percent = 100 * fraction;
  if (fraction === 0 || fraction === 1) return `${percent}%`;
  if (percent < 0.1) return '<0.1%';
  return percent < 9.95 || percent >= 99.5 ? `${Math.min(99.9, percent).toFixed(1)}%` : `${percent.toFixed(0)}%`;
}

/** `2,000`, or with a decimal where an average is small. */
export function amount(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 1 : 0 });
}

/** `machine instructions, estimated`. */
export function describeUnit({ unit, isExact }: Pick<Ranking, 'unit' | 'isExact'>): string {
  return `${unit}, ${isExact ? 'exact' : 'estimated'}`;
}

/** Only then does the size of the code, its static measure, mean anything. */
export function countsInstructions({ unit }: Pick<Ranking, 'unit'>): boolean {
  return unit !== 'counted blocks' && unit !== 'samples';
}
