/** A growable column of numbers, stored outside the heap that the garbage collector walks. */
export class NumberList {
  /** Only the first `length` items are valid. A `push` may replace the array. */
  items = new Float64Array(8);
  length = 0;

  /** Returns the new item's position. */
  push(value: number): number {
    if (this.length === this.items.length) {
      const { items } = this;
      (this.items = new Float64Array(Math.max(2 * items.length, 256))).set(items);
    }
    this.items[this.length] = value;
    return this.length++;
  }

  view(): Float64Array {
    return this.items.subarray(0, this.length);
  }
}
