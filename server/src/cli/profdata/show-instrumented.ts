import { type ByteString, toByteString } from '../../engine/bytes';
import { addCounts, byLargest, largestOf } from '../../engine/formats/count';
import { Variant } from '../../engine/formats/instrprof/profile';
import { type FunctionRecord, pseudoCountOf, namesByHash } from '../../engine/formats/instrprof/record';
import { summarize } from '../../engine/formats/instrprof/summary';
import { recordText } from '../../engine/formats/instrprof/text-writer';
import { ValueKind, type ValueSite } from '../../engine/formats/instrprof/values';
import { CUTOFF_SCALE } from '../../engine/formats/profile-summary';
import { type ProfileFile, recordsOfPass } from '../../engine/profiles/records';
import type { Output } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { countOption, sizeOption } from './arguments';
import type { ShowOptions } from './show-options';
import { percent, percentilesText, totalsText } from './summary-text';

const VALUE_SECTIONS = [
  {
    kind: ValueKind.CallTarget,
    option: 'ic-targets',
    sites: 'Indirect Call Site Count',
    results: 'Indirect Target',
    subject: 'indirect call sites',
  },
  {
    kind: ValueKind.Vtable,
    option: 'show-vtables',
    sites: 'Number of instrumented vtables',
    results: 'VTable',
    subject: 'vtable',
  },
  {
    kind: ValueKind.MemorySize,
    option: 'memop-sizes',
    sites: 'Number of Memory Intrinsics Calls',
    results: 'Memory Intrinsic Size',
    subject: 'memory intrinsic calls sizes',
  },
] as const;

type ValueSection = (typeof VALUE_SECTIONS)[number];

interface Listing {
  readonly isIr: boolean;
  readonly counts: boolean;
  readonly sections: readonly ValueSection[];
  readonly names: ReadonlyMap<bigint, ByteString>;
}

export function showInstrumented(out: Output, profile: ProfileFile, options: ShowOptions): void {
  const records = recordsOfPass(profile, options.flag('showcs'));
  const filter = toByteString(options.value('function') ?? '');
  const listsAll = options.flag('all-functions');
  const isListed = ({ name }: FunctionRecord): boolean => listsAll || (filter !== '' && name.includes(filter));
  const cutoff = countOption(options, 'value-cutoff') ?? 0;
  const listsBelow = options.flag('list-below-cutoff');
  const listing: Listing = {
    isIr: (profile.variant & Variant.IrLevel) !== 0,
    counts: options.flag('counts'),
    sections: VALUE_SECTIONS.filter(({ option }) => options.flag(option)),
    names: namesByHash(profile),
  };

  if (options.flag('text')) {
    if (listing.isIr) out.print(':ir\n');
    for (const record of records.filter(isListed))
      out.print(recordText(record, (value, name) => name ?? listing.names.get(value)));
    return;
  }
  if (options.flag('covered')) {
    for (const { name, counters } of records) if (largestOf(counters) > 0) out.print(`${name}\n`);
    return;
  }

  const below = records.filter(({ counters }) => largestOf(counters) < cutoff);
  const above = listsBelow ? [] : records.filter(({ counters }) => largestOf(counters) >= cutoff);
  if (listsBelow) {
    out.print(`The list of functions with the maximum counter less than ${cutoff}:\n`);
    for (const { name, counters } of below)
      out.print(`  ${name}: (Max = ${largestOf(counters)} Sum = ${counters.reduce(addCounts, 0)})\n`);
  }
  const listed = above.filter(isListed);
  if (listed.length > 0) out.print('Counters:\n');
  for (const record of listed) out.print(functionText(record, listing));

  const summary = summarize(records);
  out.print(`Instrumentation level: ${levelText(profile.variant)}\n`);
  if (listsAll || filter !== '') out.print(`Functions shown: ${listed.length}\n`);
  out.print(totalsText(summary));
  if (cutoff > 0) {
    out.print(`Number of functions with maximum count (< ${cutoff}): ${below.length}\n`);
    out.print(`Number of functions with maximum count (>= ${cutoff}): ${summary.functions - below.length}\n`);
  }
  printHottest(out, above, sizeOption(options, 'topn') ?? 0);
  if (listed.length > 0) for (const section of listing.sections) out.print(statisticsText(section, listed));
  if (options.flag('detailed-summary')) out.print(percentilesText(summary, cutoffsOf(options)));
  printFileFacts(out, profile, options, listing);
}

