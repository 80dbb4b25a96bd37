import { attempt, InputError } from '../../engine/bytes/error';
import type { CountedFunction } from '../../engine/coverage/counted-function';
import { readableName } from '../../engine/demangle/demangle';
import type { Count } from '../../engine/formats/count';

const UNITS = ['k', 'M', 'G', 'T', 'P', 'E'];
const SMALLEST_SHORTENED = 10_000;

/** `1,234,567`. */
export function exactly(count: Count): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1.23M`, cut off rather than rounded. */
export function briefly(count: Count): string {
  if (count < SMALLEST_SHORTENED) return exactly(count);
  const digits = String(count);
  const whole = ((digits.length - 1) % 3) + 1;
  const decimals = whole < 3 ? `.${digits.slice(whole, 3)}` : '';
  return digits.slice(0, whole) + decimals + UNITS[Math.floor((digits.length - 1) / 3) - 1];
}

export function times(count: Count): string {
  return count === 0 ? 'never' : count === 1 ? 'once' : `${exactly(count)} times`;
}

/** As a person would write it, without the file's name that stands before a static function's. */
export function functionName({ mapping, row }: CountedFunction): string {
  const name = attempt(() => mapping.name(row));
  if (name === undefined || name instanceof InputError) return '(name not recorded)';
  return readableName(name.replace(/^.*?\.\w+[:;](?!:)/, ''));
}
