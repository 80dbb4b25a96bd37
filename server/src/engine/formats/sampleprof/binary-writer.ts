import { deflateSync } from 'node:zlib';
import { type ByteSink, type ByteString, ByteWriter, compareBytes } from '../../bytes';
import type { Count } from '../count';
import { hashOfName } from '../instrprof/function-keys';
import { summarizeSamples } from './arithmetic';
import {
  BinaryFormat,
  CommonFlag,
  MAGIC,
  MetadataFlag,
  NamesFlag,
  OffsetsFlag,
  SECTION_ENTRY_SIZE,
  SectionType,
  SUMMARY_TRAITS,
  UNIQUE_SUFFIX,
  VERSION,
} from './constants';
import {
  compareContexts,
  compareNames,
  framesOf,
  type FunctionSamples,
  hottestFirst,
  type SampleProfile,
  sortedTargets,
} from './profile';

export interface ExtensibleSettings {
  readonly compress: boolean;
  readonly hashNames: boolean;
  /** Stores functions with inlined calls apart from the others, so that a ThinLTO back end can skip the others. */
  readonly split: boolean;
}

interface Section {
  readonly type: number;
  readonly content: ByteWriter;
  readonly flags?: number;
  readonly commonFlags?: number;
}

export function writePlainSampleProfile(sink: ByteSink, profile: SampleProfile): void {
  const encoder = new Encoder(profile);
  const parts = [
    headerOf(BinaryFormat.Plain),
    encoder.summary().content,
    encoder.nameTable(false).content,
    encoder.functions(hottestFirst(profile))[1].content,
  ];
  for (const part of parts) sink.write(part.bytes());
}

export function writeExtensibleSampleProfile(
  sink: ByteSink,
  profile: SampleProfile,
  settings: ExtensibleSettings,
): void {
  const encoder = new Encoder(profile);
  const all = hottestFirst(profile);
  const groups = settings.split
    ? [all.filter(({ inlined }) => inlined.size > 0), all.filter(({ inlined }) => inlined.size === 0)]
    : [all];
  const hasContextTable = !settings.split || profile.traits.has('contexts');
  const sections: Section[] = [
    encoder.summary(),
    encoder.nameTable(settings.hashNames || profile.traits.has('hashed')),
    ...(hasContextTable ? [encoder.contextTable()] : []),
    ...groups.flatMap((group, i) =>
      encoder.functions(group).map((section) => ({ ...section, commonFlags: i > 0 ? CommonFlag.Flat : 0 })),
    ),
    encoder.symbols(),
    encoder.metadata(all),
  ];

  // A reader needs the offsets before the functions, so they come first in the table. In the file they come after.
  const stored = sections.filter(({ type }) => type !== SectionType.Offsets);
  sections.forEach((section, i) => {
    if (section.type === SectionType.Offsets)
      stored.splice(stored.indexOf(sections[settings.split ? i + 1 : i + 2]) + 1, 0, section);
  });
  const header = headerOf(BinaryFormat.Extensible).sizeWord(sections.length);
  const places = new Map<Section, { offset: number; bytes: Buffer }>();
  let offset = header.position + sections.length * SECTION_ENTRY_SIZE;
  for (const section of stored) {
    const bytes = settings.compress ? compressed(section.content.bytes()) : section.content.bytes();
    places.set(section, { offset, bytes });
    offset += bytes.length;
  }
  for (const section of sections) {
    const { type, flags = 0, commonFlags = 0 } = section;
    const { offset, bytes } = places.get(section)!;
    header
      .sizeWord(type)
      .u32(commonFlags | (settings.compress ? CommonFlag.Compressed : 0))
      .u32(flags)
      .sizeWord(offset)
      .sizeWord(bytes.length);
  }
  sink.write(header.bytes());
  for (const { bytes } of places.values()) sink.write(bytes);
}

function headerOf(form: number): ByteWriter {
  return put(new ByteWriter(), MAGIC + BigInt(form), VERSION);
}

function put(writer: ByteWriter, ...numbers: Count[]): ByteWriter {
  for (const number of numbers) writer.uleb(BigInt(number));
  return writer;
}

function compressed(bytes: Buffer): Buffer {
  if (bytes.length === 0) return bytes;
  const packed = deflateSync(bytes, { level: 9 });
  return put(new ByteWriter(), bytes.length, packed.length).write(packed).bytes();
}

class Encoder {
  private readonly names: Map<ByteString, number>;
  /** Empty unless the profile has calling contexts. */
  private readonly contexts: Map<FunctionSamples, number>;

