// Turns the options of `objcopy` and `strip` into jobs. The only files read here are lists of symbols.
import { type ParsedOptions, spelling, UsageError } from '../../arguments/options';
import { asByteString, InputError, readNameList, toByteString, toText } from '../../bytes';
import type { ByteString, FileSystem } from '../../bytes';
import { type Compression, type Edit, IMAGE_FORMATS, type Rename, type Subsystem, VISIBILITIES } from '../edit';
import type { Visibility, VisibilityChange } from '../edit';
import { type NamePattern, type NameSyntax, wellFormed } from '../names';
import { ELF_TARGETS, elfTarget } from '../targets';
import type { ObjcopyOption, StripOption } from './tables';
import * as values from './values';

/** One file to edit. `-` stands for standard input or output. */
export interface RewriteJob {
  readonly input: string;
  /** For an edit in place, this equals `input`. */
  readonly output: string;
  readonly edit: Edit;
  readonly buildIdLinks?: BuildIdLinks;
  /** Warnings about the arguments, and about the lists of symbols that were read. */
  readonly warnings?: readonly string[];
}

/** Hard links to make as `folder/xx/rest-of-id` and a suffix. Without its suffix, a file gets no link. */
export interface BuildIdLinks {
  readonly folder: string;
  readonly inputSuffix?: string;
  readonly outputSuffix?: string;
}

type Name = ObjcopyOption | StripOption;

/** `options` come from `parseOptions(OBJCOPY_OPTIONS, args)`. */
export function objcopyJob(options: ParsedOptions<ObjcopyOption>, files: FileSystem): RewriteJob {
  const [input, output = input, extra] = options.positionals;
  if (input === undefined) throw new UsageError('no input file specified');
  if (extra !== undefined) throw new UsageError(`too many files: '${extra}' follows the input and the output`);
  const reader = new EditReader(options, files);
  return checked({
    input,
    output,
    edit: reader.edit(),
    buildIdLinks: buildIdLinks(options),
    warnings: reader.warnings,
  });
}

/** `options` come from `parseOptions(STRIP_OPTIONS, args)`. */
export function stripJobs(options: ParsedOptions<StripOption>, files: FileSystem): RewriteJob[] {
  const inputs = options.positionals;
  if (inputs.length === 0) throw new UsageError('no input file specified');
  if (inputs.length > 1 && options.has('o')) throw new UsageError('-o cannot be used with several input files');
  if (inputs.indexOf('-') !== inputs.lastIndexOf('-')) throw new UsageError("'-' can be given only once");
  // prettier-ignore
  const narrower: StripOption[] = [
    'strip-all-gnu', 'strip-debug', 'strip-unneeded', 'only-keep-debug', 'discard-all', 'discard-locals',
    'strip-symbol',
  ];
  const chosen = options.lastOf('strip-all', 'no-strip-all');
  const stripAll = chosen ? chosen.name === 'strip-all' : !options.lastOf(...narrower);
  const reader = new EditReader(options, files);
  const edit = { ...reader.edit(), stripAll };
  const counts = new Map<string, number>();
  return inputs.map((input, index) => {
    const count = counts.set(input, (counts.get(input) ?? 0) + 1).get(input);
    const warnings = index === 0 ? reader.warnings : count === 2 ? [`'${input}' was already specified`] : [];
    return checked({ input, output: options.value('o') ?? input, edit, warnings });
  });
}

function buildIdLinks(options: ParsedOptions<ObjcopyOption>): BuildIdLinks | undefined {
  const folder = options.value('build-id-link-dir');
  const inputSuffix = options.value('build-id-link-input');
  const outputSuffix = options.value('build-id-link-output');
  if (folder !== undefined) return { folder, inputSuffix, outputSuffix };
  const dependent = options.lastOf('build-id-link-input', 'build-id-link-output');
  if (dependent) throw new UsageError(`${spelling(dependent.name)} needs --build-id-link-dir`);
  return undefined;
}

