import type { ByteString } from '../../engine/bytes';
import type { ProfiledPlace, WorkUnit } from '../../engine/hotness/program';
import type { HotFile, HotFunction, HotLoop } from '../../engine/hotness/ranking';
import { Derived } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { SourceText } from '../sources/freshness';
import type { JobResult, RankedProgram } from './jobs';

/** The most detailed first. */
const UNITS: readonly WorkUnit[] = [
  'IR instructions',
  'machine instructions',
  'regions',
  'lines',
  'samples',
  'counted blocks',
];

/** The rankings of one moment. */
export class Heat {
  readonly programs: readonly RankedProgram[];
  readonly problems: readonly string[];
  private readonly byFileId: Derived<[], Map<string, HeatedFile>>;

  constructor(
    private readonly files: FileIndex,
    results: readonly JobResult[],
    problems: readonly string[],
  ) {
    const detail = ({ ranking }: RankedProgram): number => UNITS.indexOf(ranking.unit);
    this.programs = results
      .flatMap(({ programs }) => programs)
      .sort((a, b) => detail(a) - detail(b) || b.ranking.total - a.ranking.total);
    this.problems = [...results.flatMap((result) => result.problems), ...problems];
    this.byFileId = new Derived(files, (inputs) => {
      const found = new Map<string, HeatedFile>();
      for (const program of this.programs) {
        for (const [recorded, { text }] of program.sources) {
          const id = inputs.fileId(text.path);
          if (id !== undefined && !found.has(id)) found.set(id, new HeatedFile(program, recorded, text));
        }
      }
      return found;
    });
  }

  /** Of several programs that ran the file, this is the first of `programs`. */
  of(path: string): HeatedFile | undefined {
    const id = this.programs.length > 0 ? this.files.current(path)?.id : undefined;
    return id === undefined ? undefined : this.byFileId.get().get(id);
  }
}

/** One source file's part of one program's ranking. */
export class HeatedFile {
  readonly heat: HotFile;

  constructor(
    readonly program: RankedProgram,
    private readonly recorded: ByteString,
    readonly text: SourceText,
  ) {
    this.heat = program.ranking.files.get(recorded) ?? { lines: new Map(), branches: new Map() };
  }

  get loops(): (HotLoop & { place: ProfiledPlace })[] {
    return this.own(this.program.ranking.loops);
  }

  get functions(): (HotFunction & { place: ProfiledPlace })[] {
    return this.own(this.program.ranking.functions);
  }

  private own<T extends { place: ProfiledPlace | undefined }>(items: readonly T[]): (T & { place: ProfiledPlace })[] {
    return items.filter((item): item is T & { place: ProfiledPlace } => item.place?.file === this.recorded);
  }
}
