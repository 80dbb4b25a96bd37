import * as path from 'node:path';
import { asByteString, type ByteString, toByteString, toText } from '../../../engine/bytes';
import type { GcovSource } from '../../../engine/coverage/gcov/model';
import { fullPath } from '../../../engine/coverage/gcov/object-lines';
import { GcovTally } from '../../../engine/coverage/gcov/tally';
import { demangleItanium } from '../../../engine/demangle/demangle';
import { type Failures, Output, type ToolContext } from '../../core';
import type { GcovInput } from './inputs';
import { type GcovStyle, printIntermediate, printListing, printSummary, summarize } from './llvm-printers';
import { llvmListingName, withoutSourcePrefix } from './names';
import type { GcovOptions } from './options';

/** Prints and writes what `llvm-cov gcov` does for an object. */
export class LlvmReport {
  private readonly style: GcovStyle;

  constructor(
    private readonly context: ToolContext,
    private readonly options: GcovOptions,
    private readonly failures: Failures,
  ) {
    const demangles = options.flag('demangled-names');
    this.style = {
      blocks: options.flag('all-blocks'),
      branches: options.flag('branch-probabilities'),
      branchCounts: options.flag('branch-counts'),
      unconditional: options.flag('unconditional-branches'),
      nameOf: (name) => (demangles ? (demangleItanium(name) ?? name) : name),
    };
  }

  print(mainName: string, object: GcovInput, isIntermediate: boolean): void {
    const { context, options, style } = this;
    const keepsBlocks = style.blocks || style.branches;
    const tally = new GcovTally(keepsBlocks, (_, recorded) => asByteString(path.posix.normalize(recorded)));
    tally.countFunctionStarts(object.notes);
    this.failures.guard(() => tally.count(object));

    const isGcc = object.notes.isFromRecentGcc;
    const shownName = (source: GcovSource): ByteString => withoutSourcePrefix(source.path, options);
    const sources = [...tally.sources.values()]
      .filter(({ lines, functions }) => lines.length + functions.length > 0)
      .filter((source) => !options.flag('relative-only') || !path.isAbsolute(shownName(source)));
    const toStandardOutput = options.flag('stdout');
    const writesListings = !options.flag('no-output') && !isIntermediate;
    for (const { notes, lines } of options.flag('function-summaries') && !toStandardOutput ? tally.functions : []) {
      printSummary(context.out, `Function '${style.nameOf(notes.name)}'`, { lines }, style);
      context.out.print('\n');
    }
    for (const source of sources) {
      const listing = llvmListingName(source.path, toByteString(mainName), options);
      if (!toStandardOutput) {
        printSummary(context.out, `File '${shownName(source)}'`, summarize(source, isGcc), style);
        context.out.print(writesListings ? `Creating '${listing}'\n\n` : '\n');
      }
      if (!writesListings) continue;
      const print = (out: Output): void =>
        printListing(out, source, shownName(source), this.textOf(source, object), object, style);
      if (toStandardOutput) print(context.out);
      else this.failures.guard(() => context.files.write(toText(listing), (sink) => Output.into(sink, print)));
    }
    if (isIntermediate && !options.flag('no-output')) {
      context.files.write(`${path.basename(mainName)}.gcov`, (sink) =>
        Output.into(sink, (out) => printIntermediate(out, sources, style, isGcc)),
      );
    }
  }

  /** Reads a source from the working folder, or else from the compilation folder. Warns if it is in neither. */
  private textOf(source: GcovSource, { notes }: GcovInput): Buffer | undefined {
    const { files } = this.context;
    const places = [source.path, fullPath(notes, source.path)].map(toText);
    const found = places.find((place) => files.stat(place)?.kind === 'file');
    if (found !== undefined) return files.open(found).head(Infinity);
    this.context.warn(`${places[0]}: No such file or directory`);
    return undefined;
  }
}
