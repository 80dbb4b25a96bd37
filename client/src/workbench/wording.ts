import type { Tally } from '../../../server/src/protocol/coverage';

export { counted } from '../../../server/src/protocol/wording';

/** Rounds to a tenth, but never up to 100% or down to 0%, which are kept for all and none. */
export function percentage({ covered, total }: Tally): string {
  if (covered === total) return '100%';
  if (covered === 0) return '0%';
  return `${Math.min(99.9, Math.max(0.1, (100 * covered) / total)).toFixed(1)}%`;
}

/** Escapes `$(name)`, which VS Code would draw as an icon in a label. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '$\u200b(');
}
