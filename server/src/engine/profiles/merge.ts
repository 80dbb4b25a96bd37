import { attempt, type ByteSource, type ByteString, compareBytes, InputError, toText } from '../bytes';
import { byLargest, type Count, multiplyCounts } from '../formats/count';
import { hashOfName } from '../formats/instrprof/function-keys';
import {
  type FunctionTable,
  hasLlvm18Bitmaps,
  type InstrProfile,
  type ProfileExtras,
  Variant,
} from '../formats/instrprof/profile';
import { type Correlator, SharedRecords } from '../formats/instrprof/raw-records';
import { readProfiles } from '../formats/instrprof/read';
import type { FunctionRecord, RecordSet } from '../formats/instrprof/record';
import type { ValueProfile } from '../formats/instrprof/values';
import { withCheckedCounters } from './counter-check';
import { ProfileSum } from './profile-sum';
import {
  addRecord,
  addValues,
  haveSameShape,
  haveSameSites,
  isSaturated,
  rankValues,
  repeatsMemorySize,
  scaleRecord,
} from './record-sum';
import { recordsOf } from './records';
import { TraceReservoir } from './trace-reservoir';

export interface MergeSettings {
  warn(message: string): void;
  readonly renames?: ReadonlyMap<ByteString, ByteString>;
  readonly traces?: TraceReservoir;
  readonly correlate?: Correlator;
  /** Takes a raw file with an implausibly large counter for damaged, as `llvm-profdata merge` does. */
  readonly checksCounters?: boolean;
}

/** One merger's result as plain data, which another merger can add. */
export interface PartialSum {
  readonly variant: number;
  readonly records: FunctionRecord[];
  readonly buildIds: ReadonlySet<string>;
  readonly vtableNames: ReadonlySet<ByteString>;
  readonly hasLlvm18Bitmaps: boolean | undefined;
}

/** Profiles of one binary with one weight, added as arrays until their records are needed. */
interface Batch {
  readonly file: string;
  readonly weight: Count;
  readonly sum: ProfileSum;
  readonly names: readonly ByteString[];
  readonly values: Map<number, ValueProfile>;
}

/** Bounds memory where the inputs come from many binaries. */
const MAX_BATCHES = 16;

/** Adds instrumentation profiles of any form and version. Its memory does not grow with their number. */
export class ProfileMerger {
  /** Whether the MC/DC bitmaps seen so far have LLVM 18's layout. Undefined until there is one. */
  hasLlvm18Bitmaps: boolean | undefined;
  private variant: number | undefined;
  private readonly shared: SharedRecords;
  private readonly traces: TraceReservoir;
  private readonly batches = new Map<FunctionTable, Batch>();
  private readonly byName = new Map<bigint, FunctionRecord[]>();
  private readonly buildIds = new Set<string>();
  private readonly vtableNames = new Set<ByteString>();
  private readonly warned = new Set<string>();

  constructor(private readonly settings: MergeSettings) {
    this.shared = new SharedRecords(settings.correlate);
    this.traces = settings.traces ?? new TraceReservoir();
  }

  /** A file that is refused adds nothing. */
  add(source: ByteSource, weight: Count = 1): void {
    const profiles = readProfiles(source, this.shared);
    const parts = (this.settings.checksCounters ? withCheckedCounters(profiles) : profiles).map((profile) => ({
      profile,
      names: this.batchOf(profile)?.names ?? profile.readNames(),
      extras: profile.readExtras(),
    }));
    const combined = parts.reduce((variant, { profile }) => combineVariants(variant, profile), this.variant);
    for (const { profile, names, extras } of parts) {
      this.addCounts(profile, names, extras.values, weight);
      if (profile.functions.bitmapTotal > 0) this.hasLlvm18Bitmaps ||= hasLlvm18Bitmaps(profile);
      for (const id of profile.buildIds) this.buildIds.add(id);
      for (const name of extras.vtableNames) this.vtableNames.add(name);
      const { seen, kept } = extras.traces;
      this.traces.add({
        seen,
        kept: profile.form === 'raw' ? kept.map((trace) => ({ ...trace, weight: BigInt(weight) })) : kept,
      });
    }
    this.variant = combined;
  }

  /** Whether the order of the inputs matters: the first of two conflicting records wins, and traces are sampled. */
  get dependsOnOrder(): boolean {
    return this.warned.size > 0 || this.traces.sample().seen > 0;
  }

  /** Returns undefined if nothing was added, or if the order of the inputs matters. */
  partialSum(): PartialSum | undefined {
    this.flushBatches();
    const { variant, buildIds, vtableNames, hasLlvm18Bitmaps } = this;
    if (variant === undefined || this.dependsOnOrder) return undefined;
    return { variant, records: [...this.byName.values()].flat(), buildIds, vtableNames, hasLlvm18Bitmaps };
  }

  /** Adds nothing and returns false if the sum conflicts with earlier data. Only its inputs can show which is bad. */
  addPartialSum(file: string, sum: PartialSum): boolean {
    this.flushBatches();
    const variant = attempt(() => combineVariants(this.variant, { file, variant: sum.variant }));
    const agrees = (record: FunctionRecord): boolean =>
      this.byName.get(record.nameHash)?.every((own) => own.hash !== record.hash || haveSameShape(own, record)) ?? true;
    if (variant instanceof InputError || !sum.records.every(agrees)) return false;
    this.variant = variant;
    for (const record of sum.records) this.mergeRecord(file, record);
    if (sum.hasLlvm18Bitmaps !== undefined) this.hasLlvm18Bitmaps ||= sum.hasLlvm18Bitmaps;
    for (const id of sum.buildIds) this.buildIds.add(id);
    for (const name of sum.vtableNames) this.vtableNames.add(name);
    return true;
  }

