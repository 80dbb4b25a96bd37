import { versionText } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';

interface Subcommand {
  readonly name: string;
  readonly summary: string;
  /** Loaded on demand, so that a dump does not start the YAML library. */
  readonly load: () => Promise<(context: ToolContext, args: readonly string[]) => number>;
}

const SUBCOMMANDS: readonly Subcommand[] = [
  { name: 'dump', summary: 'print streams and records', load: async () => (await import('./dump/run')).runDump },
];
const NOT_IMPLEMENTED = ['diadump', 'explain'];

export const main = defineTool(async (context) => {
  const [first, ...args] = context.args;
  const subcommand = SUBCOMMANDS.find(({ name }) => name === first);
  if (subcommand) return (await subcommand.load())(context, args);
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
  return `USAGE: ${program} SUBCOMMAND [options] FILE\n\n${rows.join('')}`;
}
