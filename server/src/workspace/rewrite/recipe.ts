// Translates an action into objcopy commands. The commands that the preview shows are exactly those that run.
import * as path from 'node:path';
import { parseOptions, UsageError } from '../../engine/arguments/options';
import { expandResponseFiles, splitArguments } from '../../engine/arguments/response-files';
import type { FileSystem } from '../../engine/bytes';
import { OBJCOPY_OPTIONS } from '../../engine/rewrite/arguments/tables';
import type { RewriteAction, PrepareParams, RewriteFormat } from '../../protocol/rewrite';
import { NULL_DEVICE } from './dry-run';

export interface ObjcopyRecipe {
  /** The arguments of each command. */
  readonly steps: readonly (readonly string[])[];
  readonly output: string;
  readonly editsInput: boolean;
}

/** How to name a new file: with a word before the input's extension, in place of it, or after it. */
type Naming = { tag: string } | { extension: string } | { suffix: string };

const IMAGE_EXTENSIONS = { binary: '.bin', ihex: '.hex', srec: '.srec' };
const TAGS = new Map<RewriteAction['action'], string>([
  ['strip', 'stripped'],
  ['splitDebugInfo', 'stripped'],
  ['compressDebugSections', 'compressed'],
  ['decompressDebugSections', 'decompressed'],
]);
const BINDING_OPTIONS = { localizeSymbols: 'localize', globalizeSymbols: 'globalize', weakenSymbols: 'weaken' };
const KEPT_EXTENSION = /(\.so(\.\d+)*|\.[a-z][a-z\d]{0,6})?$/i;

export function recipeFor(params: PrepareParams, formats: readonly RewriteFormat[], files: FileSystem): ObjcopyRecipe {
  const { action, cwd } = params;
  const toArgument = (file: string): string => pathArgument(cwd, file);
  const input = toArgument(params.file);
  const newName = (naming: Naming): string =>
    unusedName(input, naming, (name) => !params.reuseNames && !!files.stat(name));
  const naming = namingOf(action);
  const output = params.output === undefined ? newName(naming) : toArgument(params.output);
  const editsInput = 'tag' in naming;
  if (!editsInput && output === input) throw new UsageError(`the output of this action cannot replace ${input}`);
  const paths = output === input ? [input] : [input, output];
  const recipe = (...steps: string[][]): ObjcopyRecipe => ({ steps, output, editsInput });

  if (action.action === 'dumpSection') {
    return recipe([`--dump-section=${assignable(action.section, 'section')}=${output}`, input, NULL_DEVICE]);
  }
  if (action.action !== 'splitDebugInfo') return recipe([...optionsOf(action, formats, toArgument, files), ...paths]);
  const debugFile =
    action.debugFile === undefined ? newName({ suffix: '.debug' }) : toArgument(text(action.debugFile, 'debugFile'));
  if (paths.includes(debugFile)) throw new UsageError('the debug file needs a name of its own');
  return recipe(
    ['--only-keep-debug', input, debugFile],
    ['--strip-unneeded', `--add-gnu-debuglink=${debugFile}`, ...paths],
  );
}

