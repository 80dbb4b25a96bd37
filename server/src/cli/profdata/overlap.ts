import { toByteString } from '../../engine/bytes';
import { readSampleProfile } from '../../engine/formats/sampleprof/read';
import { ProfileMerger } from '../../engine/profiles/merge';
import { checkComparable, EDGES, type Overlap, overlapOf } from '../../engine/profiles/overlap';
import { readProfileFile, recordsOfPass } from '../../engine/profiles/records';
import { sampleOverlapOf } from '../../engine/profiles/sample-overlap';
import { printTo, subcommand, type ToolContext } from '../core';
import { fixed } from '../core/numbers';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { COMMON_OPTIONS, countOption, instrumented, isSampleKind, KIND_OPTIONS, sizeOption } from './arguments';
import { printSampleOverlap } from './overlap-samples';
import { percent } from './summary-text';

const OVERLAP = {
  overview: 'Measure how alike two profiles are',
  usage: 'overlap [options] BASE TEST',
  options: {
    ...COMMON_OPTIONS,
    ...KIND_OPTIONS,
    function: { value: 'TEXT', help: 'Also compare each function whose name contains TEXT' },
    'value-cutoff': { value: 'N', help: 'Also compare each function with a count of N or more in TEST' },
    cs: { help: 'Compare the context-sensitive counts' },
    'similarity-cutoff': { value: 'N', help: 'Also compare each sampled function less than N parts per million alike' },
  },
} as const;

type OverlapOptions = ParsedOptions<keyof typeof OVERLAP.options>;

const FIGURE_NAMES = ['Edge', 'IndirectCall', 'MemOP', 'VTable'];

export const overlap = subcommand(OVERLAP, (context, options) => {
  if (options.positionals.length !== 2) throw new UsageError('two profiles are expected: the base and the test');
  (isSampleKind(options) ? compareSamples : compareCounts)(context, options);
  return 0;
});

function compareSamples(context: ToolContext, options: OverlapOptions): void {
  const [basePath, testPath] = options.positionals;
  const [base, test] = options.positionals.map((path) => readSampleProfile(context.open(path)));
  const whole = sampleOverlapOf(base, test, testPath);
  const filter = {
    text: options.value('function') ?? '',
    minCount: countOption(options, 'value-cutoff') ?? Infinity,
    similarityBelow: sizeOption(options, 'similarity-cutoff') ?? 0,
  };
  printTo(context, options.value('output'), (out) => {
    const empty = whole.samples.base === 0n ? basePath : whole.samples.test === 0n ? testPath : undefined;
    if (empty !== undefined) return void out.text(`Sum of sample counts for profile ${empty} is 0.\n`);
    out.text(`Profile overlap information for base_profile: ${basePath} and test_profile: ${testPath}\n`);
    printSampleOverlap(out, whole, filter);
  });
}

function compareCounts(context: ToolContext, options: OverlapOptions): void {
  const [basePath, testPath] = options.positionals;
  const merger = new ProfileMerger({ warn: (message) => context.warn(message) });
  merger.add(instrumented(context.open(basePath)));
  const [base, test] = [merger.finish(), readProfileFile(instrumented(context.open(testPath)))];
  checkComparable(base, test, testPath);
  const whole = overlapOf(recordsOfPass(base, options.flag('cs')), recordsOfPass(test, options.flag('cs')));
  const filter = toByteString(options.value('function') ?? '');
  const cutoff = countOption(options, 'value-cutoff') ?? Infinity;

  printTo(context, options.value('output'), (out) => {
    const empty = whole.baseSums[EDGES] === 0 ? basePath : whole.testSums[EDGES] === 0 ? testPath : undefined;
    if (empty !== undefined) return void out.text(`Sum of edge counts for profile ${empty} is 0.\n`);
    for (const one of whole.functions) {
      const { name, hash } = one.test;
      if (one.largestCount < cutoff && !(filter !== '' && name.includes(filter))) continue;
      out.print(`Function level:\n  Function: ${name} (Hash=${hash})\n${overlapText(one, 'edge counters')}`);
    }
    out.text(`Profile overlap information for base_profile: ${basePath} and test_profile: ${testPath}\n`);
    out.print(`Program level:\n${overlapText(whole, 'functions')}`);
  });
}

function overlapText({ baseSums, testSums, matched, mismatched, onlyInTest }: Overlap, entries: string): string {
  const lines = [`# of ${entries} overlap: ${matched.entries}`];
  if (mismatched.entries > 0) lines.push(`# of ${entries} mismatch: ${mismatched.entries}`);
  if (onlyInTest.entries > 0) lines.push(`# of ${entries} only in test_profile: ${onlyInTest.entries}`);
  FIGURE_NAMES.forEach((name, i) => {
    if (i !== EDGES && baseSums[i] === 0 && testSums[i] === 0) return;
    lines.push(`${name} profile overlap: ${percent(matched.shares[i], 1, 3)}`);
    if (mismatched.entries > 0)
      lines.push(`Mismatched count percentage (${name}): ${percent(mismatched.shares[i], 1, 3)}`);
    if (onlyInTest.entries > 0)
      lines.push(`Percentage of ${name} profile only in test_profile: ${percent(onlyInTest.shares[i], 1, 3)}`);
    lines.push(
      `${name} profile base count sum: ${fixed(baseSums[i], 0)}`,
      `${name} profile test count sum: ${fixed(testSums[i], 0)}`,
    );
  });
  return lines.map((line) => `  ${line}\n`).join('');
}
