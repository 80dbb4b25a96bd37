import { createHash } from 'node:crypto';
import * as path from 'node:path';
import { type OptionTable, type ParsedOptions, UsageError } from '../../../engine/arguments/options';
import { asByteString, attempt, type ByteString, InputError, toByteString, toText } from '../../../engine/bytes';
import { fullPath } from '../../../engine/coverage/gcov/object-lines';
import { type GcovObject, type GcovSource, GcovTally } from '../../../engine/coverage/gcov/tally';
import { demangleItanium } from '../../../engine/demangle/demangle';
import { type Command, Output, runCommand, type ToolContext } from '../../core';
import { readGcovObject, withoutExtension } from '../line-data';
import { type GcovStyle, printIntermediate, printListing, printSummary, summarize } from './printers';

const OPTIONS = {
  'all-blocks': { aliases: ['a'], help: "Show each block's count" },
  'branch-probabilities': { aliases: ['b'], help: 'Show branches and functions, and summarize branches' },
  'branch-counts': { aliases: ['c'], help: 'With -b, show counts in place of percentages' },
  'unconditional-branches': { aliases: ['u'], help: 'With -b, show unconditional branches too' },
  'function-summaries': { aliases: ['f'], help: 'Summarize each function' },
  'demangled-names': { aliases: ['m'], help: "Demangle functions' names" },
  'object-directory': {
    aliases: ['o', 'object-file'],
    value: 'FOLDER|FILE',
    help: 'Look for the data there, or beside that object',
  },
  gcno: { value: 'FILE', help: 'Read these notes' },
  gcda: { value: 'FILE', help: 'Read these counts' },
  'no-output': { aliases: ['n'], help: 'Write no listings' },
  stdout: { aliases: ['t'], help: 'Print the listings, and no summaries' },
  'intermediate-format': { aliases: ['i'], help: 'Write one compact file for each object' },
  'long-file-names': { aliases: ['l'], help: "Put the main file's name before those of included files" },
  'preserve-paths': { aliases: ['p'], help: "Keep folders in the listings' names" },
  'hash-filenames': { aliases: ['x'], help: "Add the path's MD5 to the listings' names" },
  'source-prefix': { aliases: ['s'], value: 'FOLDER', help: "Take this off the start of sources' paths" },
  'relative-only': { aliases: ['r'], help: 'Leave out sources whose paths are absolute' },
} satisfies OptionTable;

type GcovOptions = ParsedOptions<keyof typeof OPTIONS>;

const GCOV: Command<keyof typeof OPTIONS> = {
  overview: 'Lists sources with the counts of .gcno and .gcda files',
  usage: 'gcov [options] SOURCE-OR-OBJECT...',
  options: OPTIONS,
};

export function runGcov(context: ToolContext, args: readonly string[]): number {
  const command = context.tool === 'gcov' ? { ...GCOV, usage: GCOV.usage.replace('gcov ', '') } : GCOV;
  return runCommand(context, command, (options) => new GcovCommand(context, options).run(), args);
}

class GcovCommand {
  private readonly style: GcovStyle;
  private status = 0;

