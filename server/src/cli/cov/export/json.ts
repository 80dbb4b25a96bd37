import { type ByteString, compareBytes, toByteString, toText } from '../../../engine/bytes';
import { type CountedFunction, isPossible, viewPath } from '../../../engine/coverage/counting/counted-function';
import { type Decision, reportedDecisionsOf } from '../../../engine/coverage/counting/mcdc';
import type { CoverageReport } from '../../../engine/coverage/llvm-report/report';
import { reportedName } from '../../../engine/coverage/counting/report-source';
import type { Segment } from '../../../engine/coverage/counting/segments';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import { isCovered, isMasked, type MaskedDecision } from '../../../engine/coverage/counting/masked-decisions';
import type { Tally } from '../../../engine/coverage/counting/tally';
import { buildSegments } from '../../../engine/coverage/counting/segment-builder';
import {
  branchesWithin,
  type CountedRegion,
  type CoverageView,
  fileView,
} from '../../../engine/coverage/llvm-report/view';
import type { Count } from '../../../engine/formats/count';
import { END_OF_LINE, KindMask, NO_REGION, RegionField } from '../../../engine/formats/covmap/regions';
import { Output } from '../../core';

export interface JsonStyle {
  /** If false, each file has only its summary. */
  readonly details: boolean;
  readonly functions: boolean;
  readonly expansions: boolean;
}

const FORMAT = '"type":"llvm.coverage.json.export","version":"3.1.0"';
/** Integers in LLVM's JSON are signed. */
const MAX_INTEGER = 2n ** 63n - 1n;
const MAX_COLUMN = 2 ** 32 - 1;
const [OPEN, COMMA, CLOSE] = Buffer.from('[,]');

/** Each path as a JSON string. Every function repeats its paths, so each is quoted only once. */
type QuotedPaths = Map<ByteString, Buffer>;

/** Streams LLVM's JSON export, one file and then one function at a time. Keys are sorted, as LLVM sorts them. */
export function printJson(out: Output, report: CoverageReport, files: readonly ByteString[], style: JsonStyle): void {
  const totals = new CoverageSummary();
  const quoted: QuotedPaths = new Map();
  out.print('{"data":[{"files":');
  const parts = { summary: true, conditions: true, spans: style.details };
  const fileTotals = report.totals(files.toSorted(compareBytes), parts);
  printList(out, fileTotals, ({ path, summaryBuilder: { summary }, spans }) => {
    totals.add(summary);
    out.print('{');
    if (style.details) printFileDetails(out, fileView(report, path, buildSegments(spans.inOrder())), style, quoted);
    else out.print(`"filename":${quote(path)}`);
    out.print(`,"summary":${summaryText(summary)}}`);
  });
  if (style.functions) {
    out.print(',"functions":');
    printList(out, report.functions(), (counted) => printFunction(out, counted, quoted));
  }
  out.print(`,"totals":${summaryText(totals)}}],${FORMAT}}`);
}

function printFileDetails(out: Output, view: CoverageView, style: JsonStyle, quoted: QuotedPaths): void {
  out.print('"branches":');
  printList(out, view.branches, ({ counted, index }) => printRegion(out, counted, index));
  if (style.expansions) printExpansions(out.print(',"expansions":'), view.expansions, quoted);
  out.print(`,"filename":${quote(view.path)},"mcdc_records":${listText(view.decisions, decisionText)},"segments":`);
  printList(out, view.segments.all(), (segment) => printSegment(out, segment));
}

function printExpansions(out: Output, expansions: readonly CountedRegion[], quoted: QuotedPaths): void {
  // Each expansion repeats its whole function's files and regions, which is most of the export.
  const recorder = new Recorder();
  let shared: { counted: CountedFunction; files: Buffer; regions: Buffer } | undefined;
  printList(out, expansions, (expansion) => {
    const { counted } = expansion;
    if (shared?.counted !== counted) {
      const files = recorder.record((into) => printFiles(into, counted, quoted));
      shared = { counted, files, regions: recorder.record((into) => printRegions(into, counted, KindMask.Counted)) };
    }
    const branches = branchesWithin(expansion).filter(({ index }) => isListed(counted, index));
    printList(out.print('{"branches":'), branches, ({ index }) => printRegion(out, counted, index));
    out.print(',"filenames":').write(shared.files);
    printRegion(out.print(',"source_region":'), counted, expansion.index);
    out.print(',"target_regions":').write(shared.regions).print('}');
  });
}

function printFunction(out: Output, counted: CountedFunction, quoted: QuotedPaths): void {
  printRegions(out.print('{"branches":'), counted, KindMask.Branch);
  out.print(',"count":').decimal(integer(counted.executionCount));
  printFiles(out.print(',"filenames":'), counted, quoted);
  const decisions = counted.maskedDecisions ?? reportedDecisionsOf(counted);
  out.print(',"mcdc_records":').print(listText<Decision | MaskedDecision>(decisions, decisionText));
  out.print(',"name":').print(quote(reportedName(counted)));
  printRegions(out.print(',"regions":'), counted, KindMask.Counted);
  out.print('}');
}

function printFiles(out: Output, counted: CountedFunction, quoted: QuotedPaths): void {
  for (let view = 0; view < counted.layout.viewFiles.length; view++) {
    const path = viewPath(counted, view);
    if (!quoted.has(path)) quoted.set(path, Buffer.from(quote(path), 'latin1'));
    out.print(view === 0 ? '[' : ',').write(quoted.get(path)!);
  }
  out.print(']');
}

