/** Keeps the values that were used most recently. */
export class LruCache<Key, Value> {
  /** A Map keeps its keys in the order of insertion, so the least recently used comes first. */
  private readonly entries = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  get(key: Key): Value | undefined {
    const value = this.entries.get(key);
    return value === undefined ? undefined : this.set(key, value);
  }

  getOrCreate(key: Key, create: (key: Key) => Value): Value {
    return this.get(key) ?? this.set(key, create(key));
  }

  set(key: Key, value: Value): Value {
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.evict();
    return value;
  }

  values(): IterableIterator<Value> {
    return this.entries.values();
  }

  deleteWhere(matches: (value: Value, key: Key) => boolean): void {
    for (const [key, value] of this.entries) if (matches(value, key)) this.entries.delete(key);
  }

  /** Finding a Map's first key walks over every key deleted before it, so a large cache evicts many at once. */
  private evict(): void {
    const kept = this.capacity - (this.capacity >> 5);
    for (const key of this.entries.keys()) {
      if (this.entries.size <= kept) break;
      this.entries.delete(key);
    }
  }
}
