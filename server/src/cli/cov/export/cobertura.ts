import { version } from '../../../../../package.json';
import type { ByteString } from '../../../engine/bytes/byte-string';
import { type CoverageReport, reportedName, withoutFile } from '../../../engine/coverage/report';
import { SourceCoverage, type SourceLine } from '../../../engine/coverage/source-coverage';
import { Tally } from '../../../engine/coverage/summary';
import { readableName } from '../../../engine/demangle/demangle';
import type { Output } from '../../core/output';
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

/** A package for each folder and a class for each file. The figures are the editor's, so rates agree with the lines. */
export function printCobertura(
  out: Output,
  report: CoverageReport,
  files: readonly ByteString[],
  style: CoberturaStyle,
): void {
  const rootLength = commonFolderLength(files.length === 1 ? [files[0], files[0]] : files);
  const packages = new Map<ByteString, { totals: Totals; classes: string[] }>();
  const all = new Totals();
  for (const file of files) {
    const name = file.slice(rootLength).replaceAll('\\', '/');
    const folder = name.slice(0, Math.max(0, name.lastIndexOf('/'))).replaceAll('/', '.') || '.';
    const { totals, text } = describeClass(
      new SourceCoverage(report.functionsTouching(file), new Set([file])),
      name,
      style,
    );
    const entry = packages.get(folder) ?? { totals: new Totals(), classes: [] };
    packages.set(folder, entry);
    entry.totals.add(totals);
    entry.classes.push(text);
    all.add(totals);
  }

  const counts = `lines-covered="${all.lines.covered}" lines-valid="${all.lines.total}" branches-covered="${all.branches.covered}" branches-valid="${all.branches.total}"`;
  const root = (files[0] ?? '').slice(0, rootLength).replace(/(?<=.)[\\/]$/, '') || '.';
  out.text(
    `<?xml version="1.0" encoding="UTF-8"?>\n<coverage ${all.rates} ${counts} version="binlens ${version}" timestamp="${Math.floor(Date.now() / 1000)}">\n`,
  );
  out.text(`  <sources>\n    <source>${escapeBytes(root)}</source>\n  </sources>\n  <packages>\n`);
  for (const [folder, { totals, classes }] of packages) {
    out.text(`    <package name="${escapeBytes(folder)}" ${totals.rates}>\n      <classes>\n`);
    for (const text of classes) out.text(text);
    out.text('      </classes>\n    </package>\n');
  }
  out.text('  </packages>\n</coverage>\n');
}

function describeClass(
  coverage: SourceCoverage,
  name: ByteString,
  style: CoberturaStyle,
): { totals: Totals; text: string } {
  const outcomes = new Map<number, Tally>();
  for (const { chain, trueCount, falseCount } of style.branches ? coverage.branches : []) {
    const tally = outcomes.get(chain[0].startLine) ?? new Tally();
    outcomes.set(chain[0].startLine, tally);
    for (const count of [trueCount, falseCount]) if (count !== undefined) tally.count(count > 0);
  }
  const methods = (style.functions ? coverage.functions : []).map(({ extent, instantiations }) => {
    const { totals, text } = describeLines(coverage.linesWithin(extent), outcomes, ' '.repeat(14));
    const readable = escapeText(readableName(withoutFile(reportedName(instantiations[0]))));
    return `            <method name="${readable}" signature="" ${totals.rates}>\n${text}            </method>\n`;
  });
  const { totals, text } = describeLines(coverage.codeLines, outcomes, ' '.repeat(10));
  const opening = `        <class name="${escapeBytes(name)}" filename="${escapeBytes(name)}" ${totals.rates}>\n`;
  return {
    totals,
    text: `${opening}          <methods>\n${methods.join('')}          </methods>\n${text}        </class>\n`,
  };
}

function describeLines(
  lines: readonly SourceLine[],
  outcomes: ReadonlyMap<number, Tally>,
  indent: string,
): { totals: Totals; text: string } {
  const totals = new Totals();
  let text = '';
  for (const { line, count } of lines) {
    const tally = outcomes.get(line);
    totals.lines.count(count > 0);
    if (tally) totals.branches.add(tally);
    const conditions =
      tally &&
      ` condition-coverage="${Math.floor((100 * tally.covered) / tally.total)}% (${tally.covered}/${tally.total})"`;
    text += `${indent}  <line number="${line}" hits="${count}" branch="${tally !== undefined}"${conditions ?? ''}/>\n`;
  }
  return { totals, text: `${indent}<lines>\n${text}${indent}</lines>\n` };
}
