import { asByteString, type ByteString, compareBytes } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { byLargest } from '../count';

/** A line as an offset from its function's first line, and a discriminator among the blocks on that line. */
export interface LineLocation {
  readonly offset: number;
  readonly discriminator: number;
}

/** One call site in a calling context. */
export interface ContextFrame extends LineLocation {
  readonly name: ByteString;
}

export interface SampledLine extends LineLocation {
  samples: bigint;
  readonly targets: Map<ByteString, bigint>;
}

export interface SampleProfile {
  /** The top-level functions, keyed by `contextOf`. */
  readonly functions: Map<ByteString, FunctionSamples>;
  /** Lists every function of the binary, so that a function that never ran can be told from a new one. */
  readonly symbols: Set<ByteString>;
  readonly traits: Set<ProfileTrait>;
  /** Only the extensible binary format has sections. */
  readonly sections?: { readonly fileSize: number; readonly entries: readonly SectionHeader[] };
}

/** With `hashed`, each name is the decimal form of its MD5 hash. */
export type ProfileTrait = 'contexts' | 'probes' | 'pre-inlined' | 'flow-sensitive' | 'partial' | 'hashed';

export interface SectionHeader {
  readonly type: number;
  readonly commonFlags: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
}

export const ContextAttribute = { WasInlined: 1, ShouldBeInlined: 2, DuplicatedIntoBase: 4 } as const;
export const MAX_SAMPLE_COUNT = 2n ** 64n - 1n;

/** The samples of a function, of one inlined copy of it, or of the function in one calling context. */
export class FunctionSamples {
  total = 0n;
  head = 0n;
  /** The checksum of the control flow graph, in a pseudo-probe profile. */
  checksum = 0n;
  attributes = 0;
  readonly lines = new Map<string, SampledLine>();
  readonly inlined = new Map<string, LineLocation & { readonly callee: FunctionSamples }>();

  /** `callers` start with the outermost. */
  constructor(
    readonly name: ByteString,
    readonly callers: readonly ContextFrame[] = [],
  ) {}

  /** Finds the inlined call, or adds it. */
  callee({ offset, discriminator }: LineLocation, name: ByteString): FunctionSamples {
    const key = `${offset}.${discriminator} ${name}`;
    return getOrCreate(this.inlined, key, () => ({ offset, discriminator, callee: new FunctionSamples(name) })).callee;
  }

  /** Returns false if the sum overflows, and so stays at the largest count. */
  addSamples(at: LineLocation, samples: bigint): boolean {
    const line = this.line(at);
    const sum = line.samples + samples;
    line.samples = saturated(sum);
    return line.samples === sum;
  }

  addTarget(at: LineLocation, name: ByteString, samples: bigint): void {
    const { targets } = this.line(at);
    targets.set(name, saturated((targets.get(name) ?? 0n) + samples));
  }

  sortedLines(): SampledLine[] {
    return [...this.lines.values()].sort(compareLocations);
  }

  sortedInlined(): (LineLocation & { readonly callee: FunctionSamples })[] {
    return [...this.inlined.values()].sort(
      (a, b) => compareLocations(a, b) || compareNames(a.callee.name, b.callee.name),
    );
  }

  private line({ offset, discriminator }: LineLocation): SampledLine {
    const key = locationText({ offset, discriminator });
    return getOrCreate(this.lines, key, () => ({ offset, discriminator, samples: 0n, targets: new Map() }));
  }
}

export function emptySampleProfile(traits: Iterable<ProfileTrait> = []): SampleProfile {
  return { functions: new Map(), symbols: new Set(), traits: new Set(traits) };
}

/** Finds the top-level function, or adds it. */
export function functionIn(
  { functions }: SampleProfile,
  name: ByteString,
  callers: readonly ContextFrame[] = [],
): FunctionSamples {
  return getOrCreate(functions, contextOf({ name, callers }), () => new FunctionSamples(name, callers));
}

/** Formats a calling context, such as `main:3 @ parse:1.2 @ next`. */
export function contextOf({ name, callers }: Pick<FunctionSamples, 'name' | 'callers'>): ByteString {
  return asByteString(callers.map((caller) => `${caller.name}:${locationText(caller)} @ `).join('') + name);
}

export function locationText({ offset, discriminator }: LineLocation): string {
  return discriminator === 0 ? String(offset) : `${offset}.${discriminator}`;
}

export function hottestFirst({ functions }: SampleProfile): FunctionSamples[] {
  return [...functions.values()].sort((a, b) => byLargest(a.total, b.total) || compareContexts(a, b));
}

export function sortedTargets({ targets }: SampledLine): [name: ByteString, samples: bigint][] {
  return [...targets].sort((a, b) => byLargest(a[1], b[1]) || compareNames(a[0], b[0]));
}

export function saturated(samples: bigint): bigint {
  return samples > MAX_SAMPLE_COUNT ? MAX_SAMPLE_COUNT : samples;
}

export function compareLocations(a: LineLocation, b: LineLocation): number {
  return a.offset - b.offset || a.discriminator - b.discriminator;
}

/** Compares names as bytes, and hashed names as numbers. */
export function compareNames(a: ByteString, b: ByteString): number {
  return (/^\d+$/.test(a) && /^\d+$/.test(b) ? a.length - b.length : 0) || compareBytes(a, b);
}

/** A context sorts just before the longer contexts that start with it. */
export function compareContexts(a: FunctionSamples, b: FunctionSamples): number {
  const [left, right] = [framesOf(a), framesOf(b)];
  for (let i = 0; i < left.length && i < right.length; i++) {
    const order = compareNames(left[i].name, right[i].name) || compareLocations(left[i], right[i]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

export function framesOf({ name, callers }: FunctionSamples): ContextFrame[] {
  return [...callers, { name, offset: 0, discriminator: 0 }];
}
