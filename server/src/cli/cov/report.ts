import { spawnSync } from 'node:child_process';
import { isatty } from 'node:tty';
import type { ByteString } from '../../engine/bytes/byte-string';
import { type Command, runCommand } from '../core/command';
import type { OptionTable } from '../core/options';
import type { ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';
import { printFileTable } from './file-table';
import { printFunctionTables } from './function-table';
import { loadInputs, warnOfNegativeCounts } from './inputs';
import { COLUMN_OPTIONS, FUNCTION_FILTER_OPTIONS, INPUT_OPTIONS, USAGE } from './options';
import type { TableStyle } from './table';

const OPTIONS = {
  ...INPUT_OPTIONS,
  'show-functions': { help: 'List each function of the sources named' },
  ...COLUMN_OPTIONS,
  format: { value: 'FORMAT', choices: ['text'], help: 'The format' },
  'summary-only': { help: 'Ignored, as in LLVM: a report is a summary' },
  ...FUNCTION_FILTER_OPTIONS,
} satisfies OptionTable;

const REPORT: Command<keyof typeof OPTIONS> = {
  overview: 'Summarizes coverage',
  usage: `report ${USAGE}`,
  options: OPTIONS,
};

export function runReport(context: ToolContext, args: readonly string[]): number {
  return runCommand(
    context,
    REPORT,
    (options) => {
      const { report, files, areNamed } = loadInputs(context, options);
      const style: TableStyle = {
        color: options.flag('use-color', isatty(1)),
        regions: options.flag('show-region-summary', true),
        branches: options.flag('show-branch-summary', true),
        instantiations: options.flag('show-instantiation-summary'),
        conditions: options.flag('show-mcdc-summary'),
      };
      if (!options.flag('show-functions')) {
        printFileTable(context.out, report, files, style);
      } else {
        if (!areNamed) throw new UsageError('-show-functions needs source files that have coverage');
        const rename = (names: ByteString[]): ByteString[] => demangleWith(options.values('Xdemangler'), names);
        printFunctionTables(context.out, report, files, style, rename);
      }
      warnOfNegativeCounts(context, report);
      return 0;
    },
    args,
  );
}

/** Passes the names, one a line, through the user's command. */
function demangleWith([command, ...args]: readonly string[], names: ByteString[]): ByteString[] {
  if (command === undefined || names.length === 0) return names;
  const input = Buffer.from(`${names.join('\n')}\n`, 'latin1');
  const { error, status, stdout } = spawnSync(command, args, {
    input,
    maxBuffer: Infinity,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  if (error || status !== 0)
    throw new UsageError(`${command}: the demangler failed: ${error?.message ?? `status ${status}`}`);
  const lines = stdout
    .toString('latin1')
    .split(/\r?\n/, names.length + 1)
    .filter((line) => line !== '');
  if (lines.length !== names.length) throw new UsageError(`${command}: the demangler did not print one line a name`);
  return lines;
}
