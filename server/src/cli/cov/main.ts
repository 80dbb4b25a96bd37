import { versionText } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';
import { UsageError } from '../../engine/arguments/usage-error';
import { runExport } from './export/command';
import { runGcov } from './gcov/command';
import { runReport } from './report/command';
import { runShow } from './show/command';

const SUBCOMMANDS = [
  { name: 'show', summary: 'list sources with their counts, as text or HTML', run: runShow },
  { name: 'report', summary: 'summarize coverage by file or by function', run: runReport },
  { name: 'export', summary: 'write coverage as JSON, lcov or Cobertura XML', run: runExport },
  { name: 'gcov', summary: 'list sources with the counts of .gcno and .gcda files', run: runGcov },
];

export const main = defineTool((context) => {
  if (context.tool === 'gcov') return runGcov(context, context.args);
  const [first, ...args] = context.args;
  const subcommand = SUBCOMMANDS.find(({ name }) => name === first);
  if (subcommand) return subcommand.run(context, args);
  if (/^--?version$/.test(first)) context.out.text(versionText(context));
  else if (/^(-h|--?help)$/.test(first)) context.out.text(usage(context));
  else
    throw new UsageError(
      `${first === undefined ? 'no subcommand' : `unknown subcommand '${first}'`}\n\n${usage(context)}`,
    );
  return 0;
});

function usage({ program }: ToolContext): string {
  const rows = SUBCOMMANDS.map(({ name, summary }) => `  ${name.padEnd(10)}${summary}\n`);
  return `USAGE: ${program} SUBCOMMAND [options]\n\n${rows.join('')}`;
}
