import { createHash } from 'node:crypto';
import { asByteString, type ByteString } from '../bytes';
import { type Count, countOf, largestOf, multiplyCounts } from '../formats/count';
import { type FunctionRecord, isContextSensitive, PseudoCount, splitFileName } from '../formats/instrprof/record';
import { summarize } from '../formats/instrprof/summary';
import { COLD_CUTOFF, HOT_CUTOFF } from '../formats/profile-summary';
import { estimateEntries, hottestLine, summarizeSamples } from '../formats/sampleprof/arithmetic';
import { UNIQUE_SUFFIX } from '../formats/sampleprof/constants';
import type { FunctionSamples, SampleProfile } from '../formats/sampleprof/profile';
import { scaleRecord } from './record-sum';
import { hashed } from './sample-merge';

export interface SupplementSettings {
  /** With a larger share of zero counters, a function's counts are not worth scaling. */
  readonly zeroRatio?: number;
  readonly coldCount?: Count;
  /** Smaller functions are inlined early, whatever their counts. */
  readonly minCounters?: number;
}

/** A function's counts are raised to this multiple of the threshold. */
const MARGIN = 3;

/** Warms up the functions that a training run left cold, but that ran in the samples taken from real use. */
export function supplement(all: readonly FunctionRecord[], samples: SampleProfile, settings: SupplementSettings): void {
  const { zeroRatio = 0.7, minCounters = 10 } = settings;
  const records = all.filter((record) => !isContextSensitive(record));
  const [counted, sampled] = [summarize(records), summarizeSamples(samples)];
  const [hotCount, coldCount] = [counted.threshold(HOT_CUTOFF), settings.coldCount || counted.threshold(COLD_CUTOFF)];
  const [hotSamples, coldSamples] = [sampled.threshold(HOT_CUTOFF), sampled.threshold(COLD_CUTOFF)];

  for (const [record, { entries, hottest }] of heatOf(records, samples)) {
    const heat = entries > hottest ? entries : hottest;
    const { counters } = record;
    const largest = largestOf(counters);
    if (heat < coldSamples || largest > coldCount || counters.length < minCounters) continue;
    const isHot = heat >= hotSamples;
    const goal = multiplyCounts(isHot ? hotCount : coldCount, MARGIN);
    if (largest === 0 || counters.filter((count) => count === 0).length / counters.length > zeroRatio) {
      counters[0] = isHot ? PseudoCount.Hot : PseudoCount.Warm;
    } else if (goal > largest) {
      scaleRecord(record, (count) => countOf(BigInt(multiplyCounts(count, goal)) / BigInt(largest)));
    }
  }
}

/** The samples of an inlined function that has no counters of its own count for the function around it. */
function heatOf(
  records: readonly FunctionRecord[],
  profile: SampleProfile,
): Map<FunctionRecord, { entries: bigint; hottest: bigint }> {
  const byName = bySampledName(records, profile);
  const heats = new Map<FunctionRecord, { entries: bigint; hottest: bigint }>();
  const visit = (samples: FunctionSamples, around: FunctionRecord | undefined): void => {
    const own = byName.get(samples.name);
    const record = own ?? around;
    if (record) {
      const heat = heats.get(record) ?? { entries: 0n, hottest: 0n };
      const hottest = hottestLine(samples, false);
      if (own) heat.entries += estimateEntries(samples);
      if (hottest > heat.hottest) heat.hottest = hottest;
      heats.set(record, heat);
    }
    for (const { callee } of samples.inlined.values()) visit(callee, record);
  };
  for (const samples of profile.functions.values()) visit(samples, undefined);
  return heats;
}

/** Sample profiles name a local function without its file, so it is matched only if that name is unambiguous. */
function bySampledName(
  records: readonly FunctionRecord[],
  { functions, traits }: SampleProfile,
): Map<ByteString, FunctionRecord | undefined> {
  const isHashed = traits.has('hashed');
  const encodeName = isHashed ? hashed : (name: ByteString): ByteString => name;
  // Only one of the two builds may have had unique names. Hashes do not show which form the samples have.
  const hasUniqueNames = [...functions.values()].some(({ name }) => name.includes(UNIQUE_SUFFIX));
  const forms = isHashed ? [plainName, uniqueName] : [hasUniqueNames ? uniqueName : plainName];
  const byName = new Map<ByteString, FunctionRecord | undefined>();
  for (const record of records) {
    const { file, symbol } = splitFileName(record.name);
    for (const form of file === undefined ? [] : forms) {
      const name = encodeName(form(symbol, file!));
      byName.set(name, byName.has(name) ? undefined : record);
    }
  }
  for (const record of records.toReversed()) byName.set(encodeName(record.name), record);
  return byName;
}

function plainName(symbol: ByteString): ByteString {
  return asByteString(symbol.split(UNIQUE_SUFFIX)[0]);
}

/** Returns the name that `-funique-internal-linkage-names` gives, which ends with the file name's MD5 in decimal. */
function uniqueName(symbol: ByteString, file: ByteString): ByteString {
  if (symbol.includes(UNIQUE_SUFFIX)) return symbol;
  const digest = createHash('md5').update(file, 'latin1').digest('hex');
  return asByteString(`${symbol}${UNIQUE_SUFFIX}${BigInt(`0x${digest}`)}`);
}
