import { versionText } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';
import { merge } from './merge';
import { order } from './order';
import { overlap } from './overlap';
import { show } from './show';

type Subcommand = (context: ToolContext, args: readonly string[]) => number | Promise<number>;

const SUBCOMMANDS = new Map<string, [run: Subcommand, summary: string]>([
  ['merge', [merge, 'Add profiles together, or convert one']],
  ['show', [show, "Print a profile's functions and totals"]],
  ['overlap', [overlap, 'Measure how alike two profiles are']],
  ['order', [order, 'Order functions for a fast start, from temporal traces']],
]);

export const main = defineTool((context) => {
  const [name = '', ...args] = context.args;
  const subcommand = SUBCOMMANDS.get(name);
  if (subcommand) return subcommand[0](context, args);
  if (/^--?version$/.test(name)) context.out.text(versionText(context));
  else if (/^--?h(elp)?$/.test(name)) context.out.text(overview(context.program));
  else
    throw new UsageError(
      `${name ? `unknown subcommand '${name}'` : 'no subcommand'}; use ${[...SUBCOMMANDS.keys()].join(', ')}`,
    );
  return 0;
});

function overview(program: string): string {
  const rows = [...SUBCOMMANDS].map(([name, [, summary]]) => `  ${name.padEnd(10)}${summary}\n`).join('');
  return `OVERVIEW: Work with profiles for coverage and profile-guided optimization\n\nUSAGE: ${program} SUBCOMMAND [options]\n\nSUBCOMMANDS:\n${rows}`;
}
