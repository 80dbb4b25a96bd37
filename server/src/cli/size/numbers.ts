const PREFIXES: Readonly<Record<number, string>> = { 8: '0', 10: '', 16: '0x' };

/** Formats a number with C's prefix for the radix. Zero has no prefix. */
export function inRadix(value: bigint, radix: number): string {
  const wrapped = BigInt.asUintN(64, value);
  return wrapped === 0n ? '0' : PREFIXES[radix] + wrapped.toString(radix);
}

export function sum(values: readonly bigint[]): bigint {
  const total = values.reduce((a, b) => a + b, 0n);
  return BigInt.asUintN(64, total);
}
