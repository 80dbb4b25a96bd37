// gcov's counts and percentages. It computes in single precision, which decides how some of them round.
import { fixed } from '../../core/numbers';

const UNITS = 'kMGTPE';

/** With `isShort`, a count of 1,000 or more gets one decimal and a unit. */
export function countText(count: number, isShort: boolean): string {
  if (count < 1000 || !isShort) return Number.isSafeInteger(count) ? String(count) : BigInt(count).toString();
  let unit = 0;
  let size = 1000;
  for (; unit < UNITS.length - 1 && count + size / 2 >= 1000 * size; size *= 1000) unit++;
  return fixed(Math.fround(Math.fround(count) / Math.fround(size)), 1) + UNITS[unit];
}

/** A whole percentage. Anything above none is at least 1%, but nearly all is 100%. */
export function wholePercent(part: number, whole: number): string {
  const share = percent(part, whole);
  if (share > 0 && share < 0.5) return '1%';
  if (share < 0 || Object.is(share, -0)) return `-${fixed(Math.abs(share), 0)}%`;
  const nearest = Math.round(share);
  return `${nearest - share === 0.5 ? nearest - (nearest % 2) : nearest}%`;
}

export function precisePercent(part: number, whole: number): string {
  return `${fixed(percent(part, whole), 2)}%`;
}

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : Math.fround(Math.fround(100 * Math.fround(part)) / Math.fround(whole));
}
