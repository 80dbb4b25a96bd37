import { type ByteString, compareBytes, toByteString, toText } from '../../../engine/bytes/byte-string';
import {
  type CountedFunction,
  isBranch,
  isCounted,
  isPossible,
  viewPath,
} from '../../../engine/coverage/counted-function';
import { type Decision, decisionsOf } from '../../../engine/coverage/mcdc';
import { type CoverageReport, reportedName } from '../../../engine/coverage/report';
import type { Segment } from '../../../engine/coverage/segments';
import { Summary, type Tally } from '../../../engine/coverage/summary';
import { branchesWithin, type CountedRegion, fileView, regionsOf } from '../../../engine/coverage/view';
import type { Count } from '../../../engine/formats/count';
import { END_OF_LINE, type Region } from '../../../engine/formats/covmap/regions';
import type { Output } from '../../core/output';

export interface JsonStyle {
  /** Without details, each file has its summary alone. */
  readonly details: boolean;
  readonly functions: boolean;
  readonly expansions: boolean;
}

const FORMAT = '"type":"llvm.coverage.json.export","version":"3.1.0"';
/** LLVM's JSON has signed integers. */
const LARGEST_INTEGER = 2n ** 63n - 1n;
const LARGEST_COLUMN = 2 ** 32 - 1;

/** Streams LLVM's JSON export, one file and then one function at a time. Keys are in its order, the alphabet's. */
export function printJson(out: Output, report: CoverageReport, files: readonly ByteString[], style: JsonStyle): void {
  const totals = new Summary();
  out.print('{"data":[{"files":');
  printList(out, files.toSorted(compareBytes), (file) => {
    const summary = report.summary(file);
    totals.add(summary);
    out.print('{');
    if (style.details) printFileDetails(out, report, file, style);
    else out.print(`"filename":${quote(file)}`);
    out.print(`,"summary":${summaryText(summary)}}`);
  });
  if (style.details && style.functions) {
    out.print(',"functions":');
    printList(out, report.functions(), (counted) => out.print(functionText(counted)));
  }
  out.print(`,"totals":${summaryText(totals)}}],${FORMAT}}`);
}

function printFileDetails(out: Output, report: CoverageReport, file: ByteString, style: JsonStyle): void {
  const view = fileView(report, file);
  out.print('"branches":');
  printList(out, view.branches, (branch) => out.print(branchText(branch)));
  if (style.expansions) {
    // Each expansion repeats its whole function's files and regions, which is most of the export.
    let shared: { counted: CountedFunction; files: Buffer; regions: Buffer } | undefined;
    out.print(',"expansions":');
    printList(out, view.expansions, (expansion) => {
      const { counted } = expansion;
      if (shared?.counted !== counted) {
        shared = {
          counted,
          files: Buffer.from(filesText(counted), 'latin1'),
          regions: Buffer.from(regionsText(counted), 'latin1'),
        };
      }
      const branches = branchesWithin(expansion).filter(hasOutcome);
      out.print(`{"branches":${listText(branches, branchText)},"filenames":`).write(shared.files);
      out
        .print(`,"source_region":${regionText(expansion)},"target_regions":`)
        .write(shared.regions)
        .print('}');
    });
  }
  out.print(`,"filename":${quote(file)},"mcdc_records":${listText(view.decisions, decisionText)},"segments":`);
  printList(out, view.segments, (segment) => out.print(segmentText(segment)));
}

function functionText(counted: CountedFunction): string {
  const branches = listText(regionsOf(counted, isBranch).filter(hasOutcome), branchText);
  const decisions = listText(decisionsOf(counted), decisionText);
  return (
    `{"branches":${branches},"count":${integer(counted.executionCount)},"filenames":${filesText(counted)},` +
    `"mcdc_records":${decisions},"name":${quote(reportedName(counted))},"regions":${regionsText(counted)}}`
  );
}

function filesText(counted: CountedFunction): string {
  return listText(counted.layout.viewFiles, (_, view) => quote(viewPath(counted, view)));
}

function regionsText(counted: CountedFunction): string {
  return listText(regionsOf(counted, isCounted), regionText);
}

function regionText({ region, count }: CountedRegion): string {
  return `[${extentText(region)},${integer(count)},${placeText(region)}]`;
}

/** Older compilers rule out both outcomes of a constant condition. LLVM lists those only under the file. */
function hasOutcome({ region }: CountedRegion): boolean {
  return isPossible(region.counter) || isPossible(region.falseCounter);
}

function branchText({ region, count, falseCount }: CountedRegion): string {
  return `[${extentText(region)},${integer(count)},${integer(falseCount)},${placeText(region)}]`;
}

function decisionText({ region, conditions, executed }: Decision): string {
  const passing = executed.filter(({ result }) => result).length;
  const paired = listText(conditions, ({ pair }) => String(pair !== undefined));
  const vectors = listText(
    executed,
    ({ values, result }) => `{"conditions":${JSON.stringify(values)},"executed":true,"result":${result}}`,
  );
  return `[${extentText(region)},${passing},${executed.length - passing},${placeText(region)},${paired},${vectors}]`;
}

function segmentText({ line, column, count, hasCount, isEntry, isGap }: Segment): string {
  return `[${line},${columnText(column)},${integer(count)},${hasCount},${isEntry},${isGap}]`;
}

function extentText({ startLine, startColumn, endLine, endColumn }: Region): string {
  return `${startLine},${startColumn},${endLine},${columnText(endColumn)}`;
}

function placeText({ view, expandedView, kind }: Region): string {
  return `${view},${expandedView},${kind}`;
}

function columnText(column: number): number {
  return column === END_OF_LINE ? LARGEST_COLUMN : column;
}

function summaryText(summary: Summary): string {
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
  return typeof count === 'bigint' && count > LARGEST_INTEGER ? LARGEST_INTEGER : count;
}

/** JSON must be UTF-8, so any other byte becomes U+FFFD. */
function quote(bytes: ByteString): ByteString {
  return /^[ !#-[\]-~]*$/.test(bytes) ? `"${bytes}"` : toByteString(JSON.stringify(toText(bytes)));
}

function listText<Item>(items: readonly Item[], text: (item: Item, index: number) => string): string {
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
