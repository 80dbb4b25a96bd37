import {
  asByteString,
  decodeText,
  InputError,
  MAX_INLINE_DEPTH,
  readLines,
  toText,
  trimTrailingBlanks,
} from '../../bytes';
import type { ByteSink, ByteSource, ByteString } from '../../bytes';
import {
  ContextAttribute,
  type ContextFrame,
  contextOf,
  emptySampleProfile,
  functionIn,
  type FunctionSamples,
  hottestFirst,
  type LineLocation,
  locationText,
  MAX_SAMPLE_COUNT,
  type SampleProfile,
  saturated,
  sortedTargets,
} from './profile';

const HEADER = /^([^ ].*):(\d+):(\d+)$/s;
const LOCATED = /^(\d+)(?:\.(\d+))?: +(.+)$/s;
const NAMED_COUNT = /^(.+):(\d+)$/s;
const MAX_LINE_OFFSET = 0xffff;
const MAX_DISCRIMINATOR = 0xffffffff;
const MAX_QUOTE_LENGTH = 60;

export function isTextSampleProfile(head: Buffer): boolean {
  const first = decodeText(head)
    .split(/[\r\n]/)
    .map(trimTrailingBlanks)
    .find(isSignificant);
  return first !== undefined && HEADER.test(first);
}

export function readTextSampleProfile(source: ByteSource): SampleProfile {
  return new TextReader(source).read();
}

/** With `marksFlat`, functions without inlined calls are marked `!Flat`, as in the binary format's split layout. */
export function writeTextSampleProfile(sink: ByteSink, profile: SampleProfile, marksFlat: boolean): void {
  for (const samples of hottestFirst(profile)) {
    const title = profile.traits.has('contexts') ? `[${contextOf(samples)}]` : samples.name;
    const body = bodyText(samples, ' ', profile.traits.has('probes'));
    const mark = marksFlat && samples.inlined.size === 0 ? ' !Flat\n' : '';
    sink.write(Buffer.from(`${title}:${samples.total}:${samples.head}\n${body}${mark}`, 'latin1'));
  }
}

function bodyText(samples: FunctionSamples, indent: string, hasProbes: boolean): string {
  let text = '';
  for (const line of samples.sortedLines()) {
    const targets = sortedTargets(line).map(([name, count]) => ` ${name}:${count}`);
    text += `${indent}${locationText(line)}: ${line.samples}${targets.join('')}\n`;
  }
  for (const { callee, ...at } of samples.sortedInlined()) {
    text += `${indent}${locationText(at)}: ${callee.name}:${callee.total}\n${bodyText(callee, `${indent} `, hasProbes)}`;
  }
  if (hasProbes) text += `${indent}!CFGChecksum: ${samples.checksum}\n`;
  if (samples.attributes !== 0) text += `${indent}!Attributes: ${samples.attributes}\n`;
  return text;
}

class TextReader {
  private readonly profile = emptySampleProfile();
  /** The function being read, and the inlined calls that are open within it. */
  private stack: FunctionSamples[] = [];
  private lineNumber = 0;
  private line: ByteString = '';

  constructor(private readonly source: ByteSource) {}

  read(): SampleProfile {
    for (const line of readLines(this.source)) {
      this.lineNumber++;
      this.line = trimTrailingBlanks(line);
      if (!isSignificant(this.line)) continue;
      const depth = this.line.search(/[^ ]/);
      if (depth === 0) this.readHeader();
      else this.readIndented(depth, this.line.slice(depth));
    }
    return this.profile;
  }

  private readHeader(): void {
    const [, title, total, head] = HEADER.exec(this.line)?.map(asByteString) ?? this.fail("'NAME:TOTAL:HEAD'");
    const { traits, functions } = this.profile;
    const hasContext = title.startsWith('[') && title.endsWith(']');
    if (functions.size > 0 && hasContext !== traits.has('contexts'))
      this.fail('a calling context on every function or on none');
    if (hasContext) traits.add('contexts');
    const frames = hasContext ? title.slice(1, -1).split(' @ ') : [title];
    if (frames.length > MAX_INLINE_DEPTH) this.fail(`a calling context of at most ${MAX_INLINE_DEPTH} frames`);
    const callers = frames.slice(0, -1).map((frame) => this.caller(frame));
    const samples = functionIn(this.profile, frames[frames.length - 1], callers);
    samples.total = saturated(samples.total + this.count(total));
    samples.head = saturated(samples.head + this.count(head));
    this.stack = [samples];
  }

