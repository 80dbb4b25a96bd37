import { attempt, InputError } from '../../../engine/bytes';
import type { TableColumn, CellValue } from '../views/model';
import { grouped, hex } from '../views/wording';

const MAX_CELL_LENGTH = 2000;
/** Control characters, and those that would reverse the text around them. */
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

export function cellText(column: TableColumn, value: CellValue): string {
  if (value === undefined || typeof value === 'string') return value ?? '';
  return column.format?.(value) ?? (column.type === 'address' ? hex(value) : grouped(value));
}

/** Escapes invisible characters, which also keeps the text on one line. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}

export function shownText(column: TableColumn, value: CellValue): string {
  const text = cellText(column, value);
  return visible(text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text);
}

/** Returns undefined for a cell whose record is damaged, so that the other rows are still shown. */
export function orBlank<T>(read: () => T): T | undefined {
  const value = attempt(read);
  return value instanceof InputError ? undefined : value;
}