/** Refuses options that contradict each other. */
function checked(job: RewriteJob): RewriteJob {
  const { edit } = job;
  const refuse = (wrong: unknown, message: string): void => {
    if (wrong) throw new UsageError(message);
  };
  const usesStream = job.input === '-' || job.output === '-';
  refuse(edit.preserveDates && usesStream, '--preserve-dates needs files, not standard input or output');
  refuse(job.buildIdLinks && usesStream, '--build-id-link-dir needs files, not standard input or output');
  refuse(edit.gapFill !== undefined && edit.outputTarget !== 'binary', '--gap-fill needs -O binary');
  refuse(edit.padTo !== undefined && edit.outputTarget !== 'binary', '--pad-to needs -O binary');
  refuse(edit.linearRecords && edit.outputTarget !== 'ihex', '--ihex-linear needs -O ihex');
  refuse(edit.compressDebug && edit.decompressDebug, 'debug sections cannot be both compressed and decompressed');
  refuse(
    edit.extractMainPartition && edit.extractPartition !== undefined,
    '--extract-partition and --extract-main-partition cannot be used together',
  );
  const once = <Key extends string>(list: readonly Record<Key, ByteString>[] = [], key: Key, prefix: string): void => {
    const seen = new Set<ByteString>();
    const repeated = list.find((entry) => seen.size === seen.add(entry[key]).size);
    if (repeated) throw new UsageError(`${prefix} ${values.quoted(repeated[key])} more than once`);
  };
  once(edit.renameSymbols, 'from', '--redefine-sym renames');
  once(edit.renameSections, 'from', '--rename-section renames');
  once(edit.sectionFlags, 'section', '--set-section-flags names');
  for (const { from, to } of edit.renameSections ?? []) {
    const isSet = [...(edit.sectionFlags ?? []), ...(edit.sectionTypes ?? [])].some(({ section }) => section === to);
    refuse(
      isSet,
      `the flags or type of ${values.quoted(to)} cannot be set while ${values.quoted(from)} is renamed to it`,
    );
  }
  return job;
}

/** An option that a tool's table lacks simply never occurs, so one reader serves both tools. */
class EditReader {
  readonly warnings: string[] = [];
  private readonly sectionSyntax: NameSyntax;
  private readonly symbolSyntax: NameSyntax;

  constructor(
    private readonly options: ParsedOptions<Name>,
    private readonly files: FileSystem,
  ) {
    const regex = options.flag('regex');
    if (regex && options.flag('wildcard')) throw new UsageError('--regex and --wildcard cannot be used together');
    this.sectionSyntax = regex ? 'regex' : 'wildcard';
    this.symbolSyntax = regex || options.flag('wildcard') ? this.sectionSyntax : 'literal';
  }

  edit(): Edit {
    return { ...this.formats(), ...this.stripping(), ...this.sections(), ...this.symbols(), ...this.header() };
  }

  private formats(): Edit {
    const { options } = this;
    const both = options.value('target');
    if (both !== undefined && options.lastOf('input-target', 'output-target')) {
      throw new UsageError('--target cannot be used with --input-target or --output-target');
    }
    const input = both ?? options.value('input-target');
    const inputFormat = input === 'binary' || input === 'ihex' ? input : undefined;
    const outputTarget = both ?? options.value('output-target') ?? inputFormat;
    if (
      outputTarget !== undefined &&
      !IMAGE_FORMATS.some((name) => name === outputTarget) &&
      !elfTarget(outputTarget)
    ) {
      const known = [...IMAGE_FORMATS, ...ELF_TARGETS.keys()].join(', ');
      throw new UsageError(`invalid output format '${outputTarget}': the formats are ${known}`);
    }
    return {
      inputFormat,
      outputTarget,
      gapFill: this.each('gap-fill', (text) => Number(values.unsigned(text, 8))).at(-1),
      padTo: this.each('pad-to', (text) => values.unsigned(text)).at(-1),
      linearRecords: options.flag('ihex-linear'),
      realArchiveHeaders: this.overrides('disable-deterministic-archives', 'enable-deterministic-archives'),
      preserveDates: options.flag('preserve-dates'),
    };
  }

