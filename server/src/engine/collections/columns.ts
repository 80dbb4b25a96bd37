/** Returns a copy of `column` with room for twice `needed` items. */
export function withCapacity(column: Int32Array, needed: number = column.length): Int32Array {
  const longer = new Int32Array(2 * needed);
  longer.set(column);
  return longer;
}
