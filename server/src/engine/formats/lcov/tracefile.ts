import {
  asByteString,
  decodeText,
  InputError,
  MAX_LINE_NUMBER,
  readText,
  toText,
  trimTrailingBlanks,
} from '../../bytes';
import type { ByteSource, ByteString } from '../../bytes';
import { append, getOrCreate } from '../../collections/maps';
import { addCounts, type Count } from '../count';
import { emptyFileLines, type FileLines, type LineCoverageSource } from '../file-lines';

const SNIFFED_BYTES = 4096;
const MAX_QUOTE_LENGTH = 60;

export function isTracefile(source: ByteSource): boolean {
  return /^(\s*(#.*|TN:.*)[\r\n])*\s*SF:/.test(decodeText(source.head(SNIFFED_BYTES)));
}

/** An lcov tracefile, as from lcov, grcov, gcovr or `llvm-cov export`. Opening indexes and validates the records. */
export class Tracefile implements LineCoverageSource {
  readonly compilationFolder = undefined;
  private readonly text: ByteString;
  /** A source has a record for each test. */
  private readonly records = new Map<ByteString, [start: number, end: number][]>();

  constructor(private readonly source: ByteSource) {
    if (!isTracefile(source))
      throw new InputError({ file: source.name }, source.size === 0 ? 'the file is empty' : 'not an lcov tracefile');
    this.text = readText(source);
    let open: { path: ByteString; start: number } | undefined;
    for (const { 0: line, 1: path, index } of this.text.matchAll(/^[ \t]*(?:SF:(.*)|end_of_record)/gm)) {
      if (open && path !== undefined)
        throw this.errorAt(index, `the record of ${toText(open.path)} has no end_of_record`);
      if (open) append(this.records, open.path, [open.start, index]);
      const start = index + line.length;
      open = path === undefined ? undefined : { path: trimTrailingBlanks(asByteString(path)), start };
    }
    if (open)
      throw new InputError({ file: source.name }, `truncated: the record of ${toText(open.path)} has no end_of_record`);
    const wrong = MALFORMED.exec(this.text);
    if (!wrong) return;
    const quoted = toText(asByteString(wrong[0].slice(0, MAX_QUOTE_LENGTH)));
    throw this.errorAt(wrong.index, `'${quoted}' is not a valid entry`);
  }

  sourcePaths(): readonly ByteString[] {
    return [...this.records.keys()];
  }

  linesOf(path: ByteString): FileLines {
    const file = emptyFileLines();
    const branchSlots = new Map<string, number>();
    for (const [start, end] of this.records.get(path) ?? [])
      new RecordReader(file, branchSlots).read(this.text.slice(start, end));
    for (const line of file.branches.keys()) if (!file.lines.has(line)) file.branches.delete(line);
    return file;
  }

  private errorAt(index: number, reason: string): InputError {
    const line = (this.text.slice(0, index).match(/\r\n?|\n/g)?.length ?? 0) + 1;
    return new InputError({ file: this.source.name }, `line ${line}: ${reason}`);
  }
}

/** Some writers print a count as a float, and racing threads can make gcov's counts negative. */
const COUNT = String.raw`-?\d+(?:\.\d+)?(?:[eE]\+?\d{1,2})?`;
const FORMS = {
  DA: String.raw`(\d+),(${COUNT})(?:,.*)?`,
  BRDA: String.raw`(\d+),(.*),(${COUNT}|-)`,
  FN: String.raw`(\d+),(?:(\d+),)?(.+)`,
  FNDA: String.raw`(${COUNT}),(.+)`,
  FNL: String.raw`(\d+),(\d+)(?:,(\d+))?`,
  FNA: String.raw`(\d+),(${COUNT}),(.+)`,
};
const MALFORMED = new RegExp(
  Object.entries(FORMS)
    .map(([key, form]) => String.raw`^[ \t]*${key}:(?!${form}[ \t]*$).*`)
    .join('|'),
  'm',
);
const PATTERNS = new Map(Object.entries(FORMS).map(([key, form]) => [key, new RegExp(`^${form}$`)]));

type FunctionPlace = [start: string, end: string | undefined];

/** Adds one record to a file's lines. Totals such as `LF` are ignored, since they follow from the rest. */
class RecordReader {
  /** lcov 2.2 gives a function's place an index, and lists its names under that. */
  private readonly places = new Map<string, FunctionPlace>();

  constructor(
    private readonly file: FileLines,
    private readonly branchSlots: Map<string, number>,
  ) {}

  read(record: ByteString): void {
    for (const [, key, rest] of record.matchAll(/^[ \t]*([A-Z]+):(.*)/gm)) {
      const [, a, b, c] = PATTERNS.get(key)?.exec(trimTrailingBlanks(asByteString(rest))) ?? [];
      if (a === undefined) continue;
      if (key === 'DA') this.addLine(Number(a), b);
      else if (key === 'BRDA') this.addBranch(Number(a), b, c);
      else if (key === 'FN') this.addFunction(asByteString(c), [a, b], '0');
      else if (key === 'FNDA') this.addFunction(asByteString(b), undefined, a);
      else if (key === 'FNL') this.places.set(a, [b, c]);
      else this.addFunction(asByteString(c), this.places.get(a), b);
    }
  }

  private addLine(line: number, count: string): void {
    if (isLine(line)) this.file.lines.set(line, addCounts(this.file.lines.get(line) ?? 0, parseCount(count)));
  }

  /** Branches that only an exception takes have a block that starts with `e`. No test is expected to cover them. */
  private addBranch(line: number, identity: string, count: string): void {
    if (!isLine(line) || identity.startsWith('e')) return;
    const counts = getOrCreate(this.file.branches, line, () => []);
    const slot = getOrCreate(this.branchSlots, `${line},${identity}`, () => counts.length);
    counts[slot] = addCounts(counts[slot] ?? 0, count === '-' ? 0 : parseCount(count));
  }

  private addFunction(name: ByteString, place: FunctionPlace | undefined, count: string): void {
    const known = this.file.functions.get(name);
    const lines = place ? { startLine: Number(place[0]), endLine: place[1] ? Number(place[1]) : undefined } : known;
    if (!lines || !isLine(lines.startLine) || (lines.endLine ?? 0) > MAX_LINE_NUMBER) return;
    this.file.functions.set(name, { ...lines, count: addCounts(known?.count ?? 0, parseCount(count)) });
  }
}

function isLine(line: number): boolean {
  return line >= 1 && line <= MAX_LINE_NUMBER;
}

/** Clamps a negative count to 0, even if its writer printed it as an unsigned number. */
function parseCount(text: string): Count {
  const value = Number(text);
  if (value < 0 || value >= 2 ** 63) return 0;
  return value <= Number.MAX_SAFE_INTEGER ? Math.round(value) : BigInt(/^\d+$/.test(text) ? text : value);
}
