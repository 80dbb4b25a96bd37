import { parseOptions, UsageError } from '../../../engine/arguments/options';
import { InputError } from '../../../engine/bytes';
import { GcovSince } from '../../../engine/formats/gcov/records';
import { type Command, Failures, runCommand, type ToolContext } from '../../core';
import { GccReport } from './gcc-report';
import { dataPaths, type GcovInput, readInput } from './inputs';
import { LlvmReport } from './llvm-report';
import {
  expandAbbreviations,
  type GcovOptionName,
  type GcovOptions,
  gcovVersionText,
  jsonVersion,
  OPTIONS,
} from './options';

const GCOV: Command<GcovOptionName> = {
  overview: 'Lists sources with the counts of .gcno and .gcda files',
  usage: 'gcov [options] SOURCE-OR-OBJECT...',
  options: OPTIONS,
  epilogue: 'A long option may be given by the start of its name.',
};

const GCC_ONLY = ['conditions', 'human-readable', 'use-colors', 'use-hotness-colors', 'verbose', 'debug'] as const;

export function runGcov(context: ToolContext, args: readonly string[]): number {
  const command = context.tool === 'gcov' ? { ...GCOV, usage: GCOV.usage.replace('gcov ', '') } : GCOV;
  const expanded = expandAbbreviations(args);
  const options = parseOptions(OPTIONS, expanded);
  if (!options.flag('version') || options.flag('help'))
    return runCommand(context, command, () => report(context, options), expanded);
  context.out.text(gcovVersionText(jsonVersion(context.program, options)));
  return 0;
}

/** LLVM reports each object separately. gcov merges them, except for JSON, and ends with a total. */
function report(context: ToolContext, options: GcovOptions): number {
  const { positionals } = options;
  if (positionals.length === 0) throw new UsageError('no source or object was named');
  const failures = new Failures(context);
  const gcc = new GccReport(context, options, failures);
  const merged: GcovInput[] = [];
  const seen = new Set<string>();
  positionals.forEach((name, index) => {
    if (options.flag('display-progress'))
      context.out.print(`Processing file ${index + 1} out of ${positionals.length}\n`);
    failures.guard(() => {
      const paths = dataPaths(context, options, name);
      if (seen.has(paths.counts)) return context.warn(`'${name}' file is already processed`);
      const object = readInput(context, paths, failures);
      const format = formatFor(object, options);
      if (format === 'llvm listing' || format === 'intermediate') {
        const refused = GCC_ONLY.find((option) => options.flag(option));
        if (refused)
          throw new InputError(
            { file: object.notes.file },
            `--${refused} is only for the data of GCC 8 and later, as a listing or as JSON`,
          );
        return new LlvmReport(context, options, failures).print(name, object, format === 'intermediate');
      }
      seen.add(paths.counts);
      // lcov drops a warning in these words when it captures a baseline.
      if (object.countsFile === undefined) context.warn(`${paths.counts}:cannot open data file, assuming not executed`);
      if (format === 'json') gcc.printJson(name, object);
      else merged.push(object);
    });
  });
  if (merged.length > 0) gcc.printListings(positionals.at(-1)!, merged);
  gcc.printTotal();
  return failures.status;
}

function formatFor(
  { notes }: GcovInput,
  options: GcovOptions,
): 'json' | 'intermediate' | 'gcc listing' | 'llvm listing' {
  const hasJson = notes.isFromRecentGcc && notes.version >= GcovSince.Json;
  if (options.flag('json-format') || (options.flag('i') && hasJson)) return 'json';
  if (options.flag('intermediate-format') || options.flag('i')) return 'intermediate';
  return notes.isFromRecentGcc ? 'gcc listing' : 'llvm listing';
}
