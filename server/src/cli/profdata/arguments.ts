import { type ByteSource, InputError } from '../../engine/bytes';
import { type Count, countOf } from '../../engine/formats/count';
import { isBinaryProfile } from '../../engine/formats/instrprof/read';
import type { SampleProfile } from '../../engine/formats/sampleprof/profile';
import { isSampleProfile, readSampleProfile } from '../../engine/formats/sampleprof/read';
import { asOfPass, DISCRIMINATOR_BITS, type DiscriminatorPass } from '../../engine/profiles/flow-sensitive';
import { type OptionTable, type ParsedOptions, spelling, UsageError } from '../../engine/arguments/options';

export const MAGIC_SIZE = 8;

export const COMMON_OPTIONS = {
  output: { aliases: ['o'], value: 'FILE', help: 'Write to FILE, not to standard output' },
} as const;

export const KIND_OPTIONS = {
  instr: { help: 'Read instrumentation profiles (the default)' },
  sample: { help: 'Read sample profiles' },
} as const;

export const FLOW_SENSITIVE_OPTIONS = {
  'profile-isfs': { help: 'Take the discriminators of sample profiles as flow-sensitive' },
  'fs-discriminator-pass': {
    value: 'PASS',
    choices: Object.keys(DISCRIMINATOR_BITS),
    help: 'Keep only the bits of those that this pass sees',
  },
} as const;

/** MemProf's options are listed so that they can be refused by name. */
export const MEMPROF_HELP = 'For MemProf, which is not implemented';

export function readSamples<Name extends string>(
  source: ByteSource,
  options: ParsedOptions<Name | keyof typeof FLOW_SENSITIVE_OPTIONS>,
): SampleProfile {
  const profile = readSampleProfile(source);
  if (options.flag('profile-isfs')) profile.traits.add('flow-sensitive');
  return asOfPass(profile, (options.value('fs-discriminator-pass') ?? 'PassLast') as DiscriminatorPass);
}

export function isSampleKind<Name extends string>(options: ParsedOptions<Name | 'instr' | 'sample'>): boolean {
  return options.lastOf('instr', 'sample')?.name === 'sample';
}

/** Returns `source`, or throws if it is a sample profile. */
export function instrumented(source: ByteSource): ByteSource {
  if (!isBinaryProfile(source.head(MAGIC_SIZE)) && isSampleProfile(source))
    throw new InputError({ file: source.name }, 'it is a sample profile, which needs --sample');
  return source;
}

export function parseCount(text: string): Count | undefined {
  return /^\d+$/.test(text) && BigInt(text) < 2n ** 64n ? countOf(BigInt(text)) : undefined;
}

export function countOption<Name extends string>(options: ParsedOptions<Name>, name: Name): Count | undefined {
  const text = options.value(name);
  if (text === undefined) return undefined;
  const count = parseCount(text);
  if (count === undefined) throw new UsageError(`${spelling(name)} takes a whole number, not '${text}'`);
  return count;
}

export function sizeOption<Name extends string>(options: ParsedOptions<Name>, name: Name): number | undefined {
  const count = countOption(options, name);
  return count === undefined ? undefined : Number(count);
}

export function refuseMemProf<Name extends string>(options: ParsedOptions<Name>, table: OptionTable<Name>): void {
  const given = options.occurrences.find(({ name }) => table[name].help === MEMPROF_HELP);
  if (given)
    throw new UsageError(`${spelling(given.name)} is not implemented: binlens does not read MemProf heap profiles`);
}

/** Returns the path of the single profile that `show` and `order` read. */
export function onlyInput({ positionals }: Pick<ParsedOptions<string>, 'positionals'>): string {
  if (positionals.length > 1) throw new UsageError(`one profile is expected, not ${positionals.length}`);
  return positionals[0] ?? '-';
}
