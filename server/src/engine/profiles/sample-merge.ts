import { asByteString, type ByteSource, type ByteString, InputError, toText } from '../bytes';
import type { Count } from '../formats/count';
import { hashOfName } from '../formats/instrprof/function-keys';
import { addFunction } from '../formats/sampleprof/arithmetic';
import { contextOf, emptySampleProfile, functionIn, type SampleProfile } from '../formats/sampleprof/profile';
import { readSampleProfile } from '../formats/sampleprof/read';
import type { MergeSettings } from './merge';

const EXCLUSIVE_TRAITS = [
  ['contexts', 'calling contexts'],
  ['probes', 'pseudo-probes'],
] as const;

/** Adds sample profiles. If any input has hashes in place of names, the sum does too. */
export class SampleMerger {
  private sum: SampleProfile | undefined;

  constructor(
    private readonly settings: Pick<MergeSettings, 'warn' | 'renames'>,
    private readonly read: (source: ByteSource) => SampleProfile = readSampleProfile,
  ) {}

  /** A file that is refused adds nothing. */
  add(source: ByteSource, weight: Count = 1): void {
    const file = source.name;
    const profile = this.read(source);
    const { renames } = this.settings;
    const isHashed = profile.traits.has('hashed');
    if (isHashed && renames)
      throw new InputError({ file }, 'it holds hashes in place of names, so it cannot be remapped');
    let sum = this.sum ?? emptySampleProfile(profile.traits);
    checkSameKind(
      sum,
      profile,
      (words) => new InputError({ file }, `profiles with and without ${words} cannot be merged`),
    );
    if (isHashed && !sum.traits.has('hashed')) {
      const named = sum;
      sum = emptySampleProfile(['hashed']);
      this.addTo(sum, named, file, 1, hashed);
    }
    const renamed = (name: ByteString): ByteString => renames?.get(name) ?? name;
    const needsHashing = sum.traits.has('hashed') && !isHashed;
    this.addTo(sum, profile, file, weight, needsHashing ? (name) => hashed(renamed(name)) : renamed);
    this.sum = sum;
  }

  finish(): SampleProfile {
    return this.sum ?? emptySampleProfile();
  }

  private addTo(
    sum: SampleProfile,
    profile: SampleProfile,
    file: string,
    weight: Count,
    rename: (name: ByteString) => ByteString,
  ): void {
    for (const trait of profile.traits) sum.traits.add(trait);
    for (const symbol of profile.symbols) sum.symbols.add(symbol);
    for (const samples of profile.functions.values()) {
      const callers = samples.callers.map((caller) => ({ ...caller, name: rename(caller.name) }));
      const problems = new Set<string>();
      const report = (problem: string): void => void problems.add(problem);
      addFunction(functionIn(sum, rename(samples.name), callers), samples, { weight: BigInt(weight), rename, report });
      for (const problem of problems) this.settings.warn(`${file}: ${toText(contextOf(samples))}: ${problem}`);
    }
  }
}

/** Throws if only one of the profiles has calling contexts, or pseudo-probes. `refusal` is given those words. */
export function checkSameKind(a: SampleProfile, b: SampleProfile, refusal: (words: string) => InputError): void {
  for (const [trait, words] of EXCLUSIVE_TRAITS) if (a.traits.has(trait) !== b.traits.has(trait)) throw refusal(words);
}

export function hashed(name: ByteString): ByteString {
  return asByteString(String(hashOfName(name)));
}
