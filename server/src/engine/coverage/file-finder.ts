import type { ByteString } from '../bytes/byte-string';
import type { CountedFunction } from './counted-function';

/** Tells which of a function's files is a given one, comparing paths once for each run of functions of one unit. */
export class FileFinder {
  private paths: readonly ByteString[] | undefined;
  private matches: boolean[] = [];

  constructor(private readonly path: ByteString) {}

  /** Indexed by the numbers in the function's `viewFiles`. */
  among({ mapping, row }: CountedFunction): readonly boolean[] {
    const paths = mapping.paths(row);
    if (paths !== this.paths) this.matches = (this.paths = paths).map((path) => path === this.path);
    return this.matches;
  }
}