  private readIndented(depth: number, text: ByteString): void {
    this.stack.length = Math.min(this.stack.length, depth);
    const owner = this.stack.at(-1) ?? this.fail("'NAME:TOTAL:HEAD'");
    if (text.startsWith('!')) return this.readMetadata(owner, text);
    const [, offset, discriminator, rest] = LOCATED.exec(text) ?? this.fail("'OFFSET[.DISCRIMINATOR]: ...'");
    const at = this.location(offset, discriminator);
    const [, samples, targets = ''] = /^(\d+)(?: +(.*))?$/s.exec(rest)?.map(asByteString) ?? [];
    if (samples !== undefined) {
      owner.addSamples(at, this.count(samples));
      return this.readTargets(owner, at, targets);
    }
    if (rest.startsWith('vtables ')) this.fail('samples, since vtable counts are not implemented');
    const [, name, total] = NAMED_COUNT.exec(rest) ?? this.fail("a count or 'CALLEE:TOTAL'");
    const callee = owner.callee(at, asByteString(name));
    callee.total = saturated(callee.total + this.count(total));
    if (this.stack.push(callee) > MAX_INLINE_DEPTH) this.fail(`inlining at most ${MAX_INLINE_DEPTH} deep`);
  }

  /** An unmangled name may contain spaces and colons, so only `:COUNT` ends a name. */
  private readTargets(owner: FunctionSamples, at: LineLocation, text: ByteString): void {
    let words: string[] = [];
    for (const word of text.split(/ +/).filter((word) => word !== '')) {
      const [, last, count] = NAMED_COUNT.exec(word) ?? [];
      words.push(last ?? word);
      if (count === undefined) continue;
      owner.addTarget(at, asByteString(words.join(' ')), this.count(count));
      words = [];
    }
    if (words.length > 0) this.fail("'TARGET:COUNT'");
  }

  private readMetadata(owner: FunctionSamples, text: ByteString): void {
    if (text === '!Flat') return;
    const [, key, value] =
      /^!(CFGChecksum|Attributes): *(\d+)$/.exec(text) ?? this.fail('!CFGChecksum, !Attributes or !Flat');
    if (key === 'CFGChecksum') {
      owner.checksum = this.count(value);
      this.profile.traits.add('probes');
    } else {
      owner.attributes = Number(BigInt.asUintN(32, this.count(value)));
      if (owner.attributes & ContextAttribute.ShouldBeInlined) this.profile.traits.add('pre-inlined');
    }
  }

  private caller(frame: ByteString): ContextFrame {
    const [, name = frame, offset = '0', discriminator = '0'] =
      /^(.*):(-?\d{1,10})(?:\.(\d{1,10}))?$/s.exec(frame) ?? [];
    return { name: asByteString(name), offset: Number(offset) >>> 0, discriminator: Number(discriminator) >>> 0 };
  }

  private location(offset: string, discriminator = '0'): LineLocation {
    if (Number(offset) > MAX_LINE_OFFSET || Number(discriminator) > MAX_DISCRIMINATOR)
      this.fail('a smaller offset or discriminator');
    return { offset: Number(offset), discriminator: Number(discriminator) };
  }

  private count(digits: string): bigint {
    return BigInt(digits) <= MAX_SAMPLE_COUNT ? BigInt(digits) : this.fail('a number of at most 64 bits');
  }

  private fail(expected: string): never {
    const found = toText(this.line).trim().slice(0, MAX_QUOTE_LENGTH);
    throw new InputError(
      { file: this.source.name },
      `line ${this.lineNumber}: expected ${expected}, but found '${found}'`,
    );
  }
}

function isSignificant(line: ByteString): boolean {
  return line !== '' && !/^ *#/.test(line);
}
