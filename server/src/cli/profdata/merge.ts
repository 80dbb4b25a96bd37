import { NEWEST_INDEXED_VERSION, Since } from '../../engine/formats/instrprof/indexed-version';
import { OLDEST_WRITTEN_VERSION, writeIndexedProfile } from '../../engine/formats/instrprof/indexed-writer';
import { Variant } from '../../engine/formats/instrprof/profile';
import type { RecordSet } from '../../engine/formats/instrprof/record';
import { writeTextProfile } from '../../engine/formats/instrprof/text-writer';
import { ValueKind } from '../../engine/formats/instrprof/values';
import { ProfileMerger, sparse } from '../../engine/profiles/merge';
import { supplement } from '../../engine/profiles/supplement';
import { TraceReservoir } from '../../engine/profiles/trace-reservoir';
import { printTo, subcommand, type ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { countOption, instrumented, isSampleKind, readSamples, refuseMemProf, sizeOption } from './arguments';
import { addInputs, applyFailureMode, type WeightedInput, inputsOf, nameFilterOf, renamesOf } from './merge-inputs';
import { MERGE, type MergeOptions } from './merge-options';
import { mergeSamples } from './merge-samples';
import { addInThread, shareOut } from './merge-threads';

/** The object and DWARF readers are loaded only when one of these options is given. */
const CORRELATION_OPTIONS = ['debug-info', 'binary-file', 'correlate', 'debug-file-directory', 'debuginfod'] as const;

/** LLVM 19 to 22 all take this for the previous version. */
const PREVIOUS_VERSION = 11;

export const merge = subcommand(MERGE, async (context, options) => {
  refuseMemProf(options, MERGE.options);
  // Some merges never use this option, but an invalid value is always an error.
  countOption(options, 'num-threads');
  const format = options.lastOf('binary', 'extbinary', 'text', 'gcc')?.name ?? 'extbinary';
  if (format === 'gcc') throw new UsageError("GCC's format can be read, but not written");
  const inputs = inputsOf(context, options);
  if (options.flag('dump-input-file-list'))
    for (const { weight, path } of inputs) context.out.text(`${weight},${path}\n`);
  else if (isSampleKind(options)) mergeSamples(context, options, inputs, format);
  else await mergeInstrumented(context, options, inputs, format === 'text');
  return 0;
});

async function mergeInstrumented(
  context: ToolContext,
  options: MergeOptions,
  inputs: readonly WeightedInput[],
  asText: boolean,
): Promise<void> {
  const output = options.value('output') ?? '-';
  if (!asText && output === '-')
    throw new UsageError('an indexed profile cannot go to standard output; give -o FILE or --text');
  const usualVersion = options.flag('write-prev-version') ? PREVIOUS_VERSION : NEWEST_INDEXED_VERSION;
  const version = sizeOption(options, 'indexed-version') ?? usualVersion;
  if (version < OLDEST_WRITTEN_VERSION || version > NEWEST_INDEXED_VERSION) {
    throw new UsageError(
      `--indexed-version takes ${OLDEST_WRITTEN_VERSION} to ${NEWEST_INDEXED_VERSION}, not ${version}`,
    );
  }
  const samples = options.value('supplement-instr-with-sample');
  if (samples !== undefined && inputs.length !== 1)
    throw new UsageError('--supplement-instr-with-sample takes one instrumentation profile');
  const keeps = nameFilterOf(options);
  const merger = await addAll(context, options, inputs);
  const merged = merger.finish();
  let { records } = merged;
  if (samples !== undefined) {
    supplement(records, readSamples(context.open(samples), options), {
      zeroRatio: options.number('zero-counter-threshold'),
      coldCount: countOption(options, 'instr-prof-cold-threshold'),
      minCounters: sizeOption(options, 'suppl-min-size-threshold'),
    });
  }
  if (keeps) records = records.filter(({ name }) => keeps(name));
  if (options.flag('sparse')) records = sparse(records);
  const profile = { ...merged, records, vtableNames: options.flag('keep-vtable-symbols') ? merged.vtableNames : [] };
  if (asText) return printTo(context, output, (out) => writeTextProfile(out, profile));

  for (const loss of lossesIn(version, profile))
    context.warn(`indexed version ${version} cannot hold ${loss}, which are left out`);
  if (
    merger.hasLlvm18Bitmaps !== undefined &&
    version >= Since.Bitmaps &&
    merger.hasLlvm18Bitmaps !== (version === Since.Bitmaps)
  ) {
    context.warn(
      `MC/DC results will be misread: those of LLVM 18 need --indexed-version=${Since.Bitmaps}, and newer ones a later version`,
    );
  }
  context.files.write(output, (sink) => writeIndexedProfile(sink, profile, version));
}

async function addAll(
  context: ToolContext,
  options: MergeOptions,
  inputs: readonly WeightedInput[],
): Promise<ProfileMerger> {
  const renames = renamesOf(context, options);
  const correlate =
    options.lastOf(...CORRELATION_OPTIONS) &&
    (await (await import('./correlation')).correlatorOf(context, options, inputs));
  const traces = new TraceReservoir(
    sizeOption(options, 'temporal-profile-trace-reservoir-size'),
    sizeOption(options, 'temporal-profile-max-trace-length'),
  );
  const merger = new ProfileMerger({
    warn: (message) => context.warn(message),
    renames,
    correlate,
    traces,
    checksCounters: true,
  });
  const addHere = (run: readonly WeightedInput[]): number =>
    addInputs(context, run, (source, weight) => merger.add(instrumented(source), weight));

  const [first, ...others] = shareOut(context.files, inputs, correlate ? 1 : (sizeOption(options, 'num-threads') ?? 0));
  const results = others.map((run) => addInThread({ inputs: run, renames }));
  let skipped = addHere(first);
  for (const [at, run] of others.entries()) {
    const { sum, left } = await results[at];
    const isAdded = sum !== undefined && merger.addPartialSum(run[0].path, sum);
    context.logs.logger('merge').debug(() => `thread ${at + 2} added ${isAdded ? run.length - left.length : 0} inputs`);
    skipped += addHere(isAdded ? left : run);
  }
  applyFailureMode(context, options, skipped, inputs.length);
  return merger;
}

function lossesIn(version: number, { variant, records }: RecordSet): string[] {
  const features: [name: string, since: number, isUsed: () => boolean][] = [
    ['temporal traces', Since.Traces, () => (variant & Variant.Temporal) !== 0],
    ['MC/DC bitmaps', Since.Bitmaps, () => records.some(({ bitmap }) => bitmap)],
    ['vtable profiles', Since.Vtables, () => records.some(({ values }) => values?.[ValueKind.Vtable].length)],
  ];
  return features.filter(([, since, isUsed]) => version < since && isUsed()).map(([name]) => name);
}
