import type { Column, Value } from './model';
import { grouped, hex } from './wording';

const LONGEST_SHOWN = 2000;
/** Control characters, and those that would reverse the text around them. */
const UNSEEN = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

export function cellText(column: Column, value: Value): string {
  if (value === undefined || typeof value === 'string') return value ?? '';
  return column.format?.(value) ?? (column.type === 'address' ? hex(value) : grouped(value));
}

/** On one line, with every character visible. */
export function visible(text: string): string {
  return text.replace(UNSEEN, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}

export function shownText(column: Column, value: Value): string {
  const text = cellText(column, value);
  return visible(text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text);
}
