import * as path from 'node:path';
import { version } from '../../../../../package.json';
import { type ByteString, toByteString, toText } from '../../../engine/bytes';
import { readableName } from '../../../engine/demangle/demangle';
import { listLines } from '../../../engine/coverage/llvm-report/listing';
import { fileView } from '../../../engine/coverage/llvm-report/view';
import type { CoverageReport, FunctionFilter } from '../../../engine/coverage/llvm-report/report';
import { reportedName, withoutFilePrefix } from '../../../engine/coverage/counting/report-source';
import { type Command, Output, subcommand, type ToolContext } from '../../core';
import { type OptionTable, type ParsedOptions, UsageError } from '../../../engine/arguments/options';
import { isTerminal } from '../../../host/descriptors';
import { demangleWith } from '../demangler';
import { type CoverageInputs, withInputs } from '../inputs';
import { COLUMN_OPTIONS, FILTER_OPTIONS, INPUT_OPTIONS, USAGE } from '../options';
import { printFileTable, printTable } from '../report/file-table';
import { tableStyle } from '../report/table';
import { functionFilter } from './filters';
import { CONTROL_SCRIPT, styleSheet } from './html-assets';
import { printIndexPage } from './html-index';
import { HtmlListing } from './html-listing';
import { type PageStyle, printPage } from './html-page';
import { type FileRow, flatIndex, type FolderIndex, folderIndexes, indexOf, pageOf } from './indexes';
import { type FileListing, type ListingStyle, SourceTexts } from './listing';
import { TextListing } from './text';

const OPTIONS = {
  ...INPUT_OPTIONS,
  format: { value: 'FORMAT', choices: ['text', 'html'], help: 'The format' },
  'output-dir': { aliases: ['o'], value: 'FOLDER', help: 'Write an index and a file for each source there' },
  'show-line-counts': { help: "Show each line's count (the default, without -show-regions)" },
  'show-regions': { help: "Mark regions whose counts differ from their line's" },
  'show-line-counts-or-regions': { help: 'Show both' },
  'show-expansions': { help: 'Show macros under the lines that use them' },
  'show-instantiations': { help: 'Show each instantiation under its template (the default)' },
  'show-branches': { value: 'AS', choices: ['count', 'percent'], help: "Show each branch's outcomes" },
  'show-mcdc': { help: "Show each MC/DC decision's test vectors and pairs" },
  'binary-counters': { help: 'Show every count as 0 or 1' },
  'show-directory-coverage': { help: 'In a folder, give each folder of sources an index of its own' },
  'show-created-time': { help: 'In a folder, date each file (the default)' },
  'project-title': { value: 'TEXT', help: 'In a folder, head each file with this' },
  'tab-size': { value: 'N', help: 'HTML: the width of a tab. The default is 2' },
  'coverage-watermark': {
    value: 'HIGH,LOW',
    help: 'HTML: green from HIGH percent, red below LOW. The default is 100,80',
  },
  'summary-only': { help: 'Ignored here, as in LLVM' },
  ...COLUMN_OPTIONS,
  ...FILTER_OPTIONS,
} satisfies OptionTable;

type ShowOptions = ParsedOptions<keyof typeof OPTIONS>;

const SHOW: Command<keyof typeof OPTIONS> = {
  overview: 'Lists sources with their counts',
  usage: `show ${USAGE}`,
  options: OPTIONS,
};

export const runShow = subcommand(SHOW, (context, options) =>
  withInputs(context, options, (inputs) => {
    const job = new ShowCommand(context, options, inputs.areUnmatched ? { ...inputs, files: [] } : inputs);
    if (options.value('format') === 'html') job.writeHtml();
    else job.writeText();
  }),
);

class ShowCommand {
  private readonly folder: string | undefined;
  private readonly filter: FunctionFilter | undefined;
  private readonly texts: SourceTexts;
  private readonly style: ListingStyle;
  private readonly page: PageStyle;

  constructor(
    private readonly context: ToolContext,
    private readonly options: ShowOptions,
    private readonly inputs: CoverageInputs,
  ) {
    this.folder = options.value('output-dir');
    this.filter = functionFilter(context, options);
    this.texts = new SourceTexts(context, inputs.locate);
    this.style = listingStyle(options, inputs.report, this.folder === undefined && isTerminal(1));
    this.page = pageStyle(options);
  }

  writeText(): void {
    const { folder, page, inputs } = this;
    const print = (out: Output, listing: FileListing): void => {
      const printer = new TextListing(out, this.style, this.texts);
      if (folder !== undefined) {
        for (const line of [page.title, 'Coverage Report', page.created]) if (line) printer.heading(toByteString(line));
      }
      if ('functions' in listing) {
        for (const counted of listing.functions) printer.function(counted);
      } else {
        if (folder !== undefined || inputs.files.length !== 1) printer.heading(`${listing.path}:`);
        printer.lines(listing.lines(), listing.text);
      }
      out.print('\n');
    };
    for (const listing of this.listings()) {
      if (folder === undefined) print(this.context.out, listing);
      else this.writeFile(pageOf(listing.path, 'txt'), (out) => print(out, listing));
    }
    if (folder === undefined) return;
    const table = tableStyle(this.options, false);
    const writeIndex = (names: readonly string[], index?: FolderIndex): void =>
      this.writeFile(names, (out) => {
        if (index) printTable(out, index.rows, index.path, table, !this.filter);
        else printFileTable(out, inputs.report, inputs.files, table, this.filter);
        out.print(`\nGenerated by binlens ${version}`);
      });
    const indexes = this.hasFolderIndexes() ? folderIndexes(this.fileRows()) : [];
    writeIndex(['index.txt'], indexes[0]);
    for (const index of indexes) writeIndex(indexOf(index.path, 'txt'), index);
  }

