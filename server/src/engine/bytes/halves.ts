/** The indexes of the low and high half within each pair of `halvesOf`. They depend on this machine's byte order. */
export const LOW = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 0 : 1;
export const HIGH = 1 - LOW;

/** A view of a 64-bit column as pairs of 32-bit halves, for loops that `bigint` would slow down. */
export function halvesOf(column: BigUint64Array): Uint32Array {
  return new Uint32Array(column.buffer, column.byteOffset, 2 * column.length);
}

export function compareHalves(halves: Uint32Array, a: number, b: number): number {
  return halves[2 * a + HIGH] - halves[2 * b + HIGH] || halves[2 * a + LOW] - halves[2 * b + LOW];
}
