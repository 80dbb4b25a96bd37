import { attempt, InputError } from '../../engine/bytes/error';
import type { CountedFunction } from '../../engine/coverage/counting/counted-function';
import { exclusionsIn } from '../../engine/coverage/editor/exclusions';
import { SourceCoverage } from '../../engine/coverage/editor/source-coverage';
import { disk } from '../../host/disk';
import { TextMap } from '../sources/text-map';
import { type Counts, nameProviders } from './counts';
import { FileFunctions } from './file-functions';
import { type Freshness, freshnessOf, type SourceText } from '../sources/freshness';
import { type Holder, isBinary } from './source-index';

/** A file's coverage, and how to place it on the text as it is now. */
export interface PlacedCoverage {
  readonly coverage: SourceCoverage;
  readonly map: TextMap;
  /** The names of the binaries, objects or tracefiles that the counts are of. */
  readonly origin: string;
  /** Whether the built text is known. If not, `map` starts from the text as it was first seen. */
  readonly isAligned: boolean;
  /** Undefined while the text is what was built. */
  readonly staleReason: string | undefined;
}

interface Baseline {
  readonly text: SourceText;
  readonly freshness: Freshness;
  /** The binaries built from this text. Only if there are none, all that cover the file. */
  readonly holders: readonly Holder[];
}

const REMEDY = 'Rebuild and run again to bring coverage up to date.';

/** One source file. It remembers the text that was built, so that marks follow edits also after they are saved. */
export class CoveredFile {
  private holders: readonly Holder[] = [];
  private saved: { version: string; text: SourceText } | undefined;
  private baseline: Baseline | undefined;
  private functions: FileFunctions | undefined;
  private lineErrors: InputError[] = [];
  private counted:
    { holders: readonly Holder[]; counts: Counts; text: SourceText | undefined; coverage: SourceCoverage } | undefined;
  private mapped: { built: Buffer; current: string | Buffer; map: TextMap } | undefined;

  constructor(private readonly path: string) {}

  /** What could not be read, and is left out. */
  get errors(): readonly InputError[] {
    return [...(this.functions?.errors ?? []), ...this.lineErrors];
  }

  /** `openText` is the editor's text, where the file is open. Undefined where the file cannot be read. */
  place(holders: readonly Holder[], counts: Counts, openText: string | undefined): PlacedCoverage | undefined {
    const baseline = this.updateBaseline(holders);
    if (!baseline) return undefined;
    const map = this.mapOnto(baseline.text.bytes, openText ?? this.saved!.text.bytes);
    const best = counts.best(baseline.holders);
    const origin = nameProviders(best);
    const coverage = this.coverageOf(best, counts, baseline.text);
    return {
      coverage,
      map,
      origin,
      isAligned: baseline.freshness === 'fresh',
      staleReason: staleReason(baseline, map, origin),
    };
  }

  /** The coverage alone, as built. */
  measure(holders: readonly Holder[], counts: Counts): SourceCoverage {
    const best = this.choose(holders, counts);
    this.readSaved();
    return this.coverageOf(best, counts, this.baseline?.text ?? this.saved?.text);
  }

  /** The functions that have regions in the file. */
  count(holders: readonly Holder[], counts: Counts): CountedFunction[] {
    return this.countBest(this.choose(holders, counts), counts);
  }

  /** Judging the text takes time, so it is done only where there is a choice. */
  private choose(holders: readonly Holder[], counts: Counts): readonly Holder[] {
    return counts.best((holders.length > 1 && this.updateBaseline(holders)?.holders) || holders);
  }

  private updateBaseline(holders: readonly Holder[]): Baseline | undefined {
    const isResaved = this.readSaved();
    if (!this.saved) return undefined;
    if (this.baseline && !isResaved && areSame(holders, this.holders)) return this.baseline;

    const current = judge(this.saved.text, holders);
    const earlier = this.baseline && judge(this.baseline.text, holders);
    const keepsEarlier =
      earlier && current.freshness !== 'fresh' && (earlier.freshness === 'fresh' || areSame(holders, this.holders));
    // A file saved straight after the link passes for fresh by its time; having seen the earlier text, we know better.
    const isKnownEdit =
      earlier?.freshness === 'fresh' && areSame(holders, this.holders) && areSame(earlier.holders, current.holders);
    this.holders = holders;
    return (this.baseline = keepsEarlier || isKnownEdit ? earlier : current);
  }

  /** Returns whether the file on disk has changed. A deleted file keeps its last text, as its editor does. */
  private readSaved(): boolean {
    const status = disk.stat(this.path);
    if (status?.kind !== 'file' || status.version === this.saved?.version) return false;
    const bytes = attempt(() => disk.open(this.path).head(status.size));
    if (bytes instanceof InputError) return false;
    this.saved = { version: status.version, text: { bytes, modified: status.modified } };
    return true;
  }

  private coverageOf(holders: readonly Holder[], counts: Counts, text: SourceText | undefined): SourceCoverage {
    const { counted } = this;
    if (counted?.counts === counts && counted.text === text && areSame(counted.holders, holders))
      return counted.coverage;
    const paths = new Set(holders.map(({ recorded }) => recorded.path));
    const coverage = new SourceCoverage(this.countBest(holders, counts), paths, text && exclusionsIn(text.bytes));
    this.counted = { holders, counts, text, coverage };
    return coverage;
  }

  private countBest(holders: readonly Holder[], counts: Counts): CountedFunction[] {
    if (!isBinary(holders[0].provider)) return counts.lineFunctions(holders, (this.lineErrors = []));
    if (!this.functions || !areSame(holders, this.functions.holders)) this.functions = new FileFunctions(holders);
    return this.functions.count(counts.runs);
  }

  private mapOnto(built: Buffer, current: string | Buffer): TextMap {
    if (this.mapped?.built !== built || this.mapped.current !== current) {
      const map = new TextMap(built, current === built ? undefined : current, !this.path.endsWith('.rs'));
      this.mapped = { built, current, map };
    }
    return this.mapped.map;
  }
}

/** Build folders keep binaries of earlier builds, whose regions would land on the wrong lines. */
function judge(text: SourceText, holders: readonly Holder[]): Baseline {
  const verdicts = holders.map((holder) => freshnessOf(text, holder));
  const fresh = holders.filter((_, i) => verdicts[i] === 'fresh');
  return fresh.length > 0 ? { text, freshness: 'fresh', holders: fresh } : { text, freshness: verdicts[0], holders };
}

function staleReason({ freshness }: Baseline, map: TextMap, binary: string): string | undefined {
  if (freshness === 'fresh')
    return map.isUnchanged ? undefined : `The file has been edited since ${binary} was built. ${REMEDY}`;
  const evidence =
    freshness === 'other checksum' ? `is not the one that ${binary} was built from` : `is newer than ${binary}`;
  return `The file ${evidence}, so marks may be on the wrong lines. ${REMEDY}`;
}

function areSame(a: readonly Holder[], b: readonly Holder[]): boolean {
  return a.length === b.length && a.every((holder, i) => holder.recorded === b[i].recorded);
}
