import { homedir } from 'node:os';
import * as path from 'node:path';
import { InputError } from '../../engine/bytes';
import { debuginfodSettings } from '../../host/debuginfod';
import { moduleKey } from '../../engine/process/builds';
import type { Choices } from '../../engine/process/resolution';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import { Catalog } from '../../workspace/binaries/catalog';
import { FileIndex } from '../../workspace/files/file-index';
import { Scope } from '../../workspace/files/scope';
import { WorkspaceSources } from '../../workspace/sources/workspace-sources';
import { WorkspaceSymbols } from '../../workspace/symbols/workspace-symbols';
import { type Command, defineTool, runCommand, type ToolContext } from '../core';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { PATH_MAPPING_OPTIONS, pathMappingsOf } from '../core/path-mappings';
import { TraceFilter } from './filter';

type Name = 'search' | 'binary' | 'base' | keyof typeof PATH_MAPPING_OPTIONS | 'help';

const COMMAND: Command<Name> = {
  overview: "Print a crash log with each frame's function, file and line added. Without LOG, read standard input.",
  usage: '[options] [LOG]',
  options: {
    search: { value: 'DIR', help: 'Look for binaries and sources in DIR and below (default: the current folder)' },
    binary: {
      value: '[MODULE=]FILE',
      help: 'Use FILE for MODULE, or for the module of its name and for bare addresses',
    },
    base: { value: 'ADDRESS', help: 'Where the program was loaded, for bare addresses' },
    ...PATH_MAPPING_OPTIONS,
    help: { aliases: ['h'], help: 'Print this help' },
  },
  epilogue: 'If DEBUGINFOD_URLS names servers, debug files that are not here are fetched from them.',
};

export const main = defineTool((context) => runCommand(context, COMMAND, (options) => trace(context, options)));

async function trace(context: ToolContext, options: ParsedOptions<Name>): Promise<number> {
  const [log = '-', ...others] = options.positionals;
  if (others.length > 0) throw new UsageError(`one log at a time, but ${others[0]} follows ${log}`);
  const base = options.value('base');
  if (base !== undefined && !/^(0x)?[\da-f]{1,16}$/i.test(base))
    throw new UsageError(`--base takes a hexadecimal address, not '${base}'`);

  const binaries = options.values('binary').map((text) => splitBinary(context, text));
  const files = indexFiles(
    context,
    options,
    binaries.map(({ file }) => file),
  );
  await files.ready();
  const symbols = new WorkspaceSymbols(files, new Catalog(files), new WorkspaceSources(files));
  for (const { file } of binaries) symbols.checkBinary(file);
  const choices: Choices = {
    get(module) {
      const name = module?.path === undefined ? undefined : moduleKey(module.path);
      const found = binaries.findLast((binary) =>
        name === undefined ? binary.module === undefined : moduleKey(binary.module ?? binary.file) === name,
      );
      return found && { path: found.file };
    },
  };
  const logPath = log === '-' ? undefined : path.resolve(log);
  const filter = new TraceFilter(
    context,
    symbols,
    files.errors(),
    { choices, logPath, currentFolder: process.cwd(), isTrace: true },
    base === undefined ? undefined : BigInt(base.replace(/^(0x)?/i, '0x')),
  );
  await filter.run(logPath === undefined ? undefined : log);
  return 0;
}

function splitBinary(context: ToolContext, text: string): { module?: string; file: string } {
  const at = context.files.stat(text) ? -1 : text.indexOf('=');
  return { module: at > 0 ? text.slice(0, at) : undefined, file: path.resolve(text.slice(at + 1)) };
}

function indexFiles(context: ToolContext, options: ParsedOptions<Name>, files: string[]): FileIndex {
  const given = options.values('search');
  for (const file of given) if (!context.files.stat(file)) throw new InputError({ file }, 'there is no such folder');
  // All of a disk or a home would take minutes.
  const here = process.cwd();
  const isVast = here === homedir() || here === path.dirname(here);
  const roots = given.length > 0 ? given.map((folder) => path.resolve(folder)) : isVast ? [] : [here];
  const symbols = { ...DEFAULT_SETTINGS.symbols, debuginfodUrls: debuginfodSettings().urls };
  return new FileIndex(
    Scope.ofCommand([...roots, ...files], pathMappingsOf(options), { ...DEFAULT_SETTINGS, symbols }),
  );
}
