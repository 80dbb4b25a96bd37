import type { ByteString } from '../../bytes/byte-string';
import { InputError } from '../../bytes/error';
import { type CountedFunction, type FunctionOrigin, viewPath } from './counted-function';
import type { EntriesByFile } from './entries';
import type { GroupVisitor } from './instantiation-groups';

/** Counted functions by file, wherever they come from. */
export interface ReportSource {
  /** Every file in which a function has regions, sorted. */
  files(): ByteString[];
  /** The functions whose own text is in the file, and those that use its macros. */
  functionsTouching(path: ByteString): CountedFunction[];
  /** The same for several files and in groups, where the source can tell which are alike. */
  forEachGroup?(paths: readonly ByteString[], visit: GroupVisitor): void;
  /** Where the source can list functions without counting each one's regions. */
  entriesOf?(paths: readonly ByteString[]): EntriesByFile;
  /** All of them, where the source has an order of its own. */
  functions?(): Iterable<CountedFunction>;
}

export function isFunction({ kind }: CountedFunction): boolean {
  return kind !== 'loose lines';
}

/** Without the file's name, which stands before a static function's so that profiles can tell them apart. */
export function withoutFilePrefix(name: ByteString): ByteString {
  return name.replace(/^.*?\.\w+[:;](?!:)/, '');
}

export function reportedName(counted: CountedFunction): ByteString {
  return reportedNameAt(counted.mapping, counted.row, viewPath(counted, 0));
}

/** The name that reports print. Where a static function's name starts with its file's whole path, that is dropped. */
export function reportedNameAt(origin: FunctionOrigin, row: number, path: ByteString): ByteString {
  const name = origin.name(row);
  if (name === undefined) {
    throw new InputError({ file: origin.file }, "a function's name is missing from the section of names");
  }
  return path !== '' && name.startsWith(path) ? name.slice(path.length + 1) : name;
}
