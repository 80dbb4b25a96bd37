import { attempt, type ByteString, InputError, withoutUtf16 } from '../../../engine/bytes';
import { LruCache } from '../../../engine/collections/lru-cache';
import { type CountedFunction, viewPath } from '../../../engine/coverage/counting/counted-function';
import type { ListingLine } from '../../../engine/coverage/llvm-report/listing';
import type { CountedRegion } from '../../../engine/coverage/llvm-report/view';
import type { ToolContext } from '../../core';

export interface ListingStyle {
  readonly color: boolean;
  readonly lineCounts: boolean;
  readonly regions: boolean;
  readonly expansions: boolean;
  readonly instantiations: boolean;
  readonly branches: 'count' | 'percent' | undefined;
  readonly decisions: boolean;
  /** Whether every count shows as 0 or 1. */
  readonly binaryCounts: boolean;
  nameOf(counted: CountedFunction): ByteString;
}

/** The listing of one file, which is either its whole text or the functions that pass the filter. */
export type FileListing = { readonly path: ByteString } & (
  | { readonly text: readonly ByteString[]; readonly lines: () => Iterable<ListingLine> }
  | { readonly functions: readonly CountedFunction[] }
);

const MAX_TEXTS = 256;

/** Reads source files as lines of bytes, because columns count bytes. An unreadable file is reported once. */
export class SourceTexts {
  private readonly texts = new LruCache<ByteString, ByteString[]>(MAX_TEXTS);
  private readonly unreadable = new Set<ByteString>();

  constructor(
    private readonly context: ToolContext,
    private readonly locate: (path: ByteString) => string,
  ) {}

  linesOf(path: ByteString): readonly ByteString[] | undefined {
    const cached = this.texts.get(path);
    if (cached || this.unreadable.has(path)) return cached;
    const bytes = attempt(() => this.context.files.open(this.locate(path)).head(Infinity));
    if (bytes instanceof InputError) {
      this.unreadable.add(path);
      this.context.warn(`${bytes.message}, so it is not listed; if it has moved, pass -path-equivalence`);
      return undefined;
    }
    const lines = withoutUtf16(bytes)
      .toString('latin1')
      .split(/\r\n?|\n/);
    if (lines.at(-1) === '') lines.pop();
    return this.texts.set(path, lines);
  }

  hasExpansion({ counted, region }: CountedRegion): boolean {
    const { viewStarts } = counted.layout;
    const hasRegions = viewStarts[region.expandedView] < viewStarts[region.expandedView + 1];
    return hasRegions && this.linesOf(viewPath(counted, region.expandedView)) !== undefined;
  }
}
