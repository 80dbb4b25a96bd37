import { asByteString, attempt, Cursor, InputError, MAX_INLINE_DEPTH } from '../../bytes';
import type { ByteSource, ByteString } from '../../bytes';
import { inflateExactly } from '../../compression/zlib';
import {
  BinaryFormat,
  CommonFlag,
  MAGIC,
  MetadataFlag,
  NamesFlag,
  SECTION_ENTRY_SIZE,
  SectionType,
  SUMMARY_TRAITS,
  SummaryFlag,
  VERSION,
} from './constants';
import {
  type ContextFrame,
  contextOf,
  emptySampleProfile,
  functionIn,
  FunctionSamples,
  type LineLocation,
  type SampleProfile,
  saturated,
  type SectionHeader,
} from './profile';

type Context = Pick<FunctionSamples, 'name' | 'callers'>;

const SUMMARY_FIELDS = 5;
const PERCENTILE_FIELDS = 3;

export function isBinarySampleProfile(head: Buffer): boolean {
  const magic = attempt(() => new Cursor(head, { file: '' }).bigUleb());
  return typeof magic === 'bigint' && magic >> 8n === MAGIC >> 8n;
}

/** Reads the plain, the compact and the extensible binary form. */
export function readBinarySampleProfile(source: ByteSource): SampleProfile {
  const cursor = Cursor.over(source, 0, source.size, 'sample profile');
  const form = Number(cursor.bigUleb() - MAGIC);
  const version = cursor.uleb();
  if (version !== VERSION)
    throw new InputError(
      { file: source.name },
      `unknown sample profile version ${version}; binlens reads version ${VERSION}`,
    );
  if (form === BinaryFormat.Extensible) return new BinaryReader().readSections(cursor);
  if (form === BinaryFormat.Plain || form === BinaryFormat.Compact)
    return new BinaryReader().readPlain(cursor, form === BinaryFormat.Compact);
  throw new InputError({ file: source.name }, `unknown form ${form} of sample profile`);
}

class BinaryReader {
  private readonly profile = emptySampleProfile();
  private names: ByteString[] = [];
  private contexts: Context[] = [];

  readPlain(cursor: Cursor, isCompact: boolean): SampleProfile {
    // The summary is skipped, because it can be computed from the samples.
    for (let i = 0; i < SUMMARY_FIELDS; i++) cursor.bigUleb();
    for (let left = cursor.uleb() * PERCENTILE_FIELDS; left > 0; left--) cursor.bigUleb();
    this.readNames(cursor, isCompact ? NamesFlag.Hashed : 0);
    const end = isCompact ? endOfCompactFunctions(cursor) : cursor.bytes.length;
    this.readFunctions(cursor.sub(end - cursor.position));
    return this.profile;
  }

  readSections(cursor: Cursor): SampleProfile {
    const entries = Array.from({ length: cursor.checkCount(cursor.size64(), SECTION_ENTRY_SIZE, 'sections') }, () => ({
      type: cursor.size64(),
      commonFlags: cursor.u32(),
      flags: cursor.u32(),
      offset: cursor.size64(),
      size: cursor.size64(),
    }));
    let unread = cursor.remaining;
    for (const entry of entries) {
      if (entry.size === 0) continue;
      const section = cursor.seek(entry.offset).sub(entry.size, `section of type ${entry.type}`);
      if ((unread -= entry.size) < 0) throw section.error('sections overlap');
      this.readSection(entry, entry.commonFlags & CommonFlag.Compressed ? inflated(section) : section);
    }
    return { ...this.profile, sections: { fileSize: cursor.bytes.length, entries } };
  }

  /** The format lets a reader pass over the sections that it does not know. */
  private readSection({ type, flags }: SectionHeader, cursor: Cursor): void {
    const { traits, symbols, functions } = this.profile;
    switch (type) {
      case SectionType.Summary:
        if (flags & SummaryFlag.Vtables) throw cursor.error('vtable counts in sample profiles are not implemented');
        for (const [trait, flag] of SUMMARY_TRAITS) if (flags & flag) traits.add(trait);
        break;
      case SectionType.Names:
        return this.readNames(cursor, flags);
      case SectionType.Contexts:
        this.contexts = list(cursor, 'contexts', () => this.readFrames(cursor));
        break;
      case SectionType.Functions:
        return this.readFunctions(cursor);
      case SectionType.Symbols:
        while (!cursor.atEnd) symbols.add(cursor.cString());
        break;
      case SectionType.Metadata:
        if (flags & MetadataFlag.Probes) traits.add('probes');
        while (!cursor.atEnd) {
          const context = this.context(cursor);
          this.readMetadata(cursor, functions.get(contextOf(context)) ?? new FunctionSamples(context.name), flags, 0);
        }
    }
  }

