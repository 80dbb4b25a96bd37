import * as path from 'node:path';
import { type OptionTable, type ParsedOptions, UsageError } from '../../engine/arguments/options';
import type { PathMapping } from '../../engine/paths/source-paths';

/** Two spellings of one option: llvm-cov's, and that of compilers' prefix maps. */
export const PATH_MAPPING_OPTIONS = {
  'path-equivalence': { value: 'FROM,TO', help: 'Look under TO for the sources that were recorded under FROM' },
  'path-map': { value: 'FROM=TO', help: 'The same' },
} satisfies OptionTable;

export function pathMappingsOf(
  options: Pick<ParsedOptions<keyof typeof PATH_MAPPING_OPTIONS>, 'values'>,
): PathMapping[] {
  const parse = (name: keyof typeof PATH_MAPPING_OPTIONS, separator: string): PathMapping[] =>
    options.values(name).map((text) => {
      const at = text.indexOf(separator);
      if (at <= 0) throw new UsageError(`--${name} takes FROM${separator}TO, not '${text}'`);
      return [text.slice(0, at), path.resolve(text.slice(at + 1))];
    });
  return [...parse('path-equivalence', ','), ...parse('path-map', '=')];
}
