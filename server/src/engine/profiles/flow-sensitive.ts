import { addLines } from '../formats/sampleprof/arithmetic';
import {
  emptySampleProfile,
  functionIn,
  type FunctionSamples,
  type LineLocation,
  type SampleProfile,
  saturated,
} from '../formats/sampleprof/profile';

/** How many low bits of a flow-sensitive discriminator are assigned by the end of each of the compiler's passes. */
export const DISCRIMINATOR_BITS = { Base: 8, Pass1: 14, Pass2: 20, Pass3: 26, PassLast: 32 } as const;

export type DiscriminatorPass = keyof typeof DISCRIMINATOR_BITS;

/** Returns a flow-sensitive profile as that pass sees it, with the blocks that later passes tell apart added together. */
export function asOfPass(profile: SampleProfile, pass: DiscriminatorPass): SampleProfile {
  if (pass === 'PassLast' || !profile.traits.has('flow-sensitive')) return profile;
  const masked = ({ offset, discriminator }: LineLocation): LineLocation => ({
    offset,
    discriminator: discriminator % 2 ** DISCRIMINATOR_BITS[pass],
  });
  const add = (sum: FunctionSamples, more: FunctionSamples): void => {
    sum.total = saturated(sum.total + more.total);
    sum.head = saturated(sum.head + more.head);
    sum.checksum = more.checksum;
    sum.attributes = more.attributes;
    addLines(sum, more, { relocate: masked });
    for (const call of more.inlined.values()) add(sum.callee(masked(call), call.callee.name), call.callee);
  };
  const result = { ...profile, ...emptySampleProfile(profile.traits), symbols: profile.symbols };
  for (const samples of profile.functions.values()) add(functionIn(result, samples.name, samples.callers), samples);
  return result;
}
