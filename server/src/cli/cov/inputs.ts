import { resolve } from 'node:path';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { type ByteSource, InputError, toByteString } from '../../engine/bytes';
import { readCoverageMappings } from '../../engine/coverage/counting/binary';
import { lineReportSource } from '../../engine/coverage/counting/line-functions';
import { MergedCoverage } from '../../engine/coverage/counting/merged';
import { CoverageReport } from '../../engine/coverage/llvm-report/report';
import type { ReportSource } from '../../engine/coverage/counting/report-source';
import { Tally } from '../../engine/coverage/counting/tally';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import { isIndexedProfile } from '../../engine/formats/instrprof/indexed';
import { describeProfile, type FunctionTable } from '../../engine/formats/instrprof/profile';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import { IndexedLookup, MAX_LOOKUP_FILE_SIZE } from '../../engine/profiles/indexed-lookup';
import { type ProfileLookup, SumLookup } from '../../engine/profiles/lookup';
import { addToSums, type ProfileSum } from '../../engine/profiles/profile-sum';
import type { ToolContext } from '../core';
import { filesBelow } from '../core/folders';
import { type CovArguments, classifyArguments } from './arguments';
import { findByBuildId, searchesByBuildId } from './build-ids';
import { readLineData } from './line-data';
import type { INPUT_OPTIONS } from './options';
import { percentOf, percentText } from './report/table';
import { chooseSources, type Sources } from './sources';

export type InputOptions = Pick<
  ParsedOptions<keyof typeof INPUT_OPTIONS>,
  'flag' | 'has' | 'lastOf' | 'number' | 'positionals' | 'value' | 'values'
>;

export interface CoverageInputs extends Sources {
  readonly report: CoverageReport;
}

const NAMED_BINARY_OPTIONS = [
  'empty-profile',
  'arch',
  'compilation-dir',
  'debug-file-directory',
  'debuginfod',
  'check-binary-ids',
] as const;

/** Reads what the command line names, lets `print` use it, and returns the exit status. */
export async function withInputs(
  context: ToolContext,
  options: InputOptions,
  print: (inputs: CoverageInputs) => void,
): Promise<number> {
  options.number('num-threads');
  const threshold = options.number('fail-under-lines');
  if (options.flag('dump'))
    throw new UsageError("-dump is refused: it prints LLVM's internal state, which binlens lacks");
  const named = classifyArguments(context, options);
  if (options.flag('dump-collected-objects')) return printPaths(context, named.binaries);
  if (options.flag('dump-collected-paths'))
    return printPaths(
      context,
      named.sources.flatMap((source) => filesBelow(context.files, resolve(source))),
    );
  const report = new CoverageReport(await readSource(context, named, options));
  const sources = chooseSources(context, report.files(), named.sources, options);
  print({ report, ...sources });

  // Functions are counted as they are printed, so negative counts are known only after printing.
  if (report.hasClampedCounts) {
    context.warn(
      'some counts came out negative and are shown as 0; if threads race to update counters, build with -fprofile-update=atomic',
    );
  }
  if (threshold === undefined) return 0;
  const lines = new Tally();
  for (const summary of report.summaries(sources.files)) lines.add(summary.lines);
  if (percentOf(lines) >= threshold) return 0;
  context.error(
    `${percentText(lines)} of the lines are covered (${lines.covered} of ${lines.total}), which is under ${threshold}%`,
  );
  return 1;
}

function printPaths({ out }: ToolContext, paths: readonly string[]): number {
  for (const path of paths) out.text(`${path}\n`);
  return 0;
}

