import { asByteString, type ByteSource, type ByteString, InputError } from '../../bytes';

const PAGE_SIZE = 1 << 12;
// Both caches are cleared when full. With `LruCache`, symbolizing 100,000 addresses took 3% to 9% longer.
const MAX_PAGES = 1 << 13;
const MAX_STRINGS = 1 << 18;

/** A section of NUL-terminated strings. It is read a page at a time, since it can be a third of a debug file. */
export class StringSection {
  private readonly pages = new Map<number, Buffer>();
  /** Every unit that inlines a function names it by the same offset. */
  private readonly strings = new Map<number, ByteString>();

  constructor(
    private readonly source: ByteSource,
    private readonly structure: string,
  ) {}

  at(offset: number): ByteString {
    let text = this.strings.get(offset);
    if (text !== undefined) return text;
    if (this.strings.size >= MAX_STRINGS) this.strings.clear();
    this.strings.set(offset, (text = this.read(offset)));
    return text;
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
    let page = this.pages.get(number);
    if (page) return page;
    if (this.pages.size >= MAX_PAGES) this.pages.clear();
    const start = number * PAGE_SIZE;
    page = this.source.read(start, Math.min(PAGE_SIZE, this.source.size - start), this.structure);
    this.pages.set(number, page);
    return page;
  }
}