  private readNames(cursor: Cursor, flags: number): void {
    if (flags & NamesFlag.Hashed) this.profile.traits.add('hashed');
    this.names = list(cursor, 'names', () => {
      if (flags & NamesFlag.FixedLength) return asByteString(String(cursor.u64()));
      return flags & NamesFlag.Hashed ? asByteString(String(cursor.bigUleb())) : cursor.cString();
    });
  }

  private readFrames(cursor: Cursor): Context {
    const callers: ContextFrame[] = list(cursor, 'frames', () => ({
      name: this.name(cursor),
      ...readLocation(cursor),
    }));
    if (callers.length > MAX_INLINE_DEPTH)
      throw cursor.error(`a calling context has more than ${MAX_INLINE_DEPTH} frames`);
    const leaf = callers.pop();
    if (!leaf) throw cursor.error('a calling context is empty');
    return { name: leaf.name, callers };
  }

  private readFunctions(cursor: Cursor): void {
    while (!cursor.atEnd) {
      const head = cursor.bigUleb();
      const { name, callers } = this.context(cursor);
      const samples = functionIn(this.profile, name, callers);
      samples.head = saturated(samples.head + head);
      this.readBody(cursor, samples, 0);
    }
  }

  private readBody(cursor: Cursor, samples: FunctionSamples, depth: number): void {
    checkDepth(cursor, depth);
    samples.total = saturated(samples.total + cursor.bigUleb());
    for (let lines = cursor.uleb(); lines > 0; lines--) {
      const at = readLocation(cursor);
      samples.addSamples(at, cursor.bigUleb());
      for (let targets = cursor.uleb(); targets > 0; targets--)
        samples.addTarget(at, this.name(cursor), cursor.bigUleb());
    }
    for (let calls = cursor.uleb(); calls > 0; calls--) {
      this.readBody(cursor, samples.callee(readLocation(cursor), this.name(cursor)), depth + 1);
    }
  }

  private readMetadata(cursor: Cursor, samples: FunctionSamples, flags: number, depth: number): void {
    checkDepth(cursor, depth);
    if (flags & MetadataFlag.Probes) samples.checksum = cursor.bigUleb();
    if (flags & MetadataFlag.Attributes) samples.attributes = cursor.uleb() >>> 0;
    if (this.profile.traits.has('contexts')) return;
    for (let calls = cursor.uleb(); calls > 0; calls--) {
      this.readMetadata(cursor, samples.callee(readLocation(cursor), this.name(cursor)), flags, depth + 1);
    }
  }

  private context(cursor: Cursor): Context {
    return this.profile.traits.has('contexts')
      ? entryOf(this.contexts, cursor, cursor.uleb())
      : { name: this.name(cursor), callers: [] };
  }

  private name(cursor: Cursor): ByteString {
    return entryOf(this.names, cursor, cursor.uleb());
  }
}

export function entryOf<Entry>(table: readonly Entry[], cursor: Cursor, index: number): Entry {
  if (index >= table.length) throw cursor.error(`name ${index} lies outside the table of ${table.length}`);
  return table[index];
}

export function checkDepth(cursor: Cursor, depth: number): void {
  if (depth > MAX_INLINE_DEPTH) throw cursor.error(`calls are inlined more than ${MAX_INLINE_DEPTH} deep`);
}

/** Returns the offset of the index that follows the functions. The earliest compact files have no index or offset. */
function endOfCompactFunctions(cursor: Cursor): number {
  const start = cursor.position;
  const end = cursor.remaining >= 8 ? cursor.size64() : Infinity;
  return end <= cursor.bytes.length ? end : cursor.seek(start).bytes.length;
}

function list<Item>(cursor: Cursor, items: string, read: () => Item): Item[] {
  return Array.from({ length: cursor.checkCount(cursor.uleb(), 1, items) }, read);
}

function readLocation(cursor: Cursor): LineLocation {
  return { offset: cursor.uleb() >>> 0, discriminator: cursor.uleb() >>> 0 };
}

function inflated(cursor: Cursor): Cursor {
  const size = cursor.uleb();
  return new Cursor(inflateExactly(cursor.take(cursor.uleb()), size, cursor.place), { ...cursor.place, offset: 0 });
}
