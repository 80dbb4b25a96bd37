import { type ByteSink, ByteWriter, toByteString } from '../../engine/bytes';
import { CUTOFF_SCALE } from '../../engine/formats/profile-summary';
import { writeExtensibleSampleProfile, writePlainSampleProfile } from '../../engine/formats/sampleprof/binary-writer';
import type { SampleProfile } from '../../engine/formats/sampleprof/profile';
import { writeTextSampleProfile } from '../../engine/formats/sampleprof/text';
import { type ColdLimit, flattened, nested, shortenColdContexts } from '../../engine/profiles/sample-layout';
import { hashed, SampleMerger } from '../../engine/profiles/sample-merge';
import { encodeWithin } from '../../engine/profiles/sample-trim';
import { printTo, type ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { countOption, readSamples, sizeOption } from './arguments';
import {
  addInputs,
  applyFailureMode,
  type WeightedInput,
  nameFilterOf,
  renamesOf,
  significantLines,
} from './merge-inputs';
import type { MergeOptions } from './merge-options';

type Format = 'text' | 'binary' | 'extbinary';

const EXTENSIBLE_ONLY = ['compress-all-sections', 'use-md5', 'gen-partial-profile'] as const;

export function mergeSamples(
  context: ToolContext,
  options: MergeOptions,
  inputs: readonly WeightedInput[],
  format: Format,
): void {
  if (options.has('supplement-instr-with-sample'))
    throw new UsageError('--supplement-instr-with-sample works only with --instr');
  const merger = new SampleMerger(
    { warn: (message) => context.warn(message), renames: renamesOf(context, options) },
    (source) => readSamples(source, options),
  );
  const skipped = addInputs(context, inputs, (source, weight) => merger.add(source, weight));
  applyFailureMode(context, options, skipped, inputs.length);
  const layout = options.value('convert-sample-profile-layout');
  const merged = merger.finish();
  const [shortens, trims] = [options.flag('sample-merge-cold-context'), options.flag('sample-trim-cold-context')];
  const keptFrames = shortens ? (sizeOption(options, 'sample-frame-depth-for-cold-context') ?? 1) : 0;
  if (shortens || trims) shortenColdContexts(merged, keptFrames, trims, coldLimitOf(options));
  const profile =
    layout === 'flat'
      ? flattened(merged)
      : layout === 'nest'
        ? nested(merged, options.flag('generate-merged-base-profiles'))
        : merged;
  filterFunctions(profile, options);

  if (options.flag('drop-profile-symbol-list')) profile.symbols.clear();
  for (const list of options.values('prof-sym-list'))
    for (const name of significantLines(context, list)) profile.symbols.add(name);
  if (options.flag('gen-partial-profile')) profile.traits.add('partial');
  if (format !== 'extbinary') {
    for (const name of EXTENSIBLE_ONLY)
      if (options.flag(name)) context.warn(`--${name} has no effect without --extbinary`);
    if (profile.symbols.size > 0) context.warn('the symbol list is left out, since only --extbinary holds one');
  }
  if (format === 'binary' && (['contexts', 'probes', 'hashed'] as const).some((trait) => profile.traits.has(trait))) {
    throw new UsageError('--binary cannot hold calling contexts, pseudo-probes or hashed names; use --extbinary');
  }
  const limit = sizeOption(options, 'output-size-limit');
  if (!limit) return printTo(context, options.value('output'), (out) => write(out, profile, format, options));
  const bytes = encodeWithin(profile, limit, () => {
    const writer = new ByteWriter();
    write(writer, profile, format, options);
    return writer.bytes();
  });
  if (!bytes) throw new UsageError(`--output-size-limit=${limit} leaves no function in the profile`);
  printTo(context, options.value('output'), (out) => out.write(bytes));
}

function coldLimitOf(options: MergeOptions): ColdLimit {
  const cutoff = sizeOption(options, 'profile-summary-cutoff-cold');
  if (cutoff !== undefined && cutoff >= CUTOFF_SCALE)
    throw new UsageError(`--profile-summary-cutoff-cold takes a number below ${CUTOFF_SCALE}, not ${cutoff}`);
  return { cutoff, count: countOption(options, 'profile-summary-cold-count') };
}

function filterFunctions({ functions, traits }: SampleProfile, options: MergeOptions): void {
  // A hashed name can be matched only as a whole.
  const keeps = nameFilterOf(options, traits.has('hashed') ? (name) => `^${hashed(toByteString(name))}$` : undefined);
  if (keeps) for (const context of functions.keys()) if (!keeps(context)) functions.delete(context);
}

function write(sink: ByteSink, profile: SampleProfile, format: Format, options: MergeOptions): void {
  const split = options.flag('split-layout');
  if (format === 'text') writeTextSampleProfile(sink, profile, split);
  else if (format === 'binary') writePlainSampleProfile(sink, profile);
  else
    writeExtensibleSampleProfile(sink, profile, {
      split,
      compress: options.flag('compress-all-sections'),
      hashNames: options.flag('use-md5'),
    });
}