async function readSource(context: ToolContext, named: CovArguments, options: InputOptions): Promise<ReportSource> {
  const { binaries, profiles, lineData, folders } = named;
  if (folders.length > 0 || (binaries.length === 0 && lineData.length > 0)) {
    const misplaced = NAMED_BINARY_OPTIONS.find((name) => options.has(name) && options.value(name) !== 'false');
    if (misplaced) throw new UsageError(`-${misplaced} applies only to binaries that are named`);
  }
  if (folders.length > 0) return (await import('./discover')).discover(context, named, options);
  if (options.has('pair-all')) throw new UsageError('-pair-all applies only to a folder');
  if (lineData.length > 0) {
    if (binaries.length + profiles.length > 0)
      throw new UsageError(`${lineData[0]}: line coverage cannot be mixed with binaries and profiles`);
    return lineReportSource(readLineData(context, lineData));
  }

  if (binaries.length === 0 && !searchesByBuildId(options)) throw new UsageError('no binary was named');
  if (options.flag('empty-profile') === profiles.length > 0) {
    throw new UsageError('name a profile with -instr-profile, or else pass -empty-profile');
  }
  const architectures = options.values('arch');
  if (architectures.length > 1 && architectures.length !== binaries.length)
    throw new UsageError('-arch must name one architecture, or one for each binary');
  const sharedArch = architectures.length === 1 ? architectures[0] : undefined;
  const folder = options.value('compilation-dir');
  const read = (source: ByteSource, arch = sharedArch): CoverageMapping[] =>
    readCoverageMappings(source, context.files, arch, folder ? toByteString(folder) : undefined);

  const sources = binaries.map((path) => context.open(path));
  const mappings = sources.flatMap((source, index) => read(source, architectures[index]));
  const { lookup, buildIds } = openProfiles(context, profiles);
  const found = await findByBuildId(context, options, buildIds, sources);
  mappings.push(...found.flatMap((path) => read(context.open(path))));
  if (mappings.length === 0) throw noCoverage([...binaries, ...found], profiles);

  const merged = new MergedCoverage(mappings, lookup);
  warnOfOlderProfiles(context, binaries, profiles);
  if (merged.mismatches > 0) context.warn(`${merged.mismatches} functions have mismatched data`);
  return merged;
}

function noCoverage(binaries: readonly string[], profiles: readonly string[]): Error {
  if (binaries.length === 0 && profiles.length === 0) return new UsageError('no binary was named');
  if (binaries.length === 0)
    return new InputError({ file: profiles.join(', ') }, 'no binary was named, and none was found by build ID');
  return new InputError(
    { file: binaries.join(', ') },
    'no coverage data found; build with -fprofile-instr-generate -fcoverage-mapping, or -C instrument-coverage',
  );
}

/** `buildIds` maps each build ID to a profile that has it. */
function openProfiles(
  context: ToolContext,
  paths: readonly string[],
): { lookup: ProfileLookup; buildIds: Map<string, string> } {
  const buildIds = new Map<string, string>();
  const log = context.logs.logger('coverage');
  const shared = new SharedRecords();
  const sums = new Map<FunctionTable, ProfileSum>();
  for (const path of paths) {
    const file = context.open(path);
    if (paths.length === 1 && isIndexedProfile(file.head(8)) && file.size <= MAX_LOOKUP_FILE_SIZE) {
      const lookup = new IndexedLookup(file);
      log.info(path, ': ', () => describeProfile({ form: 'indexed', version: lookup.version }));
      for (const id of lookup.buildIds()) buildIds.set(id, path);
      return { lookup, buildIds };
    }
    for (const profile of readProfiles(file, shared)) {
      log.info(path, ': ', () => describeProfile(profile));
      addToSums(sums, profile);
      for (const id of profile.buildIds) buildIds.set(id, path);
    }
  }
  return { lookup: new SumLookup([...sums.values()]), buildIds };
}

function warnOfOlderProfiles(context: ToolContext, binaries: readonly string[], profiles: readonly string[]): void {
  const modified = (path: string): number => context.files.stat(path)?.modified ?? NaN;
  const newestProfile = profiles.reduce((newest, path) => Math.max(newest, modified(path)), -Infinity);
  for (const binary of profiles.length > 0 ? binaries : []) {
    if (modified(binary) > newestProfile) context.warn(`${binary}: profile data may be out of date - object is newer`);
  }
}
