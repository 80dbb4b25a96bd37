import { MAX_DEMANGLED_NAME_LENGTH, MAX_MANGLING_DEPTH } from '../bytes';

/** Printing a level takes more calls than parsing it, but smaller ones. */
export const MAX_PRINT_DEPTH = 3 * MAX_MANGLING_DEPTH;

/** One object serves every failure: names that do not demangle are common, and stack traces are slow. */
const REJECTED = new Error('not a valid mangled name');

/** Abandons the name being demangled. */
export function reject(): never {
  throw REJECTED;
}

/** For the `catch` of a demangler's entry point: returns undefined for a rejected name, and rethrows other errors. */
export function rejected(error: unknown): undefined {
  if (error !== REJECTED) throw error;
  return undefined;
}

export function withinLimit(output: string): string {
  return output.length > MAX_DEMANGLED_NAME_LENGTH ? reject() : output;
}

/** Joins texts, checking their length before any memory is spent on them. */
export function joinWithinLimit(parts: readonly string[], separator: string): string {
  return parts.reduce((joined, part, index) => withinLimit(index === 0 ? part : joined + separator + part), '');
}
