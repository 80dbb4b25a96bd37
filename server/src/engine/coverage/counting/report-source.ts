import { type ByteString, InputError } from '../../bytes';
import { type CountedFunction, type FunctionOrigin, viewPath } from './counted-function';
import type { EntriesByFile } from './entries';
import type { GroupVisitor } from './instantiation-groups';

/** Provides counted functions by file, from any kind of coverage data. */
export interface ReportSource {
  /** Present if the source has a single profile. Otherwise its functions' profiles say it. */
  readonly isSingleByte?: boolean;
  /** Every file in which a function has regions, sorted. */
  files(): ByteString[];
  /** Returns the functions defined in the file, and the functions that expand its macros. */
  functionsTouching(path: ByteString): CountedFunction[];
  /** Visits the functions that touch several files by instantiation group, if the source can group them. */
  forEachGroup?(paths: readonly ByteString[], visit: GroupVisitor): void;
  /** Present if the source can list functions without counting their regions. */
  entriesOf?(paths: readonly ByteString[]): EntriesByFile;
  /** Lists all functions. It is present if the source has an order of its own. */
  functions?(): Iterable<CountedFunction>;
}

export function isFunction({ kind }: CountedFunction): boolean {
  return kind !== 'loose lines';
}

/** Removes the file name that profiles put before a static function's name to make it unique. */
export function withoutFilePrefix(name: ByteString): ByteString {
  return name.replace(/^.*?\.\w+[:;](?!:)/, '');
}

export function reportedName(counted: CountedFunction): ByteString {
  return reportedNameAt(counted.mapping, counted.row, viewPath(counted, 0));
}

/** Returns the name that reports print, which lacks the prefix `path` of a static function's name. */
export function reportedNameAt(origin: FunctionOrigin, row: number, path: ByteString): ByteString {
  const name = origin.name(row);
  if (name === undefined) {
    throw new InputError({ file: origin.file }, "a function's name is missing from the section of names");
  }
  return path !== '' && name.startsWith(path) ? name.slice(path.length + 1) : name;
}
