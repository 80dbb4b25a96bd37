import type { InputError } from '../../engine/bytes';
import type { CountedFunction } from '../../engine/coverage/counting/counted-function';
import { addLines, lineFunctions } from '../../engine/coverage/counting/line-functions';
import { exclusionsIn } from '../../engine/coverage/editor/exclusions';
import { SourceCoverage } from '../../engine/coverage/editor/source-coverage';
import { Derived } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { BuiltText } from '../sources/built-texts';
import { readBytes, type SourceText } from '../sources/freshness';
import type { TextMap } from '../sources/text-map';
import type { WorkspaceSources } from '../sources/workspace-sources';
import { type Counts, nameProviders } from './counts';
import { FileFunctions } from './file-functions';
import { compilerOutputOf, type CoveredSource, type FileRecord, isBinary } from './source-index';

/** A file's coverage, and how to place it on the text as it is now. */
export interface PlacedCoverage {
  readonly coverage: SourceCoverage;
  readonly map: TextMap;
  /** The records that the counts are from. */
  readonly records: readonly FileRecord[];
  /** The names of their binaries, objects or tracefiles. */
  readonly origin: string;
  /** Whether the built text is known. If not, `map` starts from the text as it was first seen. */
  readonly isAligned: boolean;
  /** Undefined while the text is what was built. */
  readonly staleReason: string | undefined;
}

/** The text that a file's marks start from, and the records that were built from it. */
interface Baseline {
  readonly built: BuiltText;
  readonly records: readonly FileRecord[];
}

const REMEDY = 'Rebuild and run again to bring coverage up to date.';

/** Counts one source file. All that it keeps can be made again. */
export class CoveredFile {
  /** The parts that could not be read, and are left out. */
  errors: readonly InputError[] = [];
  private readonly baseline: Derived<[CoveredSource, SourceText], Baseline>;
  private readonly functions: Derived<[readonly FileRecord[]], FileFunctions>;
  private readonly coverage: Derived<[readonly FileRecord[], Counts, Buffer | undefined], SourceCoverage>;

  constructor(
    files: FileIndex,
    private readonly sources: WorkspaceSources,
  ) {
    const { builtTexts } = sources;
    this.baseline = new Derived(files, (_, { records }, saved) =>
      chooseBaseline(records, saved, (record) => builtTexts.store(this.builtText(record, saved))),
    );
    this.functions = new Derived(files, (_, records) => new FileFunctions(records));
    this.coverage = new Derived(files, (_, records, counts, text) => {
      const paths = new Set(records.map(({ recorded }) => recorded.path));
      return new SourceCoverage(this.count(records, counts), paths, text && exclusionsIn(text));
    });
  }

  /** `openText` is the editor's text, where the file is open. Undefined where the file cannot be read. */
  place(source: CoveredSource, counts: Counts, openText: string | undefined): PlacedCoverage | undefined {
    const saved = this.sources.saved(source.path);
    if (!saved) return undefined;
    const { built, records: builtFrom } = this.baseline.get(source, saved);
    const map = this.sources.mapOnto(built.text, openText);
    const records = counts.mostDetailed(builtFrom);
    const origin = nameProviders(records);
    const coverage = this.coverage.get(records, counts, built.text.bytes);
    const isAligned = built.freshness === 'fresh';
    return { coverage, map, records, origin, isAligned, staleReason: staleReason(built, map, origin) };
  }

  /** The coverage as built. The file's text is not remembered, since this is asked of every file. */
  measure(source: CoveredSource, counts: Counts): SourceCoverage {
    const { records, built } = this.withoutStoring(source);
    return this.coverage.get(counts.mostDetailed(records), counts, built?.text.bytes ?? readBytes(source.path));
  }

  /** The functions that have regions in the file. */
  functionsOf(source: CoveredSource, counts: Counts): CountedFunction[] {
    return this.count(counts.mostDetailed(this.withoutStoring(source).records), counts);
  }

  /** Judging a text takes time, so it is done only where there are records to choose among. */
  private withoutStoring({ path, records }: CoveredSource): { records: readonly FileRecord[]; built?: BuiltText } {
    const saved = records.length > 1 ? this.sources.saved(path) : undefined;
    if (saved) return chooseBaseline(records, saved, (record) => this.builtText(record, saved));
    const [first] = records;
    return { records, built: this.sources.builtTexts.stored(compilerOutputOf(first), first.recorded.path) };
  }

  private builtText(record: FileRecord, saved: SourceText): BuiltText {
    return this.sources.builtTexts.find(compilerOutputOf(record), record.recorded.path, saved);
  }

  private count(records: readonly FileRecord[], counts: Counts): CountedFunction[] {
    if (isBinary(records[0].provider)) {
      const functions = this.functions.get(records);
      this.errors = functions.errors;
      return functions.count(counts.runs);
    }
    const { parts, errors } = counts.linesOf(records);
    this.errors = errors;
    return lineFunctions(records[0].recorded.path, addLines([...parts.values()]));
  }
}

/**
 * Build folders keep binaries of earlier builds, whose regions would land on the wrong lines. The saved text wins if
 * anything was built from it, and otherwise the latest text that is known. With none known, all records count.
 */
function chooseBaseline(
  records: readonly FileRecord[],
  saved: SourceText,
  builtTextOf: (record: FileRecord) => BuiltText,
): Baseline {
  const texts = records.map(builtTextOf);
  const fresh = texts.filter(({ freshness }) => freshness === 'fresh');
  if (fresh.length === 0) return { built: texts[0], records };
  const isSame = (a: SourceText, b: SourceText): boolean => a.bytes === b.bytes || a.bytes.equals(b.bytes);
  const built =
    fresh.find(({ text }) => isSame(text, saved)) ??
    fresh.reduce((latest, each) => (each.text.modified > latest.text.modified ? each : latest));
  return {
    built,
    records: records.filter((_, i) => texts[i].freshness === 'fresh' && isSame(texts[i].text, built.text)),
  };
}

function staleReason({ freshness }: BuiltText, map: TextMap, binary: string): string | undefined {
  if (freshness === 'fresh')
    return map.isUnchanged ? undefined : `The file has been edited since ${binary} was built. ${REMEDY}`;
  const evidence =
    freshness === 'other checksum' ? `is not the one that ${binary} was built from` : `is newer than ${binary}`;
  return `The file ${evidence}, so marks may be on the wrong lines. ${REMEDY}`;
}
