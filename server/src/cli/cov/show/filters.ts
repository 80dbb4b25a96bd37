import { asByteString, InputError, readNameList, toByteString, trimBlanks } from '../../../engine/bytes';
import type { ByteString } from '../../../engine/bytes';
import type { FunctionFilter } from '../../../engine/coverage/llvm-report/report';
import { isFunction, reportedName } from '../../../engine/coverage/counting/report-source';
import { summarizeFunction } from '../../../engine/coverage/llvm-report/summary';
import type { ParsedOptions } from '../../../engine/arguments/options';
import { posixRegex } from '../../../engine/arguments/posix-regex';
import { nameMatcher, type NamePattern, type NameTest } from '../../../engine/rewrite/names';
import type { ToolContext } from '../../core';
import type { FILTER_OPTIONS } from '../options';
import { percentOf } from '../report/table';

type FilterOptions = Pick<ParsedOptions<keyof typeof FILTER_OPTIONS>, 'number' | 'values'>;

/** A function must pass one of the name filters and one of the coverage filters. Returns undefined without filters. */
export function functionFilter(context: ToolContext, options: FilterOptions): FunctionFilter | undefined {
  const texts = options.values('name').map(toByteString);
  const patterns = options.values('name-regex').map((pattern) => posixRegex(pattern));
  const nameTests: NameTest[] = [
    ...texts.map((text) => (name: ByteString) => name.includes(text)),
    ...patterns.map((pattern) => (name: ByteString) => pattern.test(name)),
    ...options.values('name-allowlist').map((path) => readAllowList(context, path)),
  ];
  const figureTests = (['line', 'region'] as const).flatMap((measure) =>
    (['gt', 'lt'] as const).flatMap((relation): FunctionFilter[] => {
      const limit = options.number(`${measure}-coverage-${relation}`);
      if (limit === undefined) return [];
      const sign = relation === 'gt' ? 1 : -1;
      return [(counted) => Math.sign(percentOf(summarizeFunction(counted)[`${measure}s`]) - limit) === sign];
    }),
  );
  if (nameTests.length + figureTests.length === 0) return undefined;
  return (counted) =>
    isFunction(counted) &&
    (nameTests.length === 0 || nameTests.some((test) => test(reportedName(counted)))) &&
    (figureTests.length === 0 || figureTests.some((test) => test(counted)));
}

function readAllowList(context: ToolContext, path: string): NameTest {
  const source = context.open(path);
  const lines = readNameList(source, (message) => context.warn(message));
  const patterns = lines.flatMap((text, index): NamePattern[] => {
    const line = trimBlanks(text);
    if (line === '' || /^[#[]/.test(line)) return [];
    const [, kind, glob] = /^(\w+):(.+)$/.exec(line)?.map(asByteString) ?? [];
    if (kind === undefined)
      throw new InputError({ file: source.name }, `line ${index + 1}: expected allowlist_fun:GLOB`);
    return /^(allow|white)list_fun$/.test(kind) ? [{ text: glob, syntax: 'wildcard' }] : [];
  });
  return nameMatcher(patterns);
}