function levelText(variant: number): string {
  if (!(variant & Variant.IrLevel)) return 'Front-end';
  const bit = (flag: number): number => (variant & flag ? 1 : 0);
  return `IR  entry_first = ${bit(Variant.EntryFirst)}  instrument_loop_entries = ${bit(Variant.LoopEntries)}`;
}

function cutoffsOf(options: ShowOptions): number[] | undefined {
  if (!options.has('detailed-summary-cutoffs')) return undefined;
  return options.values('detailed-summary-cutoffs').map((text) => {
    if (/^\d+$/.test(text) && Number(text) < CUTOFF_SCALE) return Number(text);
    throw new UsageError(`--detailed-summary-cutoffs takes numbers below ${CUTOFF_SCALE}, not '${text}'`);
  });
}

function functionText(record: FunctionRecord, { isIr, counts, sections, names }: Listing): string {
  const { name, hash, counters } = record;
  let text = `  ${name}:\n    Hash: 0x${hash.toString(16).padStart(16, '0')}\n    Counters: ${counters.length}`;
  const pseudoCount = pseudoCountOf(record);
  if (pseudoCount) return `${text}    <Pseudo${pseudoCount}>\n`;
  text += isIr ? '\n' : `\n    Function count: ${counters[0]}\n`;
  const sitesOf = (kind: number): ValueSite[] => record.values?.[kind] ?? [];
  const shown = sections.filter(({ kind }) => kind !== ValueKind.MemorySize || sitesOf(kind).length > 0);
  for (const { kind, sites } of shown) text += `    ${sites}: ${sitesOf(kind).length}\n`;
  if (counts) text += `    Block counts: [${counters.slice(isIr ? 0 : 1).join(', ')}]\n`;
  for (const { kind, results } of shown) {
    text += `    ${results} Results:\n`;
    sitesOf(kind).forEach((site, index) => {
      const total = site.reduce((sum, { count }) => sum + Number(count), 0);
      for (const { value, count, name } of site) {
        const label = kind === ValueKind.MemorySize ? String(value).padStart(4) : (name ?? names.get(value) ?? '');
        text += `\t[ ${String(index).padStart(2)}, ${label}, ${String(count).padStart(10)} ] (${percent(Number(count), total)})\n`;
      }
    });
  }
  return text;
}

function printHottest(out: Output, records: readonly FunctionRecord[], count: number): void {
  if (count === 0) return;
  const ranked = records
    .filter((record) => !pseudoCountOf(record))
    .map(({ name, counters }) => ({ name, largest: largestOf(counters) }))
    .sort((a, b) => byLargest(a.largest, b.largest));
  out.print(`Top ${count} functions with the largest internal block counts: \n`);
  for (const { name, largest } of ranked.slice(0, count)) out.print(`  ${name}, max count = ${largest}\n`);
}

function statisticsText({ kind, subject }: ValueSection, records: readonly FunctionRecord[]): string {
  const sites = records.flatMap(({ values }) => values?.[kind] ?? []);
  const lengths = sites.map(({ length }) => length).filter((length) => length > 0);
  const histogram = new Map<number, number>();
  for (const length of lengths.sort((a, b) => a - b)) histogram.set(length, (histogram.get(length) ?? 0) + 1);
  return (
    `Statistics for ${subject} profile:\n  Total number of sites: ${sites.length}\n` +
    `  Total number of sites with values: ${lengths.length}\n` +
    `  Total number of profiled values: ${lengths.reduce((sum, length) => sum + length, 0)}\n` +
    `  Value sites histogram:\n\tNumTargets, SiteCount\n${[...histogram].map((row) => `\t${row.join(', ')}\n`).join('')}`
  );
}

function printFileFacts(out: Output, profile: ProfileFile, options: ShowOptions, { names }: Listing): void {
  const { buildIds, form, version = 0, variant, traces } = profile;
  if (options.flag('binary-ids') && (form === 'indexed' || buildIds.length > 0)) {
    out.print(`Binary IDs: \n${buildIds.map((id) => `${id}\n`).join('')}`);
  }
  // For a raw profile, LLVM prints the whole field with its flags.
  const flags = form === 'raw' ? BigInt(variant >>> 0) << 32n : 0n;
  if (options.flag('profile-version')) out.print(`Profile version: ${flags + BigInt(version)}\n`);
  if (!options.flag('temporal-profile-traces')) return;
  out.print(`Temporal Profile Traces (samples=${traces.kept.length} seen=${traces.seen}):\n`);
  traces.kept.forEach(({ weight, functions }, index) => {
    out.print(`  Temporal Profile Trace ${index} (weight=${weight} count=${functions.length}):\n`);
    for (const hash of functions) out.print(`    ${names.get(hash) ?? ''}\n`);
  });
}
