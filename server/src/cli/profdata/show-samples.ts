import { compareBytes, toByteString } from '../../engine/bytes';
import { HOT_CUTOFF } from '../../engine/formats/profile-summary';
import { estimateEntries, hottestLine, summarizeSamples } from '../../engine/formats/sampleprof/arithmetic';
import {
  CommonFlag,
  MetadataFlag,
  NamesFlag,
  OffsetsFlag,
  SectionType,
  SummaryFlag,
} from '../../engine/formats/sampleprof/constants';
import {
  contextOf,
  type FunctionSamples,
  hottestFirst,
  type LineLocation,
  locationText,
  type SampleProfile,
  type SectionHeader,
  sortedTargets,
} from '../../engine/formats/sampleprof/profile';
import { hashed } from '../../engine/profiles/sample-merge';
import type { Output } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { sizeOption } from './arguments';
import type { ShowOptions } from './show-options';
import { percent, percentilesText, totalsText } from './summary-text';

const SECTIONS: Readonly<Record<number, [name: string, flags: Record<string, number>]>> = {
  [SectionType.Summary]: [
    'ProfileSummarySection',
    {
      partial: SummaryFlag.Partial,
      context: SummaryFlag.Contexts,
      preInlined: SummaryFlag.PreInlined,
      'fs-discriminator': SummaryFlag.FlowSensitive,
    },
  ],
  [SectionType.Names]: [
    'NameTableSection',
    { fixlenmd5: NamesFlag.FixedLength, md5: NamesFlag.Hashed, uniq: NamesFlag.UniqueSuffixes },
  ],
  [SectionType.Symbols]: ['ProfileSymbolListSection', {}],
  [SectionType.Offsets]: ['FuncOffsetTableSection', { ordered: OffsetsFlag.Ordered }],
  [SectionType.Metadata]: ['FunctionMetadata', { probe: MetadataFlag.Probes, attr: MetadataFlag.Attributes }],
  [SectionType.Contexts]: ['CSNameTableSection', {}],
  [SectionType.Functions]: ['LBRProfileSection', {}],
};
const HOT_COLUMN_STARTS = [0, 24, 42, 58];

export function showSamples(out: Output, profile: SampleProfile, options: ShowOptions, asJson: boolean): void {
  if (options.flag('show-sec-info-only')) return printSections(out, profile);
  const wanted = options.flag('all-functions') ? '' : toByteString(options.value('function') ?? '');
  const isListed = (samples: FunctionSamples): boolean =>
    wanted === '' ||
    (profile.traits.has('hashed') ? samples.name === hashed(wanted) : contextOf(samples).includes(wanted));
  const listed = hottestFirst(profile).filter(isListed);
  if (asJson) {
    const functions = listed.map((samples) => jsonOf(samples, true));
    out.print(`${jsonText(functions, '')}\n`);
  } else {
    for (const samples of listed) out.print(`Function: ${contextOf(samples)}: ${functionText(samples, '')}`);
  }

  if (options.flag('show-prof-sym-list') && profile.symbols.size > 0) {
    out.print('======== Dump profile symbol list ========\n');
    for (const name of [...profile.symbols].sort(compareBytes)) out.print(`${name}\n`);
  }
  if (options.flag('detailed-summary')) {
    const summary = summarizeSamples(profile);
    out.print(totalsText(summary) + percentilesText(summary));
  }
  const limit = sizeOption(options, 'topn') ?? 0;
  if (options.flag('hot-func-list') || limit > 0) printHotFunctions(out, profile, limit || Infinity);
}

function functionText(samples: FunctionSamples, indent: string): string {
  let text = samples.checksum === 0n ? '' : `CFG checksum ${samples.checksum}\n`;
  text += `${samples.total}, ${samples.head}, ${samples.lines.size} sampled lines\n`;
  const lines = samples.sortedLines().map((line) => {
    const targets = sortedTargets(line).map(([name, count]) => ` ${name}:${count}`);
    return `${indent}  ${locationText(line)}: ${line.samples}${targets.length > 0 ? ', calls:' : ''}${targets.join('')}\n`;
  });
  const calls = samples
    .sortedInlined()
    .map(
      ({ callee, ...at }) =>
        `${indent}  ${locationText(at)}: inlined callee: ${callee.name}: ${functionText(callee, `${indent}    `)}`,
    );
  const block = (rows: string[], title: string, none: string): string =>
    rows.length > 0 ? `${indent}${title} {\n${rows.join('')}${indent}}\n` : `${indent}${none}\n`;
  text += block(lines, "Samples collected in the function's body", "No samples collected in the function's body");
  return text + block(calls, 'Samples collected in inlined callsites', 'No inlined callsites in this function');
}

