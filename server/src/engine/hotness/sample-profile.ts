// Sample profiles count lines from the start of their function, and only the binary's debug info says where that is.
import type { ByteString } from '../bytes';
import { append } from '../collections/maps';
import { type FunctionSamples, MAX_SAMPLE_COUNT, type SampleProfile } from '../formats/sampleprof/profile';
import { hashed } from '../profiles/sample-merge';
import type { SymbolizableModule } from '../symbolize/module';
import { type FunctionHeat, programOfHeat } from './line-heat';
import type { ProfiledPlace, ProfiledProgram } from './program';

const UNVERIFIED =
  'A sample profile does not say which build it is from, so its lines are right only if the source has not changed since.';
const PROBES = 'A pseudo-probe profile has no lines, so it ranks functions alone.';
/** Line offsets are stored in 16 bits, so the offset of a line above its function wraps around. */
const OFFSET_BITS = 16;
const MIN_SIMILARITY = 0.5;

/** Returns the binary that best matches a profile, among those that define most of its functions. */
export function bestSampled(modules: Iterable<SymbolizableModule>, profile: SampleProfile): SampledBinary | undefined {
  let best: { binary: SampledBinary; score: number } | undefined;
  for (const module of modules) {
    const binary = new SampledBinary(module, profile);
    const similarity = binary.similarity();
    if (similarity <= MIN_SIMILARITY) continue;
    const score = similarity + (module.debugInfo ? 1 : 0);
    if (score > (best?.score ?? 0)) best = { binary, score };
  }
  return best?.binary;
}

/** A profile and a binary that it may be from. */
export class SampledBinary {
  private readonly encodeName: (name: ByteString) => ByteString;
  /** Maps a name as the profile stores it, which may be a hash, to the real name. */
  private readonly names = new Map<ByteString, ByteString>();
  private readonly places = new Map<ByteString, ProfiledPlace>();

  constructor(
    readonly module: SymbolizableModule,
    private readonly profile: SampleProfile,
  ) {
    const isHashed = profile.traits.has('hashed');
    this.encodeName = isHashed ? hashed : (name) => name;
    if (!isHashed) return;
    const symbols = module.object.symbols();
    for (let row = 0; row < symbols.count; row++) this.names.set(hashed(symbols.name(row)), symbols.name(row));
  }

  /** The share of the profile's functions that the binary defines. */
  similarity(): number {
    const names = new Set([...this.profile.functions.values()].map(({ name }) => name));
    return (
      [...names].filter((name) => this.module.symbolsNamed(this.nameOf(name)).length > 0).length / (names.size || 1)
    );
  }

  /** Inlined samples count for the function that was inlined, on its own lines. */
  program(): ProfiledProgram {
    const { functions, traits } = this.profile;
    const copies = new Map<ByteString, FunctionSamples[]>();
    for (const top of functions.values()) {
      const all = withInlined(top);
      for (const samples of all) append(copies, samples.name, samples);
      this.locateIn(top, all);
    }
    const heats = [...copies].map(([name, all]): FunctionHeat => {
      const place = this.places.get(name);
      const lines = lineSamples(all)
        .map(([offset, work]) => ({ place: place && this.lineOf(place, offset), work }))
        .filter((line) => (line.place?.line ?? 1) > 0);
      return { name: this.nameOf(name), place, invocations: undefined, lines };
    });
    const absence = this.module.debugInfo ? [] : [`${this.module.notes.at(-1)!.message}.`];
    const sampled = heats.filter(({ lines }) => lines.length > 0);
    return programOfHeat(sampled, 'samples', [traits.has('probes') ? PROBES : UNVERIFIED, ...absence]);
  }

  /** Returns the place of line `offset` of `owner`, which is `top` or a function inlined into it. */
  placeOf(top: FunctionSamples, owner = top, offset = 0): ProfiledPlace | undefined {
    this.locateIn(top, [owner]);
    const start = this.places.get(owner.name);
    return start && this.lineOf(start, offset);
  }

  private lineOf(start: ProfiledPlace, offset: number): ProfiledPlace {
    if (this.profile.traits.has('probes')) return start;
    return { ...start, line: start.line + ((offset << OFFSET_BITS) >> OFFSET_BITS) };
  }

  private locateIn(top: FunctionSamples, wanted: readonly FunctionSamples[]): void {
    this.locate(top.callers.at(0)?.name ?? top.name, wanted);
    this.locate(top.name, wanted);
  }

  private nameOf(encoded: ByteString): ByteString {
    return this.names.get(encoded) ?? encoded;
  }

  /** A function that was inlined everywhere has no symbol, so it is looked for in the code of `host`. */
  private locate(host: ByteString, wanted: readonly FunctionSamples[]): void {
    const missing = new Set(wanted.map(({ name }) => name).filter((name) => !this.places.has(name)));
    const symbol = missing.size > 0 ? this.module.symbolsNamed(this.nameOf(host)).at(0) : undefined;
    if (!symbol) return;
    const start = symbol.address;
    for (const { offset } of this.module.lineRows({ start, end: start + (symbol.size || 1n) })) {
      const frames = this.module.debugFrames(start + BigInt(offset));
      frames.forEach(({ name, linkageName = name, startFile, startLine }, depth) => {
        if (linkageName === undefined || startFile === undefined || startLine === 0) return;
        // With line tables alone, debug info has no mangled names.
        const real = depth === frames.length - 1 ? symbol.name : linkageName;
        const encoded = this.encodeName(real);
        if (!missing.delete(encoded)) return;
        this.names.set(encoded, real);
        this.places.set(encoded, { file: startFile, line: startLine, column: 0 });
      });
      if (missing.size === 0) return;
    }
  }
}

function withInlined(samples: FunctionSamples): FunctionSamples[] {
  return [samples, ...[...samples.inlined.values()].flatMap(({ callee }) => withInlined(callee))];
}

function lineSamples(copies: readonly FunctionSamples[]): [offset: number, samples: number][] {
  const byOffset = new Map<number, number>();
  for (const { lines } of copies) {
    for (const { offset, samples } of lines.values()) {
      // All ones marks a probe whose block was optimized away.
      if (samples > 0n && samples < MAX_SAMPLE_COUNT)
        byOffset.set(offset, (byOffset.get(offset) ?? 0) + Number(samples));
    }
  }
  return [...byOffset];
}
