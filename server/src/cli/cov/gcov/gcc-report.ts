import { rmSync } from 'node:fs';
import * as path from 'node:path';
import { gzipSync } from 'node:zlib';
import { type ByteString, toByteString, toText } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import { Tally } from '../../../engine/coverage/counting/tally';
import { FlowSolver } from '../../../engine/coverage/gcov/flow';
import { GccSummary } from '../../../engine/coverage/gcov/gcc-summary';
import type { GcovSource } from '../../../engine/coverage/gcov/model';
import { GcovTally } from '../../../engine/coverage/gcov/tally';
import { demangleAsGnu } from '../../../engine/demangle/gnu/gnu';
import type { GcovNotes } from '../../../engine/formats/gcov/notes';
import { GcovSince, Since } from '../../../engine/formats/gcov/records';
import { onFile } from '../../../host/system-error';
import { type Failures, Output, type ToolContext } from '../../core';
import { GccJson } from './gcc-json';
import { GccListing, type GccStyle } from './gcc-listing';
import { precisePercent } from './gcc-numbers';
import type { GcovInput } from './inputs';
import { gccCanonicalPath, gccListingName, jsonName, withoutSourcePrefix } from './names';
import { type GcovOptions, jsonVersion } from './options';

/** Prints and writes what GCC's gcov does. */
export class GccReport {
  /** The lines of all sources so far, or undefined before the first object. */
  private total: Tally | undefined;
  private readonly canonicalPaths = new Map<ByteString, ByteString>();
  private readonly demangledNames = new Map<ByteString, ByteString>();
  /** The sources that have changed since they were compiled. */
  private readonly edited = new Set<ByteString>();
  private readonly writesFiles: boolean;
  private readonly toStandardOutput: boolean;

  constructor(
    private readonly context: ToolContext,
    private readonly options: GcovOptions,
    private readonly failures: Failures,
  ) {
    // In gcov, asking for JSON undoes an earlier `-n`.
    this.writesFiles =
      !options.flag('no-output') || options.lastOf('no-output', 'json-format', 'i')?.name !== 'no-output';
    this.toStandardOutput = options.flag('stdout');
  }

  /** `input` is the last argument, after which `-l` names the listings. */
  printListings(input: string, objects: readonly GcovInput[]): void {
    const { context, options } = this;
    const style = this.styleFor(objects[0].notes);
    const keepsBlocks = style.blocks || style.branches || style.conditions;
    const sources = this.count(objects, keepsBlocks, style);
    const named = this.canonical(toByteString(input));
    const main = sources.some((source) => source.path === named) ? withoutSourcePrefix(named, options) : named;
    for (const source of sources) {
      this.summarize(source, style, true);
      if (!this.writesFiles) continue;
      const shown = withoutSourcePrefix(source.path, options);
      const name = gccListingName(shown, main, options);
      const print = (out: Output): void => this.printListing(out, source, objects[0], style);
      const isEmpty = source.lines.length === 0;
      this.failures.guard(() => {
        if (this.toStandardOutput) return isEmpty ? undefined : print(context.out);
        context.out.print(`${isEmpty ? 'Removing' : 'Creating'} '${name}'\n`);
        if (isEmpty) onFile(toText(name), () => rmSync(toText(name), { force: true }));
        else context.files.write(toText(name), (sink) => Output.into(sink, print));
      });
      if (!this.toStandardOutput) context.out.print('\n');
    }
  }

  printJson(input: string, object: GcovInput): void {
    const { context, options } = this;
    const style = this.styleFor(object.notes);
    const version = jsonVersion(context.program, options) ?? (style.version >= GcovSince.BlockNumbers ? 2 : 1);
    const sources = this.count([object], style.branches || style.conditions || version >= 2, style);
    for (const source of sources) {
      this.summarize(source, style, false);
      if (this.writesFiles && !this.toStandardOutput) context.out.print('\n');
    }
    if (!this.writesFiles) return;
    const print = (out: Output): void =>
      new GccJson(out, version, style, (name) => this.demangle(name)).print(input, object.notes, sources);
    if (this.toStandardOutput) {
      print(context.out);
      context.out.print('\n');
      return;
    }
    const name = jsonName(toByteString(input), options);
    const chunks: Buffer[] = [];
    Output.into({ write: (bytes) => void chunks.push(Buffer.from(bytes)) }, print);
    context.out.print(`Creating '${name}'\n`);
    context.files.write(toText(name), (sink) => sink.write(gzipSync(Buffer.concat(chunks))));
  }

  printTotal(): void {
    if (this.total && !this.toStandardOutput) this.context.out.print(linesRow(this.total));
  }

  private styleFor({ version }: GcovNotes): GccStyle {
    const { options } = this;
    const demangles = options.flag('demangled-names');
    return {
      version,
      blocks: options.flag('all-blocks'),
      branches: options.flag('branch-probabilities'),
      branchCounts: options.flag('branch-counts'),
      unconditional: options.flag('unconditional-branches'),
      conditions: options.flag('conditions'),
      shortCounts: options.flag('human-readable'),
      colors: options.flag('use-colors'),
      hotnessColors: options.flag('use-hotness-colors'),
      blockNumbers: options.flag('verbose'),
      nameOf: (name) => (demangles ? this.demangle(name) : name),
    };
  }

