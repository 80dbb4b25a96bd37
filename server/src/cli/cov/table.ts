import type { Tally } from '../../engine/coverage/summary';
import { fixed } from '../core/numbers';

export interface TableStyle {
  readonly color: boolean;
  readonly regions: boolean;
  readonly branches: boolean;
  readonly instantiations: boolean;
  readonly conditions: boolean;
}

const Color = { Red: '\x1b[0;31m', Green: '\x1b[0;32m', Yellow: '\x1b[0;33m' } as const;

const RESET = '\x1b[0m';
const NEARLY_COVERED_PERCENT = 80;

export function paint(style: TableStyle, color: string | undefined, text: string): string {
  return style.color && color !== undefined ? color + text + RESET : text;
}

export function colorOf(tally: Tally): string {
  if (tally.covered === tally.total) return Color.Green;
  return percentOf(tally) >= NEARLY_COVERED_PERCENT ? Color.Yellow : Color.Red;
}

export function percentText(tally: Tally): string {
  return `${fixed(percentOf(tally), 2)}%`;
}

export function cell(value: string | number, width: number): string {
  return String(value).padStart(width);
}

export function longest(names: readonly string[], atLeast: number): number {
  return names.reduce((width, name) => Math.max(width, name.length), atLeast);
}

function percentOf({ covered, total }: Tally): number {
  return total === 0 ? 0 : (covered / total) * 100;
}