  private stripping(): Edit {
    const { options } = this;
    const discardAll = this.overrides('discard-all', 'discard-locals');
    return {
      discardAll,
      discardLocals: this.overrides('discard-locals', 'discard-all'),
      stripAll: options.flag('strip-all'),
      stripAllGnu: options.flag('strip-all-gnu'),
      stripDebug: options.flag('strip-debug') || discardAll,
      stripDwo: options.flag('strip-dwo'),
      stripNonAlloc: options.flag('strip-non-alloc'),
      stripSections: options.flag('strip-sections'),
      stripUnneeded: options.flag('strip-unneeded'),
      stripSwiftSymbols: options.flag('T'),
      keepFileSymbols: options.flag('keep-file-symbols') || discardAll,
      keepUndefined: options.flag('keep-undefined'),
      onlyKeepDebug: options.flag('only-keep-debug'),
      extractDwo: options.flag('extract-dwo'),
      splitDwo: options.value('split-dwo') || undefined,
      extractMainPartition: options.flag('extract-main-partition'),
      extractPartition: this.each('extract-partition', toByteString).at(-1),
      debugLink: options.value('add-gnu-debuglink') || undefined,
    };
  }

  private sections(): Edit {
    const { options, sectionSyntax } = this;
    const patterns = (name: Name): NamePattern[] => this.patterns(this.each(name, toByteString), sectionSyntax);
    const settings = <Value>(name: Name, parse: (text: string) => Value): { section: ByteString; value: Value }[] =>
      this.each(name, (text) => {
        const [section, value] = values.assignment(text);
        if (section === '' && name !== 'set-section-flags') throw new values.OptionValueError('it names no section');
        return { section, value: parse(value) };
      });
    const changes = <Change extends { sections: NamePattern }>(
      name: Name,
      parse: (text: string, syntax: NameSyntax) => Change,
    ): Change[] =>
      this.each(name, (text) => {
        const change = parse(text, sectionSyntax);
        return { ...change, sections: this.patterns([change.sections.text], sectionSyntax)[0] };
      });
    return {
      removeSections: patterns('remove-section'),
      onlySections: patterns('only-section'),
      keepSections: patterns('keep-section'),
      allowBrokenLinks: options.flag('allow-broken-links'),
      addSections: this.each('add-section', values.sectionFile),
      updateSections: this.each('update-section', values.sectionFile),
      dumpSections: this.each('dump-section', values.sectionFile),
      extractSections: this.each('extract-section', values.sectionFile),
      renameSections: this.each('rename-section', values.sectionRename),
      sectionFlags: settings('set-section-flags', values.sectionFlags),
      sectionTypes: settings('set-section-type', (text) => Number(values.unsigned(text, 32))),
      sectionAlignments: settings('set-section-alignment', values.unsigned),
      sectionAddresses: changes('change-section-address', values.addressChange),
      loadAddressShift: this.each('change-section-lma', values.loadAddressShift).at(-1) || undefined,
      allocSectionPrefix: this.each('prefix-alloc-sections', toByteString).at(-1) || undefined,
      compressDebug: options.value('compress-debug-sections') as Compression | undefined,
      decompressDebug: options.flag('decompress-debug-sections'),
      compressSections: changes('compress-sections', values.compressionChange),
      removeNotes: this.each('remove-note', values.noteKind),
      skipNoteCheck: this.overrides('no-verify-note-sections', 'verify-note-sections'),
    };
  }

