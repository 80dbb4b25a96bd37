// Formats figures in the same way for the command and the editor.
import type { Ranking } from './ranking';

/** Formats a fraction as a percentage. It never rounds to 100% or 0%, which mean all and none. */
export function formatShare(fraction: number): string {
  const percent = 100 * fraction;
  if (fraction === 0 || fraction === 1) return `${percent}%`;
  if (percent < 0.1) return '<0.1%';
  return percent < 9.95 || percent >= 99.5 ? `${Math.min(99.9, percent).toFixed(1)}%` : `${percent.toFixed(0)}%`;
}

/** Formats a number as `2,000`, with one decimal if it is a small average. */
export function formatAmount(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 1 : 0 });
}

/** Returns a phrase such as `machine instructions, estimated`. */
export function describeUnit({ unit, isExact }: Pick<Ranking, 'unit' | 'isExact'>): string {
  return `${unit}, ${isExact ? 'exact' : 'estimated'}`;
}

/** Whether the unit counts instructions, regions or lines, without which the static size has no meaning. */
export function countsInstructions({ unit }: Pick<Ranking, 'unit'>): boolean {
  return unit !== 'counted blocks' && unit !== 'samples';
}
