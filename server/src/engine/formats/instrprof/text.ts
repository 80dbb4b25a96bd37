import { asByteString, decodeText, InputError, readLines, toText, trimBlanks } from '../../bytes';
import type { ByteSource, ByteString } from '../../bytes';
import { countOf } from '../count';
import { hashOfName, nameReference, wordsOf } from './function-keys';
import { type InstrProfile, Variant } from './profile';
import { NO_TRACES, type TemporalTrace, type TraceSample } from './record';
import { TableBuilder } from './table-builder';
import { emptyValueProfile, UNKNOWN_TARGET, ValueKind, type ValueProfile, type ValueSite } from './values';

const HEADER_VARIANTS = new Map<string, number>([
  [':fe', 0],
  [':ir', Variant.IrLevel],
  [':csir', Variant.IrLevel | Variant.ContextSensitive],
  [':entry_first', Variant.EntryFirst],
  [':not_entry_first', 0],
  [':instrument_loop_entries', Variant.LoopEntries],
  [':single_byte_coverage', Variant.SingleByteCounters],
  [':temporal_prof_traces', Variant.Temporal],
]);
const NUMBER = /^(\d+|0x[\da-f]+)$/i;
/** A function's name may start with a dollar sign too, as Swift's do, but not with a digit after it. */
const BITMAP_SIZE = /^\$\s*\d/;
const MAX_QUOTE_LENGTH = 40;

/** Whether the first lines are a header, or a name with a number under it. */
export function isTextProfile(head: Buffer): boolean {
  const [first, second = ''] = decodeText(head)
    .split(/[\r\n]/)
    .map(trimBlanks)
    .filter(isSignificant);
  return first !== undefined && (HEADER_VARIANTS.has(first.toLowerCase()) || NUMBER.test(second));
}

/** Reads what `llvm-profdata merge --text` writes. */
export function readTextProfile(source: ByteSource): InstrProfile {
  const lines = new Lines(source);
  let variant = 0;
  let traces = NO_TRACES;
  while (lines.peek()?.startsWith(':')) {
    const bits = HEADER_VARIANTS.get(lines.next('a header').toLowerCase());
    if (bits === undefined) throw lines.unexpected('a known header');
    variant |= bits;
    if (bits === Variant.Temporal) traces = readTraces(lines);
  }
  const builder = new TableBuilder();
  const names: ByteString[] = [];
  const values = new Map<number, ValueProfile>();
  const vtableNames = new Set<ByteString>();
  while (lines.peek() !== undefined) {
    const row = names.push(lines.next('a function name')) - 1;
    readFunction(names[row], lines, builder);
    if (NUMBER.test(lines.peek() ?? '')) values.set(row, readValues(lines, vtableNames));
  }
  return {
    file: source.name,
    form: 'text',
    version: undefined,
    variant,
    buildIds: [],
    ...builder.finish(),
    readNames: () => names,
    readExtras: () => ({ values, vtableNames: [...vtableNames], traces }),
  };
}

function readFunction(name: ByteString, lines: Lines, builder: TableBuilder): void {
  builder.startFunction(...nameReference(Buffer.from(name, 'latin1')), ...wordsOf(lines.number('a function hash')));
  const counters = lines.number('the number of counters');
  if (counters === 0n) throw lines.unexpected('at least one counter');
  for (let i = 0; i < counters; i++) builder.addCounter(...wordsOf(lines.number('a counter value')));

  const bitmapBytes = BITMAP_SIZE.test(lines.peek() ?? '') ? Number(lines.next('a bitmap size').slice(1)) : 0;
  if (!Number.isInteger(bitmapBytes)) throw lines.unexpected('the number of bitmap bytes');
  for (let i = 0; i < bitmapBytes; i++) builder.addBitmapByte(Number(lines.number('a bitmap byte')));
}

function readValues(lines: Lines, vtableNames: Set<ByteString>): ValueProfile {
  const profile = emptyValueProfile();
  for (let kinds = lines.number('the number of value kinds'); kinds > 0; kinds--) {
    const kind = Number(lines.number('a value kind'));
    if (kind >= profile.length) throw lines.unexpected('a known value kind');
    for (let sites = lines.number('the number of value sites'); sites > 0; sites--) {
      const site: ValueSite = [];
      for (let values = lines.number('the number of values'); values > 0; values--) {
        const [, text, count] = /^(.+):(\d+)$/s.exec(lines.next('a value'))?.map(asByteString) ?? [];
        const isSize = kind === ValueKind.MemorySize;
        if (!isUnsigned64(count ?? '') || (isSize && !isUnsigned64(text)))
          throw lines.unexpected('a value and its count');
        if (kind === ValueKind.Vtable && text !== UNKNOWN_TARGET) vtableNames.add(text);
        const value = isSize ? BigInt(text) : text === UNKNOWN_TARGET ? 0n : hashOfName(text);
        site.push({ value, count: countOf(BigInt(count)), name: isSize || value === 0n ? undefined : text });
      }
      profile[kind].push(site);
    }
  }
  return profile;
}

function readTraces(lines: Lines): TraceSample {
  const count = lines.number('the number of traces');
  const seen = Number(lines.number('the size of the trace stream'));
  const kept: TemporalTrace[] = [];
  while (kept.length < count) {
    const weight = lines.number("a trace's weight");
    const names = lines.next("a trace's functions").split(',').map(trimBlanks);
    kept.push({ weight, functions: names.filter((name) => name !== '').map(hashOfName) });
  }
  return { seen, kept };
}

function isUnsigned64(text: string): boolean {
  return NUMBER.test(text) && BigInt(text) < 2n ** 64n;
}

/** Reads the lines that are neither blank nor comments. */
class Lines {
  private readonly lines: ByteString[];
  private read = 0;

  constructor(private readonly source: ByteSource) {
    this.lines = readLines(source).map(trimBlanks);
  }

  peek(): ByteString | undefined {
    while (this.read < this.lines.length && !isSignificant(this.lines[this.read])) this.read++;
    return this.lines[this.read];
  }

  next(expected: string): ByteString {
    if (this.peek() !== undefined) return this.lines[this.read++];
    throw new InputError({ file: this.source.name }, `truncated: the text profile ends where ${expected} should be`);
  }

  number(expected: string): bigint {
    const line = this.next(expected);
    if (!isUnsigned64(line)) throw this.unexpected(expected);
    return BigInt(line);
  }

  /** Returns an error about the line just read. */
  unexpected(expected: string): InputError {
    const found = toText(this.lines[this.read - 1]).slice(0, MAX_QUOTE_LENGTH);
    return new InputError({ file: this.source.name }, `line ${this.read}: expected ${expected}, but found '${found}'`);
  }
}

function isSignificant(line: ByteString): boolean {
  return line !== '' && !line.startsWith('#');
}
