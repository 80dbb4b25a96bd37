import { rank } from '../../engine/hotness/rank';
import { type Command, defineTool, runCommand, type ToolContext } from '../core';
import { type OptionTable, type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { PATH_MAPPING_OPTIONS, pathMappingsOf } from '../core/path-mappings';
import { openSources, readProgram } from './inputs';
import { toJson } from './json';
import { reportOf } from './report';
import { STEPS } from './steps';
import { toTable } from './table';

const OPTIONS = {
  json: { help: 'Print JSON' },
  blocks: { help: "With --json, list each function's blocks and their calls" },
  threshold: { value: 'PERCENT', help: 'Leave out what does less of all work. The default is 1, and 0 for JSON' },
  top: { value: 'N', help: 'List at most so many loops, and so many functions' },
  ...PATH_MAPPING_OPTIONS,
  sources: { value: 'FOLDER', help: 'Search this folder for sources that are not where they were built' },
} satisfies OptionTable;

const HOT: Command<keyof typeof OPTIONS> = {
  overview: 'Ranks the loops and functions in which a program spent its work.',
  usage: '[options] FILE [PROFILE...]',
  options: OPTIONS,
  epilogue: [
    'FILE is one of:',
    '  a binary built with -g -fprofile-instr-generate -fcoverage-mapping, or with -fprofile-generate',
    '  a binary built with -g, followed by sample profiles',
    '  LLVM IR with a profile embedded in it, as bitcode or as text',
    '  a .gcda, .gcno or lcov file. More of them may follow',
    '',
    'These subcommands embed a profile in IR, with your own opt, clang and llvm-profdata:',
    ...Object.entries(STEPS).map(([name, { overview }]) => `  ${name.padEnd(12)}${overview}`),
  ].join('\n'),
};

const DEFAULT_THRESHOLD = 1;
const SETTLING_MILLISECONDS = 30;

export const main = defineTool((context) => {
  const [first, ...rest] = context.args;
  if (Object.hasOwn(STEPS, first ?? '')) return STEPS[first].run(context, rest);
  return runCommand(context, HOT, (options) => withLiveEventLoop(() => printRanking(context, options)));
});

/**
 * Once its event loop is empty, Node 20 waits for V8's compiler threads, and never wakes if one of them is waiting for
 * a garbage collection. Loading WebAssembly makes one due, so the loop is kept turning until that has had its time.
 */
async function withLiveEventLoop<T>(work: () => Promise<T>): Promise<T> {
  const timer = setInterval(() => {}, SETTLING_MILLISECONDS);
  try {
    return await work();
  } finally {
    setTimeout(() => clearInterval(timer), SETTLING_MILLISECONDS);
  }
}

async function printRanking(context: ToolContext, options: ParsedOptions<keyof typeof OPTIONS>): Promise<number> {
  const [file, ...profiles] = options.positionals;
  const isJson = options.flag('json');
  const threshold = options.number('threshold') ?? (isJson ? 0 : DEFAULT_THRESHOLD);
  const top = options.number('top') ?? Infinity;
  if (file === undefined) throw new UsageError('name a binary and its profiles, or IR with a profile');
  if (options.flag('blocks') && !isJson) throw new UsageError('--blocks needs --json');
  if (threshold < 0 || threshold > 100) throw new UsageError('--threshold takes a number from 0 to 100');
  if (top < 1) throw new UsageError('--top takes a number from 1 up');

  const sources = await openSources(file, options.values('sources'), pathMappingsOf(options));
  const ranking = rank(
    await readProgram(context, file, profiles, sources),
    options.flag('blocks'),
    sources.canonicalPath,
  );
  const report = reportOf(ranking, sources, threshold / 100, top);
  context.out.text(isJson ? toJson(report) : toTable(report));
  for (const note of report.notes) context.printError(`${context.program}: note: ${note}\n`);
  return 0;
}
