import { type Command, type Output, printTo, subcommand } from '../../core';
import type { OptionTable } from '../../../engine/arguments/options';
import { withInputs } from '../inputs';
import { COLUMN_OPTIONS, IGNORED_FILTER_OPTIONS, INPUT_OPTIONS, USAGE } from '../options';
import { printJson } from './json';
import { printLcov } from './lcov';

const OPTIONS = {
  ...INPUT_OPTIONS,
  format: { value: 'FORMAT', choices: ['text', 'lcov', 'cobertura'], help: 'The format, where text is JSON' },
  output: { aliases: ['o'], value: 'FILE', help: 'Write to this file, whole or not at all' },
  'summary-only': { help: "Write only each file's totals" },
  'skip-functions': { help: 'Leave out functions' },
  'skip-branches': { help: 'Leave out branches. As in LLVM, JSON keeps them' },
  'skip-expansions': { help: 'Leave expansions out of JSON' },
  'unify-instantiations': { help: "In lcov, add up a branch's instantiations (the default)" },
  ...COLUMN_OPTIONS,
  ...IGNORED_FILTER_OPTIONS,
} satisfies OptionTable;

const EXPORT: Command<keyof typeof OPTIONS> = {
  overview: 'Writes coverage for other programs to read',
  usage: `export ${USAGE}`,
  options: OPTIONS,
};

export const runExport = subcommand(EXPORT, async (context, options) => {
  const format = options.value('format');
  // This is loaded on demand because it imports the demangler, which takes a millisecond to set up.
  const cobertura = format === 'cobertura' ? await import('./cobertura') : undefined;
  return withInputs(context, options, ({ report, files }) => {
    const details = !options.flag('summary-only');
    const functions = details && !options.flag('skip-functions');
    const branches = !options.flag('skip-branches');
    const print = (out: Output): void => {
      const unify = options.flag('unify-instantiations', true);
      if (format === 'lcov') printLcov(out, report, files, { functions, lines: details, branches, unify });
      else if (cobertura) cobertura.printCobertura(out, report, files, { functions, branches });
      else printJson(out, report, files, { details, functions, expansions: !options.flag('skip-expansions') });
    };
    printTo(context, options.value('output'), print);
  });
});
