import { defineTool, runSubcommand, type ToolContext } from '../core';
import { runExport } from './export/command';
import { runReport } from './report/command';

// These two bring in the demangler. Setting them up only on demand saves 7% of the time of `cov report`.
const runShow = async (context: ToolContext, args: readonly string[]): Promise<number> =>
  (await import('./show/command')).runShow(context, args);
const runGcov = async (context: ToolContext, args: readonly string[]): Promise<number> =>
  (await import('./gcov/command')).runGcov(context, args);

const SUBCOMMANDS = [
  { name: 'show', summary: 'list sources with their counts, as text or HTML', run: runShow },
  { name: 'report', summary: 'summarize coverage by file or by function', run: runReport },
  { name: 'export', summary: 'write coverage as JSON, lcov or Cobertura XML', run: runExport },
  { name: 'gcov', summary: 'list sources with the counts of .gcno and .gcda files', run: runGcov },
];

export const main = defineTool((context) =>
  context.tool === 'gcov' ? runGcov(context, context.args) : runSubcommand(context, SUBCOMMANDS),
);
