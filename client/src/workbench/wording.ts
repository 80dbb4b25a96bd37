import type { Tally } from '../../../server/src/protocol/coverage';

export { counted } from '../../../server/src/protocol/wording';

/** Rounded to a tenth, but never up to 100% or down to 0%: those mean all and none. */
export function percentage({ covered, total }: Tally): string {
  if (covered === total) return '100%';
  if (covered === 0) return '0%';
  return `${Math.min(99.9, Math.max(0.1, (100 * covered) / total)).toFixed(1)}%`;
}

/** For labels in which VS Code would draw `$(name)` as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '$\u200b(');
}