function optionsOf(
  action: Exclude<RewriteAction, { action: 'dumpSection' | 'splitDebugInfo' }>,
  formats: readonly RewriteFormat[],
  toArgument: (file: string) => string,
  files: FileSystem,
): string[] {
  const removals = (names: readonly string[]): string[] =>
    names.map((name) => `--remove-section=${escapeWildcards(name)}`);
  switch (action.action) {
    case 'strip': {
      const level = oneOf(action.level ?? 'all', 'level', ['all', 'debug', 'unneeded']);
      // Mach-O's nearest equivalent of `--strip-unneeded` is to discard the local symbols.
      return [level === 'unneeded' && formats.includes('macho') ? '--discard-all' : `--strip-${level}`];
    }
    case 'compressDebugSections':
      return [`--compress-debug-sections=${oneOf(action.compression ?? 'zlib', 'compression', ['zlib', 'zstd'])}`];
    case 'decompressDebugSections':
      return ['--decompress-debug-sections'];
    case 'convert':
      return [
        ...['-O', oneOf(action.format, 'format', Object.keys(IMAGE_EXTENSIONS))],
        ...(action.linearRecords ? ['--ihex-linear'] : []),
        ...removals(list(action.without ?? [], 'without', 0)),
      ];
    case 'embed':
      return ['-I', 'binary', `--output-target=${text(action.target, 'target')}`];
    case 'removeSections':
      return removals(list(action.sections, 'sections'));
    case 'addSection':
    case 'updateSection': {
      const option = action.action === 'addSection' ? 'add' : 'update';
      return [
        `--${option}-section=${assignable(action.section, 'section')}=${toArgument(text(action.contents, 'contents'))}`,
      ];
    }
    case 'renameSection':
      if (text(action.to, 'to').includes(',')) throw new UsageError("objcopy cannot give a section a name with ','");
      return [`--rename-section=${assignable(action.section, 'section')}=${action.to}`];
    case 'renameSymbol':
      return [`--redefine-sym=${assignable(action.symbol, 'symbol')}=${text(action.to, 'to')}`];
    case 'localizeSymbols':
    case 'globalizeSymbols':
    case 'weakenSymbols':
      return list(action.symbols, 'symbols').map((name) => `--${BINDING_OPTIONS[action.action]}-symbol=${name}`);
    case 'objcopy': {
      const quoting = process.platform === 'win32' ? 'windows' : 'posix';
      const args =
        typeof action.args === 'string' ? splitArguments(action.args, quoting) : list(action.args, 'args', 0);
      const expanded = expandResponseFiles(args, files, quoting);
      const [positional] = parseOptions(OBJCOPY_OPTIONS, expanded).positionals;
      if (positional !== undefined)
        throw new UsageError(`'${positional}' is not an option: give the options without file names`);
      return expanded;
    }
    default:
      throw new UsageError(`there is no action named ${JSON.stringify((action as RewriteAction).action)}`);
  }
}

function namingOf(action: RewriteAction): Naming {
  if (action.action === 'convert') return { extension: IMAGE_EXTENSIONS[action.format] ?? '' };
  if (action.action === 'embed') return { suffix: '.o' };
  if (action.action !== 'dumpSection') return { tag: TAGS.get(action.action) ?? 'edited' };
  const section = text(action.section, 'section').replace(/^\.+/, '');
  return { suffix: `.${section.replace(/[^\w.-]/g, '_')}.bin` };
}

/** Tries `app.stripped.exe`, then `app.stripped-2.exe` and so on. It never returns the input's own name. */
function unusedName(input: string, naming: Naming, isTaken: (name: string) => boolean): string {
  const extension = KEPT_EXTENSION.exec(path.basename(input).slice(1))![0];
  const stem = input.slice(0, input.length - extension.length);
  const [front, back] =
    'tag' in naming
      ? [`${stem}.${naming.tag}`, extension]
      : 'suffix' in naming
        ? [input, naming.suffix]
        : [stem, naming.extension];
  for (let count = 1; ; count++) {
    const name = `${front}${count === 1 ? '' : `-${count}`}${back}`;
    if (name !== input && !isTaken(name)) return name;
  }
}

/** Returns a path that is relative if the file is below `cwd`, and never looks like an option or a response file. */
function pathArgument(cwd: string, file: string): string {
  const absolute = path.resolve(cwd, file);
  const relative = path.relative(cwd, absolute);
  if (relative === '' || relative.split(path.sep)[0] === '..') return absolute;
  return /^[-@]/.test(relative) ? `.${path.sep}${relative}` : relative;
}

/** Escapes a section's name, because objcopy's section options take wildcards. */
function escapeWildcards(name: string): string {
  return name.replace(/^!|[*?[\\]/g, '\\$&');
}

function assignable(name: unknown, field: string): string {
  if (!text(name, field).includes('=')) return name as string;
  throw new UsageError(`objcopy cannot name a ${field} with '=' in its name`);
}

// A task's fields arrive as the user typed them, so these functions check their types.

function text(value: unknown, field: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new UsageError(`this action needs "${field}", a string`);
}

function list(value: unknown, field: string, minLength = 1): string[] {
  if (Array.isArray(value) && value.length >= minLength && value.every((item) => typeof item === 'string'))
    return value;
  throw new UsageError(`this action needs "${field}", a list of strings`);
}

function oneOf(value: unknown, field: string, choices: readonly string[]): string {
  if (choices.includes(value as string)) return value as string;
  throw new UsageError(`"${field}" must be one of ${choices.join(', ')}`);
}
