import { isNamedLike } from '../../engine/formats/file-names';
import { formatOf } from '../../engine/formats/registry';
import type { ToolContext } from '../core';
import type { InputOptions } from './inputs';
import { LINE_DATA_FORMATS } from './line-data';

/** The paths on the command line, grouped by kind. */
export interface CovArguments {
  readonly binaries: string[];
  readonly profiles: string[];
  /** gcov files and lcov tracefiles. */
  readonly lineData: string[];
  /** Folders to search, as the editor searches its workspace. */
  readonly folders: string[];
  readonly sources: string[];
}

/** Recognises data files by content, so that `-instr-profile *.profraw` works after the shell expands it. */
export function classifyArguments(context: ToolContext, options: InputOptions): CovArguments {
  const sourcesFrom = options.lastOf('sources')?.afterPositionals ?? Infinity;
  const sources = options.values('sources').filter((value) => value !== '');
  const profiles = options.values('instr-profile');
  const named: CovArguments = { binaries: [], profiles, lineData: [], folders: [], sources };
  options.positionals.forEach((path, index) => {
    const isSource = index >= sourcesFrom;
    named[isSource ? 'sources' : kindOf(context, path, named)].push(path);
  });
  for (const value of options.values('object')) {
    const parts = value.split(',');
    const isList = parts.length > 1 && !context.files.stat(value) && parts.some((part) => context.files.stat(part));
    named.binaries.push(...(isList ? parts : [value]));
  }
  return named;
}

function kindOf({ files }: ToolContext, path: string, earlier: CovArguments): keyof CovArguments {
  const hasInput = earlier.binaries.length + earlier.lineData.length > 0;
  const kind = files.stat(path)?.kind;
  if (kind === 'folder') return hasInput ? 'sources' : 'folders';
  // The name is checked too, so that an empty or missing profile is an error and is not taken for a source file.
  if (isNamedLike(path, 'instr-profile')) return 'profiles';
  if (isNamedLike(path, ...LINE_DATA_FORMATS)) return 'lineData';
  const format = kind === 'file' ? formatOf(files.open(path), (text) => text === 'lcov') : undefined;
  if (format === 'instr-profile') return 'profiles';
  if (format && LINE_DATA_FORMATS.includes(format)) return 'lineData';
  return hasInput || earlier.folders.length > 0 ? 'sources' : 'binaries';
}