  private symbols(): Edit {
    const { options } = this;
    const patterns = (one: Name, list: Name): NamePattern[] =>
      this.patterns([...this.each(one, toByteString), ...options.values(list).flatMap((file) => this.listed(file))]);
    return {
      stripSymbols: patterns('strip-symbol', 'strip-symbols'),
      stripUnneededSymbols: patterns('strip-unneeded-symbol', 'strip-unneeded-symbols'),
      keepSymbols: patterns('keep-symbol', 'keep-symbols'),
      localizeSymbols: patterns('localize-symbol', 'localize-symbols'),
      localizeHidden: options.flag('localize-hidden'),
      globalizeSymbols: patterns('globalize-symbol', 'globalize-symbols'),
      keepGlobalSymbols: patterns('keep-global-symbol', 'keep-global-symbols'),
      weakenSymbols: patterns('weaken-symbol', 'weaken-symbols'),
      weaken: options.flag('weaken'),
      skipSymbols: patterns('skip-symbol', 'skip-symbols'),
      renameSymbols: this.renames(),
      symbolPrefix: this.each('prefix-symbols', toByteString).at(-1) || undefined,
      removeSymbolPrefix: this.each('remove-symbol-prefix', toByteString).at(-1) || undefined,
      symbolVisibilities: [
        ...this.visibilities('set-symbol-visibility', (name) => [name]),
        ...this.visibilities('set-symbols-visibility', (file) => this.listed(toText(file))),
      ],
      addSymbols: this.each('add-symbol', values.newSymbol),
      newSymbolVisibility: options.value('new-symbol-visibility') as Visibility | undefined,
    };
  }

  private header(): Edit {
    const { occurrences } = this.options;
    const lastSet = occurrences.findLastIndex(({ name }) => name === 'set-start');
    const overridden = occurrences.filter(({ name }, at) => name === 'change-start' && at < lastSet).length;
    const shifts = this.each('change-start', values.signed).slice(overridden);
    let subsystem: Subsystem | undefined;
    this.each('subsystem', (text) => (subsystem = values.subsystem(text, subsystem)));
    return {
      start: this.each('set-start', (text) => values.unsigned(text)).at(-1),
      startShift: shifts.reduce((sum, shift) => sum + shift, 0n) || undefined,
      subsystem,
    };
  }

  private renames(): Rename[] {
    const given = this.each('redefine-sym', values.assignment).map(([from, to]) => ({ from, to: toByteString(to) }));
    const listed = this.options.values('redefine-syms').flatMap((file) =>
      this.lines(file).flatMap((line, index) => {
        if (line === '') return [];
        const [, from, to] = /^([^ \t]+)[ \t]+(.+)$/s.exec(line) ?? [];
        if (to === undefined)
          throw new InputError({ file }, `line ${index + 1} has no new name for ${values.quoted(line)}`);
        return { from: asByteString(from), to: asByteString(to) };
      }),
    );
    return [...given, ...listed];
  }

  private visibilities(name: Name, namesOf: (text: ByteString) => ByteString[]): VisibilityChange[] {
    return this.each(name, (text) => {
      const [subject, visibility] = values.assignment(text);
      return { visibility: values.oneOf(VISIBILITIES, visibility), symbols: this.patterns(namesOf(subject)) };
    });
  }

  private patterns(texts: readonly ByteString[], syntax: NameSyntax = this.symbolSyntax): NamePattern[] {
    const patterns = texts.map((text) => ({ text, syntax }));
    // Compiling them now reports a malformed one before any file is touched.
    if (syntax === 'literal') return patterns;
    return patterns.map((pattern) => wellFormed(pattern, (message) => this.warnings.push(message)));
  }

  private listed(file: string): ByteString[] {
    return this.lines(file).filter((line) => line !== '');
  }

  /** Reads lines without comments and outer blanks. `trim` would also take the byte 0xa0 off a name in UTF-8. */
  private lines(file: string): ByteString[] {
    return readNameList(this.files.open(file), (message) => this.warnings.push(message)).map((line) =>
      asByteString(/[^\t- #](?:[^#]*[^\t- #])?/.exec(line.split('#')[0])?.[0] ?? ''),
    );
  }

  private overrides(name: Name, opposite: Name): boolean {
    return this.options.lastOf(name, opposite)?.name === name && this.options.flag(name);
  }

  private each<Value>(name: Name, parse: (text: string) => Value): Value[] {
    return this.options.values(name).map((text) => {
      try {
        return parse(text);
      } catch (error) {
        if (!(error instanceof values.OptionValueError)) throw error;
        throw new UsageError(`${spelling(name)}=${text}: ${error.message}`);
      }
    });
  }
}
