import type { ArchiveKind } from '../../engine/formats/archive/constants';
import { defineTool, runCommand, type ToolContext } from '../core';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { expandResponseFiles, type Quoting } from '../../engine/arguments/response-files';
import { runScript } from './mri';
import { AR, RANLIB } from './options';
import { readMembers } from './read';
import { parseRequest, type ArSettings, sortArguments } from './request';
import { rewrite } from './write';

export const main = defineTool((context) => (context.tool === 'ranlib' ? ranlib(context) : ar(context)));

const NO_OBJECT_MODE = "-X chooses among AIX's objects, which are not supported";

function ar(context: ToolContext): number {
  const { options: words, letters, positionals } = sortArguments(expandedArguments(context));
  if (letters.includes('h')) words.push('--help');
  if (letters.includes('V')) words.push('--version');
  return runCommand(
    context,
    AR,
    (options) => {
      const settings = settingsOf(options, letters);
      if (options.flag('M')) {
        if (letters !== '' || positionals.length > 0) throw new UsageError('cannot mix -M and other options');
        runScript(context, settings);
        return 0;
      }
      const request = parseRequest(letters, positionals);
      if (settings.folder !== undefined && request.operation !== 'x') {
        throw new UsageError('--output goes only with the operation x');
      }
      if ('ptx'.includes(request.operation)) return readMembers(context, request, settings);
      rewrite(context, request, settings);
      return 0;
    },
    words,
  );
}

function ranlib(context: ToolContext): number {
  return runCommand(context, RANLIB, (options) => {
    if (options.has('X')) throw new UsageError(NO_OBJECT_MODE);
    if (options.positionals.length === 0) throw new UsageError('an archive name must be specified');
    const letters = `s${options.lastOf('D', 'U')?.name ?? ''}`;
    const settings = { prefersLto: options.has('plugin') };
    for (const archive of options.positionals) rewrite(context, parseRequest(letters, [archive]), settings);
    return 0;
  });
}

/** `--rsp-quoting` must be known before the response files that it applies to are read. */
function expandedArguments(context: ToolContext): readonly string[] {
  const { args } = context.invocation;
  const given = args.join('\0').matchAll(/(?:^|\0)--?rsp-quoting[=\0](posix|windows)(?=\0|$)/g);
  const quoting = [...given].at(-1)?.[1];
  return quoting ? expandResponseFiles(args, context.files, quoting as Quoting) : context.args;
}

function settingsOf(options: ParsedOptions<keyof typeof AR.options>, letters: string): ArSettings {
  if (options.has('X')) throw new UsageError(NO_OBJECT_MODE);
  const format = options.value('format');
  if (format === 'bigarchive')
    throw new UsageError("--format=bigarchive is not implemented: AIX's formats are not supported");
  return {
    kind: format === 'default' ? undefined : (format as ArchiveKind | undefined),
    thin: options.flag('thin') || letters.includes('T'),
    folder: options.value('output'),
    prefersLto: options.has('plugin'),
  };
}