  constructor(private readonly profile: SampleProfile) {
    const names = new Set<ByteString>();
    const collect = (samples: FunctionSamples): void => {
      for (const { name } of framesOf(samples)) names.add(name);
      for (const { targets } of samples.lines.values()) for (const name of targets.keys()) names.add(name);
      for (const { callee } of samples.inlined.values()) collect(callee);
    };
    profile.functions.forEach(collect);
    this.names = new Map([...names].sort(compareNames).map((name, i) => [name, i]));
    const withContexts = profile.traits.has('contexts') ? [...profile.functions.values()] : [];
    this.contexts = new Map(withContexts.sort(compareContexts).map((samples, i) => [samples, i]));
  }

  summary(): Section {
    const summary = summarizeSamples(this.profile);
    const percentiles = summary.percentiles();
    const content = put(new ByteWriter(), summary.total, summary.maxCount, summary.maxFunctionCount);
    put(content, summary.blocks, summary.functions, percentiles.length);
    for (const { cutoff, minCount, blocks } of percentiles) put(content, cutoff, minCount, blocks);
    let flags = 0;
    for (const [trait, flag] of SUMMARY_TRAITS) if (this.profile.traits.has(trait)) flags |= flag;
    return { type: SectionType.Summary, content, flags };
  }

  nameTable(asHashes: boolean): Section {
    const content = put(new ByteWriter(), this.names.size);
    let flags = asHashes ? NamesFlag.Hashed | NamesFlag.FixedLength : 0;
    for (const name of this.names.keys()) {
      if (name.includes(UNIQUE_SUFFIX)) flags |= NamesFlag.UniqueSuffixes;
      if (asHashes) content.u64(this.profile.traits.has('hashed') ? BigInt(name) : hashOfName(name));
      else content.cString(name);
    }
    return { type: SectionType.Names, content, flags };
  }

  contextTable(): Section {
    const content = put(new ByteWriter(), this.contexts.size);
    for (const samples of this.contexts.keys()) {
      put(content, samples.callers.length + 1);
      for (const { name, offset, discriminator } of framesOf(samples))
        put(content, this.names.get(name)!, offset, discriminator);
    }
    return { type: SectionType.Contexts, content };
  }

  functions(group: readonly FunctionSamples[]): [offsets: Section, functions: Section] {
    const content = new ByteWriter();
    const starts = group.map((samples) => {
      const start = content.position;
      this.writeBody(put(content, samples.head), samples);
      return [this.indexOf(samples), start];
    });
    const hasContexts = this.profile.traits.has('contexts');
    if (hasContexts) starts.sort(([a], [b]) => a - b);
    const offsets = put(new ByteWriter(), starts.length);
    for (const start of starts) put(offsets, ...start);
    return [
      { type: SectionType.Offsets, content: offsets, flags: hasContexts ? OffsetsFlag.Ordered : 0 },
      { type: SectionType.Functions, content },
    ];
  }

  symbols(): Section {
    const content = new ByteWriter();
    for (const name of [...this.profile.symbols].sort(compareBytes)) content.cString(name);
    return { type: SectionType.Symbols, content };
  }

  metadata(all: readonly FunctionSamples[]): Section {
    const { traits } = this.profile;
    const flags =
      (traits.has('probes') ? MetadataFlag.Probes : 0) |
      (traits.has('contexts') || traits.has('pre-inlined') ? MetadataFlag.Attributes : 0);
    const content = new ByteWriter();
    const write = (samples: FunctionSamples): void => {
      put(content, this.indexOf(samples));
      if (flags & MetadataFlag.Probes) put(content, samples.checksum);
      if (flags & MetadataFlag.Attributes) put(content, samples.attributes);
      if (!traits.has('contexts')) writeInlined(content, samples, write);
    };
    if (flags !== 0) all.forEach(write);
    return { type: SectionType.Metadata, content, flags };
  }

  private writeBody(writer: ByteWriter, samples: FunctionSamples): void {
    put(writer, this.indexOf(samples), samples.total, samples.lines.size);
    for (const line of samples.sortedLines()) {
      put(writer, line.offset, line.discriminator, line.samples, line.targets.size);
      for (const [name, count] of sortedTargets(line)) put(writer, this.names.get(name)!, count);
    }
    writeInlined(writer, samples, (callee) => this.writeBody(writer, callee));
  }

  private indexOf(samples: FunctionSamples): number {
    return this.contexts.get(samples) ?? this.names.get(samples.name)!;
  }
}

function writeInlined(
  writer: ByteWriter,
  samples: FunctionSamples,
  writeCallee: (callee: FunctionSamples) => void,
): void {
  put(writer, samples.inlined.size);
  for (const { offset, discriminator, callee } of samples.sortedInlined()) {
    put(writer, offset, discriminator);
    writeCallee(callee);
  }
}
