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
import { type CovArguments, classifyArguments } from './arguments';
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

/** Reads what the command line names, lets `print` use it, and returns the exit status. */
export async function withInputs(
  context: ToolContext,
  options: InputOptions,
  print: (inputs: CoverageInputs) => void,
): Promise<number> {
  options.number('num-threads');
  const threshold = options.number('fail-under-lines');
  const named = classifyArguments(context, options);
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

async function readSource(context: ToolContext, named: CovArguments, options: InputOptions): Promise<ReportSource> {
  const { binaries, profiles, lineData, folders } = named;
  if (folders.length > 0 || binaries.length === 0) {
    const misplaced = (['empty-profile', 'arch', 'compilation-dir'] as const).find((name) => options.has(name));
    if (misplaced && folders.length + lineData.length > 0)
      throw new UsageError(`-${misplaced} applies only to binaries that are named`);
  }
  if (folders.length > 0) return (await import('./discover')).discover(context, named, options);
  if (options.has('pair-all')) throw new UsageError('-pair-all applies only to a folder');
  if (lineData.length > 0) {
    if (binaries.length + profiles.length > 0)
      throw new UsageError(`${lineData[0]}: line coverage cannot be mixed with binaries and profiles`);
    return lineReportSource(readLineData(context, lineData));
  }

  if (binaries.length === 0) throw new UsageError('no binary was named');
  if (options.flag('empty-profile') === profiles.length > 0) {
    throw new UsageError('name a profile with -instr-profile, or else pass -empty-profile');
  }
  const merged = new MergedCoverage(readBinaries(context, binaries, options), openProfiles(context, profiles));
  warnOfOlderProfiles(context, binaries, profiles);
  if (merged.mismatches > 0) context.warn(`${merged.mismatches} functions have mismatched data`);
  return merged;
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

function openProfiles(context: ToolContext, paths: readonly string[]): ProfileLookup {
  const log = context.logs.logger('coverage');
  const shared = new SharedRecords();
  const sums = new Map<FunctionTable, ProfileSum>();
  for (const path of paths) {
    const file = context.open(path);
    if (paths.length === 1 && isIndexedProfile(file.head(8)) && file.size <= MAX_LOOKUP_FILE_SIZE) {
      const lookup = new IndexedLookup(file);
      log.info(path, ': ', () => describeProfile({ form: 'indexed', version: lookup.version }));
      return lookup;
    }
    for (const profile of readProfiles(file, shared)) {
      log.info(path, ': ', () => describeProfile(profile));
      addToSums(sums, profile);
    }
  }
  return new SumLookup([...sums.values()]);
}

function warnOfOlderProfiles(context: ToolContext, binaries: readonly string[], profiles: readonly string[]): void {
  const modified = (path: string): number => context.files.stat(path)?.modified ?? NaN;
  const newestProfile = profiles.reduce((newest, path) => Math.max(newest, modified(path)), -Infinity);
  for (const binary of profiles.length > 0 ? binaries : []) {
    if (modified(binary) > newestProfile) context.warn(`${binary}: profile data may be out of date - object is newer`);
  }
}
