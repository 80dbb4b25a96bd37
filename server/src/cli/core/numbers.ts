/** Formats like C's `%.*f`. `toFixed` rounds an exact half up, whereas C rounds it to the even digit. */
export function fixed(value: number, digits: number): string {
  // In binary, the only exact halves of the last digit are odd multiples of this power of two.
  if (Math.abs(value * 2 ** (digits + 1)) % 2 !== 1) return value.toFixed(digits);
  const truncated = value.toFixed(digits + 1).replace(/\.?5$/, '');
  return Number(truncated.at(-1)) % 2 === 0 ? truncated : value.toFixed(digits);
}
