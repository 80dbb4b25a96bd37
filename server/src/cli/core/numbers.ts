/** Formats like C's `%.*f`. `toFixed` rounds an exact half up, whereas C rounds it to the even digit. */
export function fixed(value: number, digits: number): string {
  const rounded = value.toFixed(digits);
  const exact = value.toFixed(100);
  const kept = exact.indexOf('.') + (digits === 0 ? 0 : digits + 1);
  const isHalf = /^\.?50*$/.test(exact.slice(kept));
  return isHalf && Number(exact[kept - 1]) % 2 === 0 ? exact.slice(0, kept) : rounded;
}