  writeHtml(): void {
    const { page } = this;
    const print = (out: Output, listing: FileListing): void =>
      new HtmlListing(out, this.style, this.texts).file(listing);
    if (this.folder === undefined) {
      const { out } = this.context;
      return printPage(out, page, 'Coverage', undefined, () => {
        for (const listing of this.listings()) print(out, listing);
      });
    }
    this.writeFile(['style.css'], (out) => out.text(styleSheet(page.tabSize)));
    this.writeFile(['control.js'], (out) => out.text(CONTROL_SCRIPT));
    const listed = new Set<ByteString>();
    for (const listing of this.listings()) {
      const names = pageOf(listing.path, 'html');
      const place = { names, hint: 'Press N for the next line that never ran' };
      this.writeFile(names, (out) => printPage(out, page, toText(listing.path), place, () => print(out, listing)));
      listed.add(listing.path);
    }
    const style = { page, table: tableStyle(this.options, false), listed, listsEmpty: !this.filter };
    const writeIndex = (names: readonly string[], index: FolderIndex): void =>
      this.writeFile(names, (out) => printIndexPage(out, names, index, style));
    const rows = this.fileRows();
    const indexes = this.hasFolderIndexes() ? folderIndexes(rows) : [];
    writeIndex(['index.html'], indexes[0] ?? flatIndex(rows));
    for (const index of indexes) writeIndex(indexOf(index.path, 'html'), index);
  }

  private hasFolderIndexes(): boolean {
    return this.options.flag('show-directory-coverage') && this.inputs.files.length > 1;
  }

  private fileRows(): FileRow[] {
    const { report, files } = this.inputs;
    const summaries = report.summaries(files, this.options.flag('show-mcdc-summary'), this.filter);
    return files.map((path, i) => ({ path, summary: summaries[i] }));
  }

  /** Leaves out the files that are unreadable, and those in which no function passes the filter. */
  private *listings(): Generator<FileListing> {
    const { report, files } = this.inputs;
    for (const file of files) {
      const functions = this.filter && report.functionsIn(file).filter(this.filter);
      const text = functions?.length === 0 ? undefined : this.texts.linesOf(file);
      if (!text) continue;
      if (functions) {
        yield { path: file, functions };
      } else {
        const groups = this.style.instantiations ? report.instantiationGroups(file) : [];
        yield { path: file, text, lines: () => listLines(fileView(report, file), groups, 1, text.length) };
      }
    }
  }

  private writeFile(names: readonly string[], print: (out: Output) => void): void {
    const file = path.join(this.folder!, ...names);
    this.context.files.makeFolder(path.dirname(file));
    this.context.files.write(file, (sink) => Output.into(sink, print));
  }
}

function listingStyle(options: ShowOptions, report: CoverageReport, isTerminal: boolean): ListingStyle {
  const both = options.flag('show-line-counts-or-regions');
  const demangler = options.values('Xdemangler');
  const raw = demangler.length > 0 ? [...report.functions()].map(reportedName) : [];
  const demangled = new Map(demangleWith(demangler, raw).map((name, i) => [raw[i], name]));
  const isHtml = options.value('format') === 'html';
  return {
    color: !isHtml && options.flag('use-color', isTerminal),
    lineCounts: options.has('show-line-counts') || !options.flag('show-regions') || both,
    regions: options.flag('show-regions') || both,
    expansions: options.flag('show-expansions'),
    instantiations: options.flag('show-instantiations', true),
    branches: options.value('show-branches') as ListingStyle['branches'],
    decisions: options.flag('show-mcdc'),
    binaryCounts: options.flag('binary-counters') || report.isSingleByte(),
    nameOf(counted) {
      const name = reportedName(counted);
      return demangled.get(name) ?? (isHtml ? toByteString(readableName(withoutFilePrefix(name))) : name);
    },
  };
}

function pageStyle(options: ShowOptions): PageStyle {
  const text = options.value('coverage-watermark') ?? '100,80';
  const [high, low, ...rest] = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (!(low >= 0 && low < high && high <= 100) || rest.length > 0) {
    throw new UsageError(`-coverage-watermark takes HIGH,LOW between 100 and 0, not '${text}'`);
  }
  const now = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString();
  return {
    title: options.value('project-title'),
    created: options.flag('show-created-time', true) ? `Created: ${now.slice(0, 16).replace('T', ' ')}` : undefined,
    tabSize: options.number('tab-size') ?? 2,
    watermarks: { high, low },
  };
}
