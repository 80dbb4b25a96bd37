import { version } from '../../../../package.json';
import {
  type ParsedOptions,
  type OptionSpec,
  type OptionTable,
  parseOptions,
  spelling,
} from '../../engine/arguments/options';
import { TOOLS } from '../tools';
import type { ToolContext } from '.';

/** A tool or a subcommand, as its help presents it. */
export interface Command<Name extends string> {
  readonly overview: string;
  /** What follows the program's name. */
  readonly usage: string;
  /** It may define `help` or `version` itself, to give them letters. */
  readonly options: OptionTable<Name>;
  readonly epilogue?: string;
}

const STANDARD_OPTIONS: OptionTable<'help' | 'version'> = {
  help: { aliases: ['h'], help: 'Print this help' },
  version: { help: 'Print the version' },
};
/** LLVM hides some options until one of these is given. Our help hides none. */
export const OTHER_HELP_NAMES = ['help-hidden', 'help-list', 'help-list-hidden'];
/** The release whose output the tests compare with. Scripts expect three numbers. */
const LLVM_VERSION = '22.1.8';
const HELP_COLUMN = 36;

/** Parses the arguments and passes them to `run`, unless they ask for the help or the version. */
export function runCommand<Name extends string, Status>(
  context: ToolContext,
  command: Command<Name>,
  run: (options: ParsedOptions<Name>) => Status,
  args: readonly string[] = context.args,
): Status | 0 {
  const table = { ...STANDARD_OPTIONS, ...command.options };
  const help = { ...table.help, aliases: [...(table.help.aliases ?? []), ...OTHER_HELP_NAMES] };
  const options = parseOptions<Name | 'help' | 'version'>({ ...table, help }, args);
  if (options.flag('help')) context.out.text(helpText(context, { ...command, options: table }));
  else if (options.flag('version')) context.out.text(versionText(context));
  else return run(options as ParsedOptions<Name>);
  return 0;
}

/** Returns the entry point of a subcommand, which parses the options of `command` and passes them to `run`. */
export function subcommand<Name extends string, Status>(
  command: Command<Name>,
  run: (context: ToolContext, options: ParsedOptions<Name>) => Status,
): (context: ToolContext, args: readonly string[]) => Status | 0 {
  return (context, args) => runCommand(context, command, (options) => run(context, options), args);
}

/** Returns the value of the option `name`, or of whichever of its shorthands came after it. */
export function lastChoice<Name extends string>(
  options: ParsedOptions<Name>,
  name: Name,
  shorthands: Partial<Record<Name, string>>,
): string | undefined {
  const last = options.lastOf(name, ...(Object.keys(shorthands) as Name[]));
  return last && (shorthands[last.name] ?? last.value);
}

/** libtool looks for `GNU nm` and `GNU strip` here, and Linux's build for `llvm` in the first line. */
export function versionText({ tool }: ToolContext): string {
  const { llvm, gnu } = TOOLS.find(({ name }) => name === tool) ?? {};
  const others = `${llvm ? ` (${llvm})` : ''}${gnu ? ` and GNU ${tool}` : ''}`;
  return `binlens ${tool} ${version}, compatible with LLVM version ${LLVM_VERSION}${others}\n`;
}

/** Linux's build allows clang's LTO only if the first line of the help of `ar` and `nm` names LLVM. */
function helpText({ tool, program }: ToolContext, command: Command<string>): string {
  const llvm = TOOLS.find(({ name }) => name === tool)?.llvm;
  const rows = Object.entries(command.options).map(([name, spec]) => helpRow(name, spec));
  const parts = [
    `OVERVIEW: ${llvm ? `Stands in for ${llvm}. ` : ''}${command.overview}`,
    `USAGE: ${program} ${command.usage}`,
    `OPTIONS:\n${rows.join('\n')}`,
    ...(command.epilogue ? [command.epilogue] : []),
    'Pass @FILE to read more arguments from FILE.',
  ];
  return `${parts.join('\n\n')}\n`;
}

function helpRow(name: string, spec: OptionSpec): string {
  const spellings = [name, ...(spec.aliases ?? [])].sort((a, b) => Number(b.length === 1) - Number(a.length === 1));
  const left = `  ${spellings.map(spelling).join(', ')}${valueHint(spec, spellings.at(-1)!)}`;
  const help = spec.choices ? `${spec.help}: ${spec.choices.join(', ')}` : spec.help;
  return left.length < HELP_COLUMN ? left.padEnd(HELP_COLUMN) + help : `${left}\n${' '.repeat(HELP_COLUMN)}${help}`;
}

function valueHint({ value, implied, arity = 1 }: OptionSpec, lastSpelling: string): string {
  if (value === undefined) return '';
  if (implied !== undefined) return `[=${value}]`;
  return lastSpelling.length === 1 || arity > 1 ? ` ${value}` : `=${value}`;
}
