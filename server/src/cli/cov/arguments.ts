import { isBinaryProfile } from '../../engine/formats/instrprof/read';
import type { ToolContext } from '../core/tool';
import type { InputOptions } from './inputs';
import { isLineData } from './line-data';

/** The paths on the command line, by what they are. */
export interface Arguments {
  readonly binaries: string[];
  readonly profiles: string[];
  /** gcov files and lcov tracefiles. */
  readonly lineData: string[];
  /** To be searched as the editor searches its workspace. */
  readonly folders: string[];
  readonly sources: string[];
}

/** Data is known by its content, so that `-instr-profile *.profraw` works as the shell expands it. */
export function classifyArguments(context: ToolContext, options: InputOptions): Arguments {
  const sourcesFrom = options.lastOf('sources')?.afterPositionals ?? Infinity;
  const sources = options.values('sources').filter((value) => value !== '');
  const named: Arguments = {
    binaries: [],
    profiles: options.values('instr-profile'),
    lineData: [],
    folders: [],
    sources,
  };
  options.positionals.forEach((path, index) => {
    const isSource = index >= sourcesFrom;
    named[isSource ? 'sources' : kindOf(context, path, named)].push(path);
  });
  for (const list of options.values('object'))
    named.binaries.push(...(context.files.stat(list) ? [list] : list.split(',')));
  return named;
}

function kindOf({ files }: ToolContext, path: string, earlier: Arguments): keyof Arguments {
  const hasInput = earlier.binaries.length + earlier.lineData.length > 0;
  const kind = files.stat(path)?.kind;
  if (kind === 'folder') return hasInput ? 'sources' : 'folders';
  // The name counts too: an empty or missing profile must fail as one, not pass for a source file.
  if (/\.prof(raw|data|text)$/.test(path)) return 'profiles';
  if (/\.(gcno|gcda|info|lcov)$/.test(path)) return 'lineData';
  const source = kind === 'file' ? files.open(path) : undefined;
  if (source && isBinaryProfile(source.head(8))) return 'profiles';
  if (source && isLineData(source)) return 'lineData';
  return hasInput || earlier.folders.length > 0 ? 'sources' : 'binaries';
}
