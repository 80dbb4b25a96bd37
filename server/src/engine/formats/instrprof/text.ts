import { type ByteString, toText } from '../../bytes/byte-string';
import { InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { decodeText, readLines } from '../../bytes/text';
import { nameReference } from './function-keys';
import { type InstrProfile, Variant } from './profile';
import { TableBuilder } from './table-builder';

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
const LONGEST_QUOTE = 40;

/** Whether the first lines are a header, or a name with a number under it. */
export function isTextProfile(head: Buffer): boolean {
  const [first, second = ''] = decodeText(head)
    .split(/[\r\n]/)
    .map(trim)
    .filter(isSignificant);
  return first !== undefined && (HEADER_VARIANTS.has(first.toLowerCase()) || NUMBER.test(second));
}

/** Reads what `llvm-profdata merge --text` writes. */
export function readTextProfile(source: ByteSource): InstrProfile {
  const lines = new Lines(source);
  let variant = 0;
  while (lines.peek()?.startsWith(':')) {
    const bits = HEADER_VARIANTS.get(lines.next('a header').toLowerCase());
    if (bits === undefined) throw lines.unexpected('a known header');
    variant |= bits;
    if (bits === Variant.Temporal) skipTemporalTraces(lines);
  }
  const builder = new TableBuilder();
  while (lines.peek() !== undefined) readFunction(lines, builder);
  return { file: source.name, form: 'text', version: undefined, variant, buildIds: [], ...builder.finish() };
}

function readFunction(lines: Lines, builder: TableBuilder): void {
  const name = Buffer.from(lines.next('a function name'), 'latin1');
  builder.startFunction(...nameReference(name), ...halves(lines.number('a function hash')));
  const counters = lines.number('the number of counters');
  if (counters === 0n) throw lines.unexpected('at least one counter');
  for (let i = 0; i < counters; i++) builder.addCounter(...halves(lines.number('a counter value')));

  const bitmapBytes = lines.peek()?.match(/^\$\d+$/) ? Number(lines.next('a bitmap size').slice(1)) : 0;
  for (let i = 0; i < bitmapBytes; i++) builder.addBitmapByte(Number(lines.number('a bitmap byte')));
  if (NUMBER.test(lines.peek() ?? '')) skipValueProfiles(lines);
}

function skipValueProfiles(lines: Lines): void {
  for (let kinds = lines.number('the number of value kinds'); kinds > 0; kinds--) {
    lines.number('a value kind');
    for (let sites = lines.number('the number of value sites'); sites > 0; sites--) {
      for (let values = lines.number('the number of values'); values > 0; values--) {
        if (!/:\d+$/.test(lines.next('a value'))) throw lines.unexpected('a value and its count');
      }
    }
  }
}

function skipTemporalTraces(lines: Lines): void {
  const traces = lines.number('the number of traces');
  lines.number('the size of the trace stream');
  for (let i = 0; i < traces; i++) {
    lines.number("a trace's weight");
    lines.next("a trace's functions");
  }
}

/** The lines that are neither blank nor comments. */
class Lines {
  private readonly lines: ByteString[];
  private read = 0;

  constructor(private readonly source: ByteSource) {
    this.lines = readLines(source).map(trim);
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
    if (!NUMBER.test(line) || BigInt(line) >= 2n ** 64n) throw this.unexpected(expected);
    return BigInt(line);
  }

  /** An error about the line just read. */
  unexpected(expected: string): InputError {
    const found = toText(this.lines[this.read - 1]).slice(0, LONGEST_QUOTE);
    return new InputError({ file: this.source.name }, `line ${this.read}: expected ${expected}, but found '${found}'`);
  }
}

/** `String.trim` would also take the byte 0xA0, which ends many UTF-8 characters. */
function trim(line: ByteString): ByteString {
  const isBlank = (at: number): boolean => line[at] === ' ' || line[at] === '\t';
  let start = 0;
  let end = line.length;
  while (isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return line.slice(start, end);
}

function isSignificant(line: ByteString): boolean {
  return line !== '' && !line.startsWith('#');
}

function halves(value: bigint): [low: number, high: number] {
  return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}
