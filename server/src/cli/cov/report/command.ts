import { type Command, subcommand } from '../../core';
import { type OptionTable, UsageError } from '../../../engine/arguments/options';
import { isTerminal } from '../../../host/descriptors';
import { printFileTable } from './file-table';
import { printFunctionTables } from './function-table';
import { withInputs } from '../inputs';
import { COLUMN_OPTIONS, IGNORED_FILTER_OPTIONS, INPUT_OPTIONS, USAGE } from '../options';
import { tableStyle } from './table';

const OPTIONS = {
  ...INPUT_OPTIONS,
  'show-functions': { help: 'List each function of the sources named' },
  ...COLUMN_OPTIONS,
  format: { value: 'FORMAT', choices: ['text'], help: 'The format' },
  'summary-only': { help: 'Ignored, as in LLVM: a report is a summary' },
  ...IGNORED_FILTER_OPTIONS,
} satisfies OptionTable;

const REPORT: Command<keyof typeof OPTIONS> = {
  overview: 'Summarizes coverage',
  usage: `report ${USAGE}`,
  options: OPTIONS,
};

export const runReport = subcommand(REPORT, (context, options) =>
  withInputs(context, options, ({ report, files, areNamed }) => {
    const style = tableStyle(options, isTerminal(1));
    if (!options.flag('show-functions')) return printFileTable(context.out, report, files, style);
    if (!areNamed) throw new UsageError('-show-functions needs source files that have coverage');
    printFunctionTables(context.out, report, files, style, options.values('Xdemangler'));
  }),
);
