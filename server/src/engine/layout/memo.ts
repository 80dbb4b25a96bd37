import { type ErrorPlace, InputError, MAX_TYPE_DEPTH } from '../bytes';

const MAX_ENTRIES = 1 << 17;

/** Caches the value built from each type, and rejects a type that is built from itself. */
export class TypeMemo<Key, Value> {
  /** This is not an `LruCache`, since evicting in the middle of a build could make its cost exponential. */
  private readonly known = new Map<Key, Value>();
  private depth = 0;

  get(key: Key, build: () => Value, place: () => ErrorPlace): Value {
    const known = this.known.get(key);
    if (known !== undefined) return known;
    if (this.depth >= MAX_TYPE_DEPTH) throw new InputError(place(), 'a type contains itself, or is nested too deeply');
    if (this.depth === 0 && this.known.size >= MAX_ENTRIES) this.known.clear();
    this.depth++;
    try {
      const value = build();
      this.known.set(key, value);
      return value;
    } finally {
      this.depth--;
    }
  }
}
