import { UsageError } from '../../engine/arguments/options';
import { OTHER_HELP_NAMES, type ToolContext, versionText } from '.';

export interface Subcommand {
  readonly name: string;
  readonly summary: string;
  readonly run: (context: ToolContext, args: readonly string[]) => number | Promise<number>;
}

/** Runs the subcommand that the first argument names, or answers `--version` and `--help`. */
export function runSubcommand(context: ToolContext, subcommands: readonly Subcommand[]): number | Promise<number> {
  const [first, ...args] = context.args;
  const subcommand = subcommands.find(({ name }) => name === first);
  if (subcommand) return subcommand.run(context, args);

  const rows = subcommands.map(({ name, summary }) => `  ${name.padEnd(10)}${summary}\n`);
  const usage = `USAGE: ${context.program} SUBCOMMAND [options]\n\n${rows.join('')}`;
  if (/^--?version$/.test(first)) context.out.text(versionText(context));
  else if (['h', 'help', ...OTHER_HELP_NAMES].includes(/^--?(.*)/.exec(first)?.[1] ?? '')) context.out.text(usage);
  else throw new UsageError(`${first === undefined ? 'no subcommand' : `unknown subcommand '${first}'`}\n\n${usage}`);
  return 0;
}