function printRegions(out: Output, counted: CountedFunction, kinds: KindMask): void {
  const { layout } = counted;
  let isFirst = true;
  out.print('[');
  for (let index = layout.find(kinds, 0); index !== NO_REGION; index = layout.find(kinds, index + 1)) {
    if (!isListed(counted, index)) continue;
    printRegion(isFirst ? out : out.byte(COMMA), counted, index);
    isFirst = false;
  }
  out.print(']');
}

/** Older compilers fold both outcomes of a constant condition. LLVM lists such a branch only under its file. */
function isListed({ layout }: CountedFunction, index: number): boolean {
  if (!isBranchKind(layout.field(index, RegionField.Kind))) return true;
  return (
    isPossible(layout.field(index, RegionField.Counter)) || isPossible(layout.field(index, RegionField.FalseCounter))
  );
}

function printRegion(out: Output, { layout: { words }, counts, falseCounts }: CountedFunction, index: number): void {
  const at = index * RegionField.Width;
  out.byte(OPEN).decimal(words[at + RegionField.StartLine]);
  out.byte(COMMA).decimal(words[at + RegionField.StartColumn]);
  out.byte(COMMA).decimal(words[at + RegionField.EndLine]);
  out.byte(COMMA).decimal(exportedColumn(words[at + RegionField.EndColumn]));
  out.byte(COMMA).decimal(integer(counts[index]));
  if (isBranchKind(words[at + RegionField.Kind])) out.byte(COMMA).decimal(integer(falseCounts[index]));
  out.byte(COMMA).decimal(words[at + RegionField.View]);
  out.byte(COMMA).decimal(words[at + RegionField.ExpandedView]);
  out.byte(COMMA).decimal(words[at + RegionField.Kind]);
  out.byte(CLOSE);
}

function isBranchKind(kind: number): boolean {
  return ((1 << kind) & KindMask.Branch) !== 0;
}

function decisionText(decision: Decision | MaskedDecision): string {
  const { startLine, startColumn, endLine, endColumn, view, expandedView, kind } = decision.region;
  const executed = isMasked(decision) ? [] : decision.executed;
  const passing = executed.filter(({ result }) => result).length;
  const paired = listText(
    isMasked(decision) ? decision.outcomes.map(isCovered) : decision.conditions.map(({ pair }) => pair !== undefined),
    String,
  );
  const vectors = listText(
    executed,
    ({ values, result }) => `{"conditions":${JSON.stringify(values)},"executed":true,"result":${result}}`,
  );
  const range = `${startLine},${startColumn},${endLine},${exportedColumn(endColumn)}`;
  return `[${range},${passing},${executed.length - passing},${view},${expandedView},${kind},${paired},${vectors}]`;
}

function printSegment(out: Output, { line, column, count, hasCount, isEntry, isGap }: Segment): void {
  out.byte(OPEN).decimal(line).byte(COMMA).decimal(exportedColumn(column)).byte(COMMA).decimal(integer(count));
  out.print(hasCount ? ',true' : ',false').print(isEntry ? ',true' : ',false');
  out.print(isGap ? ',true]' : ',false]');
}

function exportedColumn(column: number): number {
  return column === END_OF_LINE ? MAX_COLUMN : column;
}

function summaryText(summary: CoverageSummary): string {
  const tally = ({ covered, total }: Tally, withMissed: boolean): string => {
    const percent = total === 0 ? '0' : ((covered / total) * 100).toPrecision(17).replace(/\.?0*$/, '');
    return `{"count":${total},"covered":${covered},${withMissed ? `"notcovered":${total - covered},` : ''}"percent":${percent}}`;
  };
  return (
    `{"branches":${tally(summary.branches, true)},"functions":${tally(summary.functions, false)},` +
    `"instantiations":${tally(summary.instantiations, false)},"lines":${tally(summary.lines, false)},` +
    `"mcdc":${tally(summary.conditions, true)},"regions":${tally(summary.regions, true)}}`
  );
}

function integer(count: Count): Count {
  return typeof count === 'bigint' && count > MAX_INTEGER ? MAX_INTEGER : count;
}

/** JSON must be UTF-8, so any other byte becomes U+FFFD. */
function quote(bytes: ByteString): string {
  return /^[ !#-[\]-~]*$/.test(bytes) ? `"${bytes}"` : toByteString(JSON.stringify(toText(bytes)));
}

function listText<Item>(items: readonly Item[], text: (item: Item) => string): string {
  return `[${items.map(text).join()}]`;
}

function printList<Item>(out: Output, items: Iterable<Item>, print: (item: Item) => void): void {
  let separator = '[';
  for (const item of items) {
    out.print(separator);
    print(item);
    separator = ',';
  }
  out.print(separator === '[' ? '[]' : ']');
}

/** Captures printed bytes in memory, so that repeated text is formatted only once. */
class Recorder {
  private chunks: Buffer[] = [];
  private readonly out = new Output({ write: (bytes) => void this.chunks.push(Buffer.from(bytes)) });

  record(print: (out: Output) => void): Buffer {
    this.chunks = [];
    print(this.out);
    this.out.flush();
    return this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
  }
}