function jsonOf(samples: FunctionSamples, isTop: boolean): object {
  const place = ({ offset, discriminator }: LineLocation): object => ({
    line: offset,
    discriminator: discriminator || undefined,
  });
  const some = (items: object[]): object[] | undefined => (items.length > 0 ? items : undefined);
  return {
    name: samples.name,
    total: samples.total,
    head: isTop ? samples.head : undefined,
    body: some(
      samples.sortedLines().map((line) => ({
        ...place(line),
        samples: line.samples,
        calls: some(sortedTargets(line).map(([name, count]) => ({ function: name, samples: count }))),
      })),
    ),
    callsites: some(samples.sortedInlined().map((call) => ({ ...place(call), samples: [jsonOf(call.callee, false)] }))),
  };
}

/** Formats a value as `JSON.stringify` does, but accepts `bigint`. The result holds one byte per character. */
function jsonText(value: unknown, indent: string): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  // `join` would copy the text of every inlined call again at each level of nesting.
  let rows = '';
  for (const [key, item] of Object.entries(value)) {
    if (item === undefined) continue;
    rows += `${rows && ',\n'}${indent}  ${isList ? '' : `"${key}": `}${jsonText(item, `${indent}  `)}`;
  }
  const [open, close] = isList ? '[]' : '{}';
  return rows === '' ? open + close : `${open}\n${rows}\n${indent}${close}`;
}

function printHotFunctions(out: Output, profile: SampleProfile, limit: number): void {
  const threshold = summarizeSamples(profile).threshold(HOT_CUTOFF);
  const all = hottestFirst(profile);
  const hot = all.filter((samples) => hottestLine(samples, true) >= threshold);
  const [hotTotal, total] = [hot, all].map((group) => group.reduce((sum, samples) => sum + samples.total, 0n));
  const share = (part: bigint): string => percent(Number(part), Number(total));
  out.print(
    `${hot.length} out of ${all.length} functions with profile (${percent(hot.length, all.length)}) are considered hot functions (max sample >= ${threshold}).\n`,
  );
  out.print(`${hotTotal} out of ${total} profile counts (${share(hotTotal)}) are from hot functions.\n`);
  const printRow = (...cells: (string | bigint)[]): void => {
    out.print(`${cells.reduce<string>((row, cell, i) => `${row} `.padEnd(HOT_COLUMN_STARTS[i]) + cell, '')}\n`);
  };
  printRow('Total sample (%)', 'Max sample', 'Entry sample', 'Function name');
  for (const samples of hot.slice(0, limit)) {
    const entries = profile.traits.has('contexts') && samples.head > 0n ? samples.head : estimateEntries(samples);
    printRow(`${samples.total} (${share(samples.total)})`, hottestLine(samples, true), entries, contextOf(samples));
  }
}

function printSections(out: Output, { sections }: SampleProfile): void {
  if (!sections) throw new UsageError('--show-sec-info-only needs a profile in the extbinary form');
  const { entries, fileSize } = sections;
  for (const entry of entries) {
    out.print(
      `${SECTIONS[entry.type]?.[0] ?? 'UnknownSection'} - Offset: ${entry.offset}, Size: ${entry.size}, Flags: {${flagNames(entry).join()}}\n`,
    );
  }
  const total = entries.reduce((sum, { size }) => sum + size, 0);
  out.print(`Header Size: ${fileSize - total}\nTotal Sections Size: ${total}\nFile Size: ${fileSize}\n`);
}

function flagNames({ type, commonFlags, flags }: SectionHeader): string[] {
  const namesOf = (known: Record<string, number>, bits: number): string[] =>
    Object.keys(known).filter((name) => bits & known[name]);
  const names = [
    ...namesOf({ compressed: CommonFlag.Compressed, flat: CommonFlag.Flat }, commonFlags),
    ...namesOf(SECTIONS[type]?.[1] ?? {}, flags),
  ];
  return names.filter((name) => name !== 'md5' || !names.includes('fixlenmd5'));
}
