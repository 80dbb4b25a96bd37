/** Returns a view of the same memory, for inner loops that check their own bounds. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether two ranges have the same bytes. `size` must be at least 4, and both ranges must lie inside `view`. */
export function rangesEqual(view: DataView, start: number, otherStart: number, size: number): boolean {
  for (let i = size - 4; i > 0; i -= 4)
    if (view.getInt32(start + i, true) !== view.getInt32(otherStart + i, true)) return false;
  return view.getInt32(start, true) === view.getInt32(otherStart, true);
}
