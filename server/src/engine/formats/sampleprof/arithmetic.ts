import type { ByteString } from '../../bytes';
import { countOf } from '../count';
import { ProfileSummary } from '../profile-summary';
import {
  compareLocations,
  ContextAttribute,
  emptySampleProfile,
  functionIn,
  type FunctionSamples,
  type LineLocation,
  MAX_SAMPLE_COUNT,
  type SampleProfile,
  saturated,
} from './profile';

export interface AddOptions {
  readonly weight?: bigint;
  rename?(name: ByteString): ByteString;
  relocate?(at: LineLocation): LineLocation;
  report?(problem: string): void;
}

const OVERFLOW = 'counter overflow; it stays at the largest count';

export function addFunction(sum: FunctionSamples, more: FunctionSamples, addition: AddOptions = {}): void {
  const { weight = 1n, rename = (name) => name, report } = addition;
  if (sum.checksum !== 0n && sum.checksum !== more.checksum)
    return report?.('function hash mismatch, so these samples are left out');
  if (sum.total === 0n && sum.lines.size === 0) sum.attributes = more.attributes;
  if (sum.total + more.total * weight > MAX_SAMPLE_COUNT) report?.(OVERFLOW);
  sum.checksum = more.checksum;
  sum.total = saturated(sum.total + more.total * weight);
  sum.head = saturated(sum.head + more.head * weight);
  addLines(sum, more, addition);
  for (const call of more.inlined.values())
    addFunction(sum.callee(call, rename(call.callee.name)), call.callee, addition);
}

export function addLines(sum: FunctionSamples, more: FunctionSamples, addition: AddOptions = {}): void {
  const { weight = 1n, rename, relocate, report } = addition;
  for (const line of more.lines.values()) {
    const at = relocate?.(line) ?? line;
    if (!sum.addSamples(at, line.samples * weight)) report?.(OVERFLOW);
    for (const [name, samples] of line.targets) sum.addTarget(at, rename?.(name) ?? name, samples * weight);
  }
}

/** Returns a profile in which each function appears once, summed over its calling contexts. */
export function withoutContexts(profile: SampleProfile): SampleProfile {
  const flat = { ...emptySampleProfile(profile.traits), symbols: profile.symbols };
  flat.traits.delete('contexts');
  for (const samples of profile.functions.values()) addFunction(functionIn(flat, samples.name), samples);
  // Attributes describe a calling context, so they no longer apply.
  for (const samples of flat.functions.values()) samples.attributes = 0;
  return flat;
}

export function summarizeSamples(profile: SampleProfile): ProfileSummary {
  const summary = new ProfileSummary();
  const addBlocks = ({ lines, inlined }: FunctionSamples): void => {
    for (const { samples } of lines.values()) summary.addBlock(countOf(samples));
    for (const { callee } of inlined.values())
      if (!(callee.attributes & ContextAttribute.DuplicatedIntoBase)) addBlocks(callee);
  };
  for (const samples of (profile.traits.has('contexts') ? withoutContexts(profile) : profile).functions.values()) {
    summary.addFunction(countOf(samples.head));
    addBlocks(samples);
  }
  return summary;
}

/** Estimates how often a function was entered from its first line, since an inlined copy has no head count. */
export function estimateEntries(samples: FunctionSamples): bigint {
  const [line] = samples.sortedLines();
  const calls = samples.sortedInlined();
  let entries = 0n;
  if (line && (calls.length === 0 || compareLocations(line, calls[0]) < 0)) entries = line.samples;
  else for (const call of calls) if (compareLocations(call, calls[0]) === 0) entries += estimateEntries(call.callee);
  return entries === 0n && samples.total > 0n ? 1n : entries;
}

export function hottestLine(samples: FunctionSamples, withInlined: boolean): bigint {
  const counts = [...samples.lines.values()].map((line) => line.samples);
  if (withInlined) for (const { callee } of samples.inlined.values()) counts.push(hottestLine(callee, true));
  return counts.reduce((largest, count) => (count > largest ? count : largest), 0n);
}
