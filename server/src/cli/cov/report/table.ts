import type { Tally } from '../../../engine/coverage/counting/tally';
import { fixed } from '../../core/numbers';
import type { ParsedOptions } from '../../../engine/arguments/options';
import type { COLUMN_OPTIONS } from '../options';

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

export function tableStyle(
  options: Pick<ParsedOptions<keyof typeof COLUMN_OPTIONS>, 'flag'>,
  isTerminal: boolean,
): TableStyle {
  return {
    color: options.flag('use-color', isTerminal),
    regions: options.flag('show-region-summary', true),
    branches: options.flag('show-branch-summary', true),
    instantiations: options.flag('show-instantiation-summary'),
    conditions: options.flag('show-mcdc-summary'),
  };
}

export function paint(style: Pick<TableStyle, 'color'>, color: string | undefined, text: string): string {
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

export function percentOf({ covered, total }: Tally): number {
  return total === 0 ? 0 : (covered / total) * 100;
}
