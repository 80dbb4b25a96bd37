import { type Command, runCommand } from '../core/command';
import type { OptionTable } from '../core/options';
import type { ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';
import { loadInputs, warnOfNegativeCounts } from './inputs';
import { type LcovStyle, printLcov } from './lcov';
import { COLUMN_OPTIONS, FUNCTION_FILTER_OPTIONS, INPUT_OPTIONS, USAGE } from './options';

const OPTIONS = {
  ...INPUT_OPTIONS,
  format: { value: 'FORMAT', choices: ['lcov', 'text'], help: 'The format; text, which is JSON, is not implemented' },
  'summary-only': { help: "Write only each file's totals" },
  'skip-functions': { help: 'Leave out functions' },
  'skip-branches': { help: 'Leave out branches' },
  'skip-expansions': { help: 'Ignored, as in LLVM: lcov has no expansions' },
  'unify-instantiations': { help: "Add up a branch's instantiations (the default)" },
  ...COLUMN_OPTIONS,
  ...FUNCTION_FILTER_OPTIONS,
} satisfies OptionTable;

const EXPORT: Command<keyof typeof OPTIONS> = {
  overview: 'Writes coverage for other programs to read',
  usage: `export -format=lcov ${USAGE}`,
  options: OPTIONS,
};

export function runExport(context: ToolContext, args: readonly string[]): number {
  return runCommand(
    context,
    EXPORT,
    (options) => {
      if (options.value('format') !== 'lcov')
        throw new UsageError('the JSON export is not implemented; pass -format=lcov');
      const { report, files } = loadInputs(context, options);
      const details = !options.flag('summary-only');
      const style: LcovStyle = {
        functions: details && !options.flag('skip-functions'),
        lines: details,
        branches: !options.flag('skip-branches'),
        unify: options.flag('unify-instantiations', true),
      };
      for (const file of files) printLcov(context.out, report, file, style);
      warnOfNegativeCounts(context, report);
      return 0;
    },
    args,
  );
}
