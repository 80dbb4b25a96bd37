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

  constructor(private readonly settings: Pick<MergeSettings, 'warn' | 'renames'>) {}

  /** A file that is refused adds nothing. */
  add(source: ByteSource, weight: Count = 1): void {
    const file = source.name;
    const profile = readSampleProfile(source);
    const { renames } = this.settings;
    const isHashed = profile.traits.has('hashed');
    if (isHashed && renames)
      throw new InputError({ file }, 'it holds hashes in place of names, so it cannot be remapped');
    let sum = this.sum ?? emptySampleProfile(profile.traits);
    for (const [trait, words] of EXCLUSIVE_TRAITS) {
      if (sum.traits.has(trait) !== profile.traits.has(trait))
        throw new InputError({ file }, `profiles with and without ${words} cannot be merged`);
    }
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
      const report = (problem: string): void =>
        this.settings.warn(`${file}: ${toText(contextOf(samples))}: ${problem}`);
      addFunction(functionIn(sum, rename(samples.name), callers), samples, { weight: BigInt(weight), rename, report });
    }
  }
}

export function hashed(name: ByteString): ByteString {
  return asByteString(String(hashOfName(name)));
}
