import { runSubcommand } from '../core/subcommands';
import { defineTool } from '../core/tool';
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

export const main = defineTool((context) =>
  context.tool === 'gcov' ? runGcov(context, context.args) : runSubcommand(context, SUBCOMMANDS),
);
