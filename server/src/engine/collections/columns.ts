/** A copy of the column with twice the room that is needed. */
export function withCapacity(column: Int32Array, needed: number = column.length): Int32Array {
  const longer = new Int32Array(2 * needed);
  longer.set(column);
  return longer;
}
