import { versionText } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';
import { runExport } from './export';
import { runReport } from './report';

const SUBCOMMANDS = [
  { name: 'report', summary: 'summarize coverage by file or by function', run: runReport },
  { name: 'export', summary: 'write coverage as an lcov tracefile', run: runExport },
];
const NOT_IMPLEMENTED = ['show', 'gcov'];

export const main = defineTool((context) => {
  const [first, ...args] = context.args;
  const subcommand = SUBCOMMANDS.find(({ name }) => name === first);
  if (subcommand) return subcommand.run(context, args);
  if (NOT_IMPLEMENTED.includes(first)) throw new UsageError(`'${first}' is not implemented`);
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
