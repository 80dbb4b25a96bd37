import { asByteString, type ByteString } from '../../bytes/byte-string';
import { InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { LruCache } from '../../collections/lru-cache';

const PAGE_SIZE = 1 << 12;
const MAX_PAGES = 1 << 13;
const MAX_STRINGS = 1 << 18;

/** A section of NUL-terminated strings. It is read a page at a time, since it can be a third of a debug file. */
export class StringSection {
  private readonly pages = new LruCache<number, Buffer>(MAX_PAGES);
  /** Every unit that inlines a function names it by the same offset. */
  private readonly strings = new LruCache<number, ByteString>(MAX_STRINGS);

  constructor(
    private readonly source: ByteSource,
    private readonly structure: string,
  ) {}

  at(offset: number): ByteString {
    return this.strings.get(offset) ?? this.strings.set(offset, this.read(offset));
  }

  private read(offset: number): ByteString {
    let text = '';
    for (let at = offset; at >= 0 && at < this.source.size;) {
      const start = (at % PAGE_SIZE) | 0;
      const page = this.page((at - start) / PAGE_SIZE);
      const end = page.indexOf(0, start);
      text += page.toString('latin1', start, end < 0 ? page.length : end);
      if (end >= 0) return asByteString(text);
      at += page.length - start;
    }
    throw new InputError({ file: this.source.name, structure: this.structure, offset }, 'there is no string here');
  }

  private page(number: number): Buffer {
    const start = number * PAGE_SIZE;
    const size = Math.min(PAGE_SIZE, this.source.size - start);
    return this.pages.get(number) ?? this.pages.set(number, this.source.read(start, size, this.structure));
  }
}