  constructor(
    private readonly context: ToolContext,
    private readonly options: GcovOptions,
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

  /** LLVM reports each object separately and gcov merges them, so objects from GCC 8 and later are merged. */
  run(): number {
    const { positionals } = this.options;
    if (positionals.length === 0) throw new UsageError('no source or object was named');
    const merges = !this.options.flag('intermediate-format') && !this.options.flag('long-file-names');
    const merged = new Map<string, [name: string, object: GcovObject]>();
    for (const name of positionals) {
      this.failAlone(() => {
        const stem = this.stemOf(name);
        const object = readGcovObject(
          this.context,
          this.options.value('gcno') ?? `${stem}.gcno`,
          this.options.value('gcda') ?? `${stem}.gcda`,
        );
        if (merges && object.notes.isFromRecentGcc) merged.set(object.notes.file, [name, object]);
        else this.report(name, [object]);
      });
    }
    const all = [...merged.values()];
    const objects = all.map(([, object]) => object);
    if (all.length > 0) this.failAlone(() => this.report(all[0][0], objects));
    return this.status;
  }

  private failAlone(work: () => void): void {
    const error = attempt(work);
    if (!(error instanceof InputError)) return;
    this.context.error(error.message);
    this.status = 1;
  }

  private stemOf(name: string): string {
    const place = this.options.value('object-directory');
    if (!place) return withoutExtension(name);
    const isFolder = this.context.files.stat(place)?.kind === 'folder';
    return isFolder ? `${place.replace(/[\\/]$/, '')}/${path.parse(name).name}` : withoutExtension(place);
  }

  private report(mainName: string, objects: readonly GcovObject[]): void {
    const { context, options, style } = this;
    const keepsBlocks = style.blocks || style.branches;
    const tally = new GcovTally(keepsBlocks, (_, recorded) => asByteString(path.posix.normalize(recorded)));
    for (const { notes } of objects) tally.countFunctionStarts(notes);
    for (const object of objects) this.failAlone(() => tally.count(object));

    const isGcc = objects[0].notes.isFromRecentGcc;
    const sources = [...tally.sources.values()].filter(
      (source) => !options.flag('relative-only') || !path.isAbsolute(this.shownName(source)),
    );
    const [toStandardOutput, isIntermediate] = [options.flag('stdout'), options.flag('intermediate-format')];
    const writesListings = !options.flag('no-output') && !isIntermediate;
    for (const { notes, lines } of options.flag('function-summaries') && !toStandardOutput ? tally.functions : []) {
      printSummary(context.out, `Function '${style.nameOf(notes.name)}'`, { lines }, style);
      context.out.print('\n');
    }
    for (const source of sources) {
      const listing = this.listingName(source.path, toByteString(mainName));
      if (!toStandardOutput) {
        printSummary(context.out, `File '${this.shownName(source)}'`, summarize(source, isGcc), style);
        context.out.print(writesListings ? `Creating '${listing}'\n\n` : '\n');
      }
      if (!writesListings) continue;
      const print = (out: Output): void =>
        printListing(out, source, this.shownName(source), this.textOf(source, objects), objects, style);
      if (toStandardOutput) print(context.out);
      else this.failAlone(() => context.files.write(toText(listing), (sink) => Output.into(sink, print)));
    }
    if (isIntermediate && !options.flag('no-output')) {
      context.files.write(`${path.basename(mainName)}.gcov`, (sink) =>
        Output.into(sink, (out) => printIntermediate(out, sources, style, isGcc)),
      );
    }
  }

  private shownName({ path: name }: GcovSource): ByteString {
    const prefix = toByteString(this.options.value('source-prefix') ?? '');
    return prefix !== '' && name.startsWith(prefix) && /[\\/]/.test(name[prefix.length])
      ? name.slice(prefix.length + 1)
      : name;
  }

  private listingName(source: ByteString, main: ByteString): ByteString {
    const { options } = this;
    const flatten = (name: ByteString): string => {
      const names = name.split(/[\\/]/);
      if (!options.flag('preserve-paths')) return names.at(-1)!;
      return names
        .filter((each) => each !== '.')
        .map((each) => (each === '..' ? '^' : each))
        .join('#');
    };
    const parts = [
      ...(options.flag('long-file-names') && source !== main ? [flatten(main)] : []),
      flatten(source),
      ...(options.flag('hash-filenames') ? [createHash('md5').update(source, 'latin1').digest('hex')] : []),
    ];
    return asByteString(`${parts.join('##')}.gcov`);
  }

  /** Reads a source from the working folder, or else from the compilation folder. Warns if it is in neither. */
  private textOf(source: GcovSource, objects: readonly GcovObject[]): Buffer | undefined {
    const { files } = this.context;
    const places = [source.path, ...objects.map(({ notes }) => fullPath(notes, source.path))].map(toText);
    const found = places.find((place) => files.stat(place)?.kind === 'file');
    if (found !== undefined) return files.open(found).head(Infinity);
    this.context.warn(`${places[0]}: No such file or directory`);
    return undefined;
  }
}