  /** The records are sorted by name, then by hash. */
  finish(): RecordSet {
    this.flushBatches();
    const records: FunctionRecord[] = [];
    for (const sameName of this.byName.values()) {
      for (const record of sameName) {
        record.values &&= rankValues(record.values);
        if (record.values && repeatsMemorySize(record.values))
          this.settings.warn(
            `${toText(record.name)}: invalid profile created: a memory operation lists one size twice`,
          );
        records.push(record);
      }
    }
    return {
      variant: this.variant ?? 0,
      records: records.sort((a, b) =>
        a.name < b.name ? -1 : a.nameHash === b.nameHash ? byLargest(b.hash, a.hash) : 1,
      ),
      buildIds: [...this.buildIds],
      vtableNames: [...this.vtableNames].sort(compareBytes),
      traces: this.traces.sample(),
    };
  }

  private addCounts(
    profile: InstrProfile,
    names: readonly ByteString[],
    values: ProfileExtras['values'],
    weight: Count,
  ): void {
    const batch = this.batchOf(profile);
    // Raw profiles of one binary always have the same structure, but the other forms have to be checked.
    const isRaw = profile.form === 'raw';
    const isPlain = isRaw || !mayHavePseudoCounts(profile);
    if (batch?.weight === weight && isPlain && (isRaw || haveSameValueSites(batch.values, values))) {
      batch.sum.add(profile);
      for (const [row, total] of batch.values) batch.values.set(row, addValues(total, values.get(row)));
      return;
    }
    if (batch || !isRaw || this.batches.size >= MAX_BATCHES) this.flushBatches();
    this.batches.set(profile.functions, {
      file: profile.file,
      weight,
      sum: new ProfileSum(profile),
      names,
      values: new Map(values),
    });
    if (!isPlain) this.flushBatches();
  }

  /** Raw profiles of one binary share one table object. Its indexed and text profiles have equal tables. */
  private batchOf({ form, functions }: InstrProfile): Batch | undefined {
    if (form === 'raw') return this.batches.get(functions);
    return [...this.batches].find(([table]) => table.equals(functions))?.[1];
  }

  private flushBatches(): void {
    for (const { file, weight, sum, names, values } of this.batches.values()) {
      for (const record of recordsOf(sum, names, values)) {
        if (weight !== 1) scaleRecord(record, (count) => multiplyCounts(count, weight));
        const name = this.settings.renames?.get(record.name);
        this.mergeRecord(file, name === undefined ? record : { ...record, name, nameHash: hashOfName(name) });
      }
    }
    this.batches.clear();
  }

  private mergeRecord(file: string, record: FunctionRecord): void {
    const sameName = this.byName.get(record.nameHash);
    const total = sameName?.find(({ hash }) => hash === record.hash);
    if (!sameName) this.byName.set(record.nameHash, [record]);
    else if (!total) sameName.push(record);
    const problem =
      (total && addRecord(total, record)) ??
      (isSaturated(total ?? record) ? 'counter overflow; it stays at the largest count' : undefined);
    if (problem === undefined) return;
    const message = `${toText(record.name)}: ${problem}`;
    if (!this.warned.has(message)) this.settings.warn(`${file}: ${message}`);
    this.warned.add(message);
  }
}

/** Removes the functions that never ran. */
export function sparse(records: readonly FunctionRecord[]): FunctionRecord[] {
  const ran = records.filter(
    ({ counters, bitmap }) => counters.some((count) => count > 0) || bitmap?.some((byte) => byte > 0),
  );
  const names = new Set(ran.map(({ nameHash }) => nameHash));
  return records.filter(({ nameHash }) => names.has(nameHash));
}

/** A pseudo-count's upper word is all ones. Pseudo-counts cannot be added like counts. */
function mayHavePseudoCounts(profile: InstrProfile): boolean {
  const words = new Uint32Array(2 * profile.functions.counterTotal);
  profile.readCounters(words);
  return words.includes(0xffffffff);
}

function haveSameValueSites(a: ProfileExtras['values'], b: ProfileExtras['values']): boolean {
  return a.size === b.size && [...a].every(([row, sites]) => b.has(row) && haveSameSites(sites, b.get(row)));
}

function combineVariants(known: number | undefined, { file, variant }: Pick<InstrProfile, 'file' | 'variant'>): number {
  const refuse = (reason: string): InputError => new InputError({ file }, reason);
  if (variant & Variant.MemoryProfile)
    throw refuse('it holds a MemProf heap profile, and merging those is not implemented');
  if (known === undefined) return variant;
  if ((known ^ variant) & Variant.IrLevel) {
    const [its, theirs] = variant & Variant.IrLevel ? ['an IR-level', 'front-end'] : ['a front-end', 'IR-level'];
    throw refuse(`${its} profile cannot be merged with the ${theirs} profiles before it`);
  }
  if ((known ^ variant) & Variant.FunctionEntryOnly && (known | variant) & (Variant.EntryFirst | Variant.LoopEntries)) {
    throw refuse('profiles of function entries alone cannot be merged with profiles of blocks');
  }
  return known | variant;
}
