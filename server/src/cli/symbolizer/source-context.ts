import { asByteString, attempt, InputError, MemorySource, readLines, toText } from '../../engine/bytes';
import type { ByteString, FileSystem } from '../../engine/bytes';
import { LruCache } from '../../engine/collections/lru-cache';
import type { SymbolizedFrame } from '../../engine/symbolize/debug-info';

const MAX_CACHED_FILES = 256;

/** The numbered lines of source around a frame. */
export class SourceContext {
  private readonly texts = new LruCache<ByteString, ByteString[]>(MAX_CACHED_FILES);

  constructor(
    private readonly files: FileSystem,
    private readonly count: number,
  ) {}

  /** Returns '' if the file cannot be read. */
  around({ file, line, source }: SymbolizedFrame): ByteString {
    if (this.count === 0 || file === undefined) return '';
    const first = Math.max(1, line - Math.floor(this.count / 2));
    const last = first + this.count - 1;
    const width = Math.ceil(Math.log10(last));
    const lines = this.texts.getOrCreate(source ?? file, () => this.read(file, source)).slice(first - 1, last);
    const label = (number: number): string => String(number).padStart(width) + (number === line ? ' >' : '  ');
    return asByteString(lines.map((text, index) => `${label(first + index)}: ${text}\n`).join(''));
  }

  private read(file: ByteString, embedded: ByteString | undefined): ByteString[] {
    const path = toText(file);
    const read = attempt(() => {
      if (embedded !== undefined) return readLines(new MemorySource(path, Buffer.from(embedded, 'latin1')));
      return this.files.stat(path)?.kind === 'file' ? readLines(this.files.open(path)) : [];
    });
    return read instanceof InputError ? [] : read;
  }
}