  /** Counts the objects together, prints their functions' summaries, and returns the sources to report. */
  private count(objects: readonly GcovInput[], keepsBlocks: boolean, style: GccStyle): GcovSource[] {
    const { context, options } = this;
    const pathOf = (_: GcovNotes, recorded: ByteString): ByteString => this.canonical(recorded);
    const tally = new GcovTally(keepsBlocks || options.flag('debug'), pathOf, new FlowSolver(true));
    for (const { notes } of objects) tally.countFunctionStarts(notes);
    for (const object of objects) {
      this.failures.guard(() => tally.count(object));
      this.findEdited(object.notes);
    }
    this.total ??= new Tally();
    for (const { notes, lines } of options.flag('function-summaries') ? tally.functions : [])
      context.out.print(`Function '${style.nameOf(notes.name)}'\n${linesRow(lines)}\n`);
    return [...tally.sources.values()].filter(
      (source) => !options.flag('relative-only') || !path.isAbsolute(withoutSourcePrefix(source.path, options)),
    );
  }

  private summarize(source: GcovSource, style: GccStyle, isListing: boolean): void {
    const { lines, reached, taken, calls, outcomes } = new GccSummary(source, style.version, isListing);
    this.total!.add(lines);
    if (this.options.flag('debug')) {
      const standardError = { write: (bytes: Uint8Array) => this.context.printError(Buffer.from(bytes).toString()) };
      Output.into(standardError, (out) => printDebugDump(out, source, isListing));
    }
    if (this.toStandardOutput) return;
    const { out } = this.context;
    out.print(`File '${withoutSourcePrefix(source.path, this.options)}'\n${linesRow(lines)}`);
    if (style.branches) {
      out.print(row('Branches executed', reached, 'No branches\n') + row('Taken at least once', taken, ''));
      out.print(row('Calls executed', calls, 'No calls\n'));
    }
    if (style.conditions) out.print(row('Condition outcomes covered', outcomes, 'No conditions\n'));
  }

  private printListing(
    out: Output,
    source: GcovSource,
    { notes, counts, countsFile }: GcovInput,
    style: GccStyle,
  ): void {
    const { context, options } = this;
    const headers = [`Source:${withoutSourcePrefix(source.path, options)}`];
    if (options.positionals.length === 1) {
      headers.push(`Graph:${toByteString(notes.file)}`, `Data:${toByteString(countsFile ?? '-')}`);
      headers.push(`Runs:${counts[0]?.runs ?? 0}`);
      if (notes.version < Since.WorkingFolder) headers.push(`Programs:${counts[0]?.programs ?? 0}`);
    }
    const file = toText(source.path);
    const isThere = context.files.stat(file)?.kind === 'file';
    // On these words gcovr tries another folder, until it finds the one in which the compiler ran.
    if (!isThere) context.warn(`Cannot open source file ${file}`);
    else if (this.edited.has(source.path)) headers.push('Source is newer than graph');
    const text = isThere ? context.files.open(file).head(Infinity) : Buffer.alloc(0);
    new GccListing(out, source, text, style).print(headers);
  }

  private findEdited({ file, sources }: GcovNotes): void {
    const { context } = this;
    const secondOf = (name: string): number => Math.floor((context.files.stat(name)?.modified ?? NaN) / 1000);
    const built = secondOf(file);
    for (const source of sources.map((recorded) => this.canonical(recorded))) {
      if (this.edited.has(source) || !(secondOf(toText(source)) > built)) continue;
      this.edited.add(source);
      context.warn(`${toText(source)}:source file is newer than notes file '${file}'`);
    }
  }

  private canonical(recorded: ByteString): ByteString {
    return getOrCreate(this.canonicalPaths, recorded, () => gccCanonicalPath(recorded, this.context.files));
  }

  private demangle(name: ByteString): ByteString {
    return getOrCreate(this.demangledNames, name, () => demangleAsGnu(name) ?? name);
  }
}

function row(label: string, { covered, total }: Tally, none: string): string {
  return total > 0 ? `${label}:${precisePercent(covered, total)} of ${total}\n` : none;
}

function linesRow(lines: Tally): string {
  return row('Lines executed', lines, 'No executable lines\n');
}

function printDebugDump(out: Output, { path: name, functions, lines }: GcovSource, isListing: boolean): void {
  out.print(`source_info: ${name}\n`);
  for (const { notes, blockCounts } of functions) {
    out.print(`  function_info: ${notes.name}\n`);
    blockCounts.forEach((count, id) => out.print(`    block_info id=${id}, count=${count} \n`));
  }
  for (let number = 1; number < lines.length; number++)
    out.print(`  line_info=${number}, count=${(isListing ? lines[number]?.count : lines[number]?.ownCount) ?? 0}\n`);
  out.print('\n');
}
