import type { Count } from '../formats/count';
import { COLD_CUTOFF } from '../formats/profile-summary';
import {
  addFunction,
  addLines,
  estimateEntries,
  summarizeSamples,
  withoutContexts,
} from '../formats/sampleprof/arithmetic';
import {
  ContextAttribute,
  type ContextFrame,
  contextOf,
  emptySampleProfile,
  functionIn,
  type FunctionSamples,
  locationText,
  type SampleProfile,
  saturated,
} from '../formats/sampleprof/profile';

/** Returns a profile with every function at the top level, and with inlined calls turned back into calls. */
export function flattened(profile: SampleProfile): SampleProfile {
  if (profile.traits.has('contexts')) return withoutContexts(profile);
  const flat = { ...emptySampleProfile(profile.traits), symbols: profile.symbols };
  const lift = (samples: FunctionSamples): void => {
    const own = functionIn(flat, samples.name);
    own.checksum ||= samples.checksum;
    own.attributes ||= samples.attributes;
    addLines(own, samples);
    let { total } = samples;
    for (const { callee, ...at } of samples.sortedInlined()) {
      const entries = estimateEntries(callee);
      own.addSamples(at, entries);
      own.addTarget(at, callee.name, entries);
      total = less(total, callee.total) + entries;
      lift(callee);
    }
    own.total = saturated(own.total + total);
  };
  profile.functions.forEach(lift);
  for (const samples of flat.functions.values()) samples.head = estimateEntries(samples);
  return flat;
}

/**
 * Nests each context in its caller as if inlined, or at the top if the caller has no samples. `copiesToTop` adds the
 * nested ones at the top too, for calls that the compiler does not inline after all. Consumes `profile`.
 */
export function nested(profile: SampleProfile, copiesToTop = false): SampleProfile {
  if (!profile.traits.has('contexts')) return profile;
  const nest = { ...emptySampleProfile(profile.traits), symbols: profile.symbols };
  nest.traits.delete('contexts');
  for (const samples of [...profile.functions.values()].sort((a, b) => b.callers.length - a.callers.length)) {
    const call = samples.callers.at(-1);
    const caller = call && profile.functions.get(contextOf({ name: call.name, callers: samples.callers.slice(0, -1) }));
    if (caller) inline(caller, call, samples);
    if (!caller || copiesToTop) addFunction(functionIn(nest, samples.name), samples);
    if (caller && copiesToTop) caller.callee(call, samples.name).attributes |= ContextAttribute.DuplicatedIntoBase;
  }
  return nest;
}

/** A context is cold below `count`, or else below the count that reaches `cutoff` parts per million of all samples. */
export interface ColdLimit {
  readonly count?: Count;
  readonly cutoff?: number;
}

/** Cuts cold contexts to their last `keptFrames` frames, or drops them for 0. `trims` drops those that stay cold. */
export function shortenColdContexts(
  profile: SampleProfile,
  keptFrames: number,
  trims: boolean,
  cold: ColdLimit = {},
): void {
  if (!profile.traits.has('contexts')) return;
  const threshold = cold.count ?? summarizeSamples(profile).recordedThreshold(cold.cutoff ?? COLD_CUTOFF);
  const shortened = emptySampleProfile();
  for (const [context, samples] of profile.functions) {
    if (samples.total >= threshold) continue;
    profile.functions.delete(context);
    const callers = samples.callers.slice(Math.max(0, samples.callers.length + 1 - keptFrames));
    if (keptFrames > 0) addFunction(functionIn(shortened, samples.name, callers), samples);
  }
  for (const [context, samples] of shortened.functions) {
    if (trims && samples.total < threshold && !profile.functions.has(context)) continue;
    samples.attributes = 0;
    addFunction(functionIn(profile, samples.name, samples.callers), samples);
  }
}

function inline(caller: FunctionSamples, at: ContextFrame, callee: FunctionSamples): void {
  addFunction(caller.callee(at, callee.name), callee);
  caller.total = saturated(caller.total + callee.total);
  const line = caller.lines.get(locationText(at));
  if (!line) return;
  // The call instruction is gone, and its samples with it.
  const left = less(line.samples, line.targets.get(callee.name) ?? 0n);
  caller.total = less(caller.total, line.samples - left);
  line.samples = left;
  line.targets.delete(callee.name);
  if (left === 0n) caller.lines.delete(locationText(at));
}

function less(samples: bigint, amount: bigint): bigint {
  return samples > amount ? samples - amount : 0n;
}
