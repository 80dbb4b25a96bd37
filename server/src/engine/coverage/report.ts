import type { ByteString } from '../bytes/byte-string';
import { InputError } from '../bytes/error';
import { Field, NO_REGION } from '../formats/covmap/regions';
import { type Alike, alone } from './alike';
import { type CountedFunction, viewPath } from './counted-function';
import { placeOf } from './extents';
import { firstLineOf, FunctionEntries } from './entries';
import { FileFinder } from './file-finder';
import type { Segments } from './segments';
import { spansOfFile } from './spans';
import { Summary } from './summary';
import { sweep } from './sweep';

/** Counted functions by file, wherever they come from. */
export interface ReportSource {
  /** Every file in which a function has regions, sorted. */
  files(): ByteString[];
  /** The functions whose own text is in the file, and those that use its macros. */
  functionsTouching(path: ByteString): CountedFunction[];
  /** The same in groups, where the source can tell which are alike. */
  alikeTouching?(path: ByteString): Alike[];
  /** Those whose own text is in the file, where the source can list them without counting each one's regions. */
  entriesIn?(path: ByteString): FunctionEntries;
  /** All of them, where the source has an order of its own. */
  functions?(): Iterable<CountedFunction>;
}

export type FunctionFilter = (counted: CountedFunction) => boolean;

/** What LLVM's reports ask of coverage, answered by LLVM's rules. */
export class CoverageReport {
  /** Whether a count has come out negative in a function met so far. */
  hasClampedCounts = false;
  /** The reports ask several things about one file, then go on to the next. */
  private last: { path: ByteString; functions?: CountedFunction[]; groups?: Alike[] } | undefined;

  constructor(private readonly source: ReportSource) {}

  files(): ByteString[] {
    return this.source.files();
  }

  *functions(): Generator<CountedFunction> {
    if (this.source.functions) yield* this.source.functions();
    else for (const path of this.files()) yield* this.functionsIn(path).filter(isFunction);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    if (this.last?.path !== path) this.last = { path };
    if (!this.last.functions) {
      this.last.functions = this.source.functionsTouching(path);
      this.hasClampedCounts ||= this.last.functions.some(({ clamped }) => clamped.length > 0);
    }
    return this.last.functions;
  }

  /** For whatever adds functions up, and so need not tell them apart. */
  alikeTouching(path: ByteString): Alike[] {
    if (this.last?.path !== path) this.last = { path };
    if (!this.last.groups) {
      this.last.groups = this.source.alikeTouching?.(path) ?? this.functionsTouching(path).map(alone);
      this.hasClampedCounts ||= this.last.groups.some(({ counted }) => counted.clamped.length > 0);
    }
    return this.last.groups;
  }

  /** The functions whose own text is in the file, in the order of the binaries. */
  functionsIn(path: ByteString): CountedFunction[] {
    return this.functionsTouching(path).filter((counted) => viewPath(counted, counted.mainView) === path);
  }

  entriesIn(path: ByteString): FunctionEntries {
    if (this.source.entriesIn) return this.source.entriesIn(path);
    const functions = this.functionsIn(path).filter(isFunction);
    const entries = new FunctionEntries(functions.length);
    for (const counted of functions) {
      entries.otherNames.set(entries.add(firstLineOf(counted), counted.executionCount), reportedName(counted));
    }
    return entries;
  }

  /** The file's counts, over all instantiations, and over all uses of the macros that it defines. */
  segments(path: ByteString): Segments {
    return sweep(spansOfFile(this.alikeTouching(path), path));
  }

  /** The functions of a file, those that start at one place together. */
  instantiationGroups(path: ByteString): CountedFunction[][] {
    const groups = [...byStart(this.functionsTouching(path).map(alone), path)].sort(([a], [b]) => a - b);
    return groups.map(([, group]) => group.map(({ counted }) => counted));
  }

  /** MC/DC conditions cost more than the other figures, and stay 0 unless they are asked for. */
  summary(path: ByteString, withConditions = false, includes?: FunctionFilter): Summary {
    const summary = new Summary();
    const functions = includes ? this.functionsIn(path).filter(includes).map(alone) : this.alikeTouching(path);
    byStart(functions, path).forEach((instantiations) => summary.addFunction(instantiations, withConditions));
    return summary;
  }
}

/** Those whose own text is in the file, by the place at which it starts. */
function byStart(functions: readonly Alike[], path: ByteString): Map<number, Alike[]> {
  const groups = new Map<number, Alike[]>();
  const finder = new FileFinder(path);
  for (let i = 0; i < functions.length; i++) {
    const { counted } = functions[i];
    const { layout, mainView } = counted;
    const first = finder.among(counted)[layout.viewFiles[mainView]] ? layout.firstOf(mainView) : NO_REGION;
    if (first === NO_REGION) continue;
    const place = placeOf(layout.field(first, Field.StartLine), layout.field(first, Field.StartColumn));
    const group = groups.get(place);
    if (group) group.push(functions[i]);
    else groups.set(place, [functions[i]]);
  }
  return groups;
}

export function isFunction({ nature }: CountedFunction): boolean {
  return nature !== 'loose lines';
}

/** Without the file's name, which stands before a static function's so that profiles can tell them apart. */
export function withoutFile(name: ByteString): ByteString {
  return name.replace(/^.*?\.\w+[:;](?!:)/, '');
}

/** The name that reports print. Where a static function's name starts with its file's whole path, that is dropped. */
export function reportedName(counted: CountedFunction): ByteString {
  const name = counted.mapping.name(counted.row);
  if (name === undefined) {
    throw new InputError({ file: counted.mapping.file }, "a function's name is missing from the section of names");
  }
  const path = viewPath(counted, 0);
  return path !== '' && name.startsWith(path) ? name.slice(path.length + 1) : name;
}
