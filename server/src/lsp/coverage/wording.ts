import { attempt, InputError } from '../../engine/bytes';
import type { CountedFunction } from '../../engine/coverage/counting/counted-function';
import { withoutFilePrefix } from '../../engine/coverage/counting/report-source';
import { readableName } from '../../engine/demangle/demangle';
import { type Count, threeDigits } from '../../engine/formats/count';
import { grouped } from '../../protocol/wording';

const MIN_ABBREVIATED_COUNT = 10_000;

export function abbreviatedCount(count: Count): string {
  return count < MIN_ABBREVIATED_COUNT ? grouped(count) : threeDigits(count);
}

export function times(count: Count): string {
  return count === 0 ? 'never' : count === 1 ? 'once' : `${grouped(count)} times`;
}

/** As a person would write it, without the file's name that stands before a static function's. */
export function functionName({ mapping, row }: CountedFunction): string {
  const name = attempt(() => mapping.name(row));
  if (name === undefined || name instanceof InputError) return '(name not recorded)';
  return readableName(withoutFilePrefix(name));
}
