import { version } from '../../../../../package.json';
import { asByteString, type ByteString } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import type { CoverageReport } from '../../../engine/coverage/llvm-report/report';
import { reportedName, withoutFilePrefix } from '../../../engine/coverage/counting/report-source';
import { SourceCoverage } from '../../../engine/coverage/editor/source-coverage';
import { Tally } from '../../../engine/coverage/counting/tally';
import { readableName } from '../../../engine/demangle/demangle';
import type { Count } from '../../../engine/formats/count';
import type { Output } from '../../core';
import { escapeBytes, escapeText } from '../markup';
import { commonFolderLength } from '../sources';

export interface CoberturaStyle {
  readonly functions: boolean;
  readonly branches: boolean;
}

class Totals {
  readonly lines = new Tally();
  readonly branches = new Tally();

  add({ lines, branches }: Totals): this {
    this.lines.add(lines);
    this.branches.add(branches);
    return this;
  }

  get rates(): string {
    const rate = ({ covered, total }: Tally): string => String(total === 0 ? 1 : Number((covered / total).toFixed(6)));
    return `line-rate="${rate(this.lines)}" branch-rate="${rate(this.branches)}" complexity="0"`;
  }
}

/** The lines of a class or method, as indexes from `start` up to `end`. */
interface LineRange {
  /** The name, already escaped for XML. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly totals: Totals;
}

/** A file's lines as columns. The XML gives rates before lines, so every file is measured before any is printed. */
interface LineColumns {
  readonly numbers: Int32Array;
  readonly counts: readonly Count[];
  /** The branch outcomes of each line, by line number. */
  readonly outcomes: ReadonlyMap<number, Tally>;
}

interface CoberturaClass {
  readonly lines: LineColumns;
  readonly whole: LineRange;
  readonly methods: readonly LineRange[];
}

/** Prints a package per folder and a class per file. It uses the editor's figures, so rates agree with the lines. */
export function printCobertura(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: CoberturaStyle,
): void {
  const rootLength = commonFolderLength(files.length === 1 ? [files[0], files[0]] : files);
  const packages = new Map<ByteString, { totals: Totals; classes: CoberturaClass[] }>();
  const all = new Totals();
  for (const file of files) {
    const name = asByteString(file.slice(rootLength).replaceAll('\\', '/'));
    const folder = asByteString(name.slice(0, Math.max(0, name.lastIndexOf('/'))).replaceAll('/', '.') || '.');
    const measured = measureClass(new SourceCoverage(report.functionsTouching(file), new Set([file])), name, style);
    const entry = getOrCreate(packages, folder, () => ({ totals: new Totals(), classes: [] }));
    entry.totals.add(measured.whole.totals);
    entry.classes.push(measured);
    all.add(measured.whole.totals);
  }

  const counts = `lines-covered="${all.lines.covered}" lines-valid="${all.lines.total}" branches-covered="${all.branches.covered}" branches-valid="${all.branches.total}"`;
  const root = (files[0] ?? '').slice(0, rootLength).replace(/(?<=.)[\\/]$/, '');
  out.text(
    `<?xml version="1.0" encoding="UTF-8"?>\n<coverage ${all.rates} ${counts} version="binlens ${version}" timestamp="${Math.floor(Date.now() / 1000)}">\n`,
  );
  out.text(`  <sources>\n    <source>${escapeBytes(root) || '.'}</source>\n  </sources>\n  <packages>\n`);
  for (const [folder, { totals, classes }] of packages) {
    out.text(`    <package name="${escapeBytes(folder)}" ${totals.rates}>\n      <classes>\n`);
    for (const each of classes) printClass(out, each);
    out.text('      </classes>\n    </package>\n');
  }
  out.text('  </packages>\n</coverage>\n');
}

function measureClass(coverage: SourceCoverage, name: ByteString, style: CoberturaStyle): CoberturaClass {
  const outcomes = new Map<number, Tally>();
  for (const { chain, trueCount, falseCount } of style.branches ? coverage.branches : []) {
    const tally = getOrCreate(outcomes, chain[0].startLine, () => new Tally());
    for (const count of [trueCount, falseCount]) if (count !== undefined) tally.count(count > 0);
  }
  const numbers = Int32Array.from(coverage.codeLines, ({ line }) => line);
  const lines = { numbers, counts: coverage.codeLines.map(({ count }) => count), outcomes };
  const methods = (style.functions ? coverage.functions : []).map((method) => {
    const readable = escapeText(readableName(withoutFilePrefix(reportedName(method.instantiations[0]))));
    return measureRange(readable, lines, ...coverage.rangeWithin(method.range));
  });
  return { lines, whole: measureRange(escapeBytes(name), lines, 0, numbers.length), methods };
}

function measureRange(name: string, { numbers, counts, outcomes }: LineColumns, start: number, end: number): LineRange {
  const totals = new Totals();
  for (let i = start; i < end; i++) {
    const tally = outcomes.get(numbers[i]);
    totals.lines.count(counts[i] > 0);
    if (tally) totals.branches.add(tally);
  }
  return { name, start, end, totals };
}

function printClass(out: Output, { lines, whole, methods }: CoberturaClass): void {
  out.text(
    `        <class name="${whole.name}" filename="${whole.name}" ${whole.totals.rates}>\n          <methods>\n`,
  );
  for (const method of methods) {
    out.text(`            <method name="${method.name}" signature="" ${method.totals.rates}>\n`);
    printLines(out, lines, method, ' '.repeat(14));
    out.print('            </method>\n');
  }
  out.print('          </methods>\n');
  printLines(out, lines, whole, ' '.repeat(10));
  out.print('        </class>\n');
}

function printLines(
  out: Output,
  { numbers, counts, outcomes }: LineColumns,
  { start, end }: LineRange,
  indent: string,
): void {
  out.print(indent).print('<lines>\n');
  for (let i = start; i < end; i++) {
    out.print(indent).print('  <line number="').decimal(numbers[i]).print('" hits="').decimal(counts[i]);
    const tally = outcomes.get(numbers[i]);
    out.print(tally ? `" branch="true" condition-coverage="${shareText(tally)}"/>\n` : '" branch="false"/>\n');
  }
  out.print(indent).print('</lines>\n');
}

function shareText({ covered, total }: Tally): string {
  return `${Math.floor((100 * covered) / total)}% (${covered}/${total})`;
}
