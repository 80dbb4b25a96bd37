import { toByteString } from '../../engine/bytes/byte-string';
import { InputError } from '../../engine/bytes/error';
import type { ByteSource } from '../../engine/bytes/source';
import { readCoverageMappings } from '../../engine/coverage/binary';
import { CoverageReport } from '../../engine/coverage/report';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import { describeProfile, type FunctionTable } from '../../engine/formats/instrprof/profile';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { isBinaryProfile, readProfiles } from '../../engine/formats/instrprof/read';
import { addToSums, type ProfileSum } from '../../engine/profiles/profile-sum';
import type { Options } from '../core/options';
import type { ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';
import type { INPUT_OPTIONS } from './options';
import { chooseSources, type Sources } from './sources';

export type InputOptions = Pick<
  Options<keyof typeof INPUT_OPTIONS>,
  'flag' | 'lastOf' | 'number' | 'positionals' | 'value' | 'values'
>;

export interface Inputs extends Sources {
  readonly report: CoverageReport;
}

/** Reads the binaries and profiles that the command line names. */
export function loadInputs(context: ToolContext, options: InputOptions): Inputs {
  options.number('num-threads');
  const { binaries, profiles, sources } = sortArguments(context, options);
  if (binaries.length === 0) throw new UsageError('no binary was named');
  if (options.flag('empty-profile') === profiles.length > 0) {
    throw new UsageError('name a profile with -instr-profile, or else pass -empty-profile');
  }
  const report = new CoverageReport(readBinaries(context, binaries, options), sumProfiles(context, profiles));
  warnOfOlderProfiles(context, binaries, profiles);
  if (report.mismatches > 0) context.warn(`${report.mismatches} functions have mismatched data`);
  return { report, ...chooseSources(context, report.files(), sources, options) };
}

/** Call it after printing, since functions are counted as they are printed. */
export function warnOfNegativeCounts(context: ToolContext, { unreliable }: CoverageReport): void {
  if (unreliable.size === 0) return;
  context.warn(
    `counts came out negative in ${unreliable.size} functions and are shown as 0; ` +
      'if threads race to update counters, build with -fprofile-update=atomic',
  );
}

/** A profile is known by its content, so that `-instr-profile *.profraw` works as the shell expands it. */
function sortArguments(
  context: ToolContext,
  options: InputOptions,
): Record<'binaries' | 'profiles' | 'sources', string[]> {
  const sourcesFrom = options.lastOf('sources')?.afterPositionals ?? Infinity;
  const attached = options.values('sources').filter((value) => value !== '');
  const sorted = { binaries: [] as string[], profiles: options.values('instr-profile'), sources: attached };
  options.positionals.forEach((path, index) => {
    if (index >= sourcesFrom) sorted.sources.push(path);
    else if (isProfile(context, path)) sorted.profiles.push(path);
    else (sorted.binaries.length === 0 ? sorted.binaries : sorted.sources).push(path);
  });
  sorted.binaries.push(...options.values('object'));
  return sorted;
}

function isProfile({ files }: ToolContext, path: string): boolean {
  // The name counts too: an empty profile must fail as one, not pass for a source file.
  if (/\.prof(raw|data|text)$/.test(path)) return true;
  return files.stat(path)?.kind === 'file' && isBinaryProfile(files.open(path).head(8));
}

function readBinaries(context: ToolContext, paths: readonly string[], options: InputOptions): CoverageMapping[] {
  const architectures = options.values('arch');
  if (architectures.length > 0 && architectures.length !== paths.length) {
    throw new UsageError('-arch must name one architecture for each binary');
  }
  const folder = options.value('compilation-dir');
  const read = (source: ByteSource, index: number): CoverageMapping[] =>
    readCoverageMappings(source, context.files, architectures[index], folder ? toByteString(folder) : undefined);
  const mappings = paths.map((path) => context.open(path)).flatMap(read);
  if (mappings.length > 0) return mappings;
  throw new InputError(
    { file: paths.join(', ') },
    'no coverage data found; build with -fprofile-instr-generate -fcoverage-mapping, or -C instrument-coverage',
  );
}

function sumProfiles(context: ToolContext, paths: readonly string[]): ProfileSum[] {
  const shared = new SharedRecords();
  const sums = new Map<FunctionTable, ProfileSum>();
  for (const path of paths) {
    for (const profile of readProfiles(context.open(path), shared)) {
      context.logs.logger('coverage').info(path, ': ', () => describeProfile(profile));
      addToSums(sums, profile);
    }
  }
  return [...sums.values()];
}

function warnOfOlderProfiles(context: ToolContext, binaries: readonly string[], profiles: readonly string[]): void {
  const modified = (path: string): number => context.files.stat(path)?.modified ?? NaN;
  const newestProfile = profiles.reduce((newest, path) => Math.max(newest, modified(path)), -Infinity);
  for (const binary of profiles.length > 0 ? binaries : []) {
    if (modified(binary) > newestProfile) context.warn(`${binary}: profile data may be out of date - object is newer`);
  }
}
