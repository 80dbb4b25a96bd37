import type { ByteString } from '../../engine/bytes/byte-string';
import type { Unit } from '../../engine/hotness/program';
import { realPath } from '../../host/disk';
import { pathKey } from '../../engine/paths/path-names';
import { HeatedFile } from './heated-file';
import type { JobResult, RankedProgram } from './jobs';

/** The most detailed first. */
const UNITS: readonly Unit[] = [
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
  private readonly files = new Map<string, HeatedFile[]>();

  constructor(results: readonly JobResult[] = []) {
    const detail = ({ ranking }: RankedProgram): number => UNITS.indexOf(ranking.unit);
    this.programs = results
      .flatMap(({ programs }) => programs)
      .sort((a, b) => detail(a) - detail(b) || b.ranking.total - a.ranking.total);
    this.problems = results.flatMap(({ problems }) => problems);
    for (const program of this.programs) {
      for (const [recorded, { path }] of program.sources) {
        this.files.set(pathKey(path), [...(this.files.get(pathKey(path)) ?? []), new HeatedFile(program, recorded)]);
      }
    }
  }

  /** Of several programs that ran the file, the first of `programs`. */
  of(path: string): HeatedFile | undefined {
    if (this.files.size === 0) return undefined;
    return (this.files.get(pathKey(path)) ?? this.files.get(pathKey(realPath(path))))?.[0];
  }

  inProgram(program: RankedProgram, recorded: ByteString): HeatedFile | undefined {
    const path = program.sources.get(recorded)?.path;
    return path === undefined ? undefined : this.files.get(pathKey(path))?.find((file) => file.program === program);
  }
}
