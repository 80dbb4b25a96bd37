import { CUTOFF_SCALE, type ProfileSummary } from '../../engine/formats/profile-summary';
import { fixed } from '../core/numbers';

export function percent(part: number, whole: number, digits = 2): string {
  return `${fixed(whole === 0 ? 0 : (part * 100) / whole, digits)}%`;
}

export function totalsText(summary: ProfileSummary): string {
  return (
    `Total functions: ${summary.functions}\nMaximum function count: ${summary.maxFunctionCount}\n` +
    `Maximum internal block count: ${summary.maxInternalCount}\n` +
    `Total number of blocks: ${summary.blocks}\nTotal count: ${summary.total}\n`
  );
}

export function percentilesText(summary: ProfileSummary, cutoffs?: readonly number[]): string {
  const rows = summary.percentiles(cutoffs).map(({ cutoff, minCount, blocks }) => {
    const share = Number(((cutoff * 100) / CUTOFF_SCALE).toPrecision(6));
    return `${blocks} blocks (${percent(blocks, summary.blocks)}) with count >= ${minCount} account for ${share}% of the total counts.\n`;
  });
  return `Detailed summary:\n${rows.join('')}`;
}
