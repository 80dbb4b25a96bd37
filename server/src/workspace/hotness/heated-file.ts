import type { ByteString } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import type { Place } from '../../engine/hotness/program';
import type { HotFile, HotFunction, HotLoop } from '../../engine/hotness/ranking';
import { disk } from '../../host/disk';
import { TextMap } from '../sources/text-map';
import type { RankedProgram } from './jobs';

/** One source file's part of one program's ranking. */
export class HeatedFile {
  readonly path: string;
  readonly heat: HotFile;
  private readonly built: Buffer;
  private mapped: { key: string | undefined; map: TextMap } | undefined;

  constructor(
    readonly program: RankedProgram,
    private readonly recorded: ByteString,
  ) {
    const { path, text } = program.sources.get(recorded)!;
    this.path = path;
    this.built = Buffer.from(text.bytes.buffer, text.bytes.byteOffset, text.bytes.length);
    this.heat = program.ranking.files.get(recorded) ?? { lines: new Map(), branches: new Map() };
  }

  get loops(): (HotLoop & { place: Place })[] {
    return this.own(this.program.ranking.loops);
  }

  get functions(): (HotFunction & { place: Place })[] {
    return this.own(this.program.ranking.functions);
  }

  /** Leads to the editor's text, or where the file is not open, to the saved one. */
  mapOnto(openText: string | undefined): TextMap {
    const key = openText ?? disk.stat(this.path)?.version;
    if (!this.mapped || this.mapped.key !== key) {
      const saved = openText === undefined ? attempt(() => disk.open(this.path).head(Infinity)) : undefined;
      const current = openText ?? (saved instanceof InputError ? undefined : saved);
      this.mapped = { key, map: new TextMap(this.built, current, !this.path.endsWith('.rs')) };
    }
    return this.mapped.map;
  }

  private own<T extends { place: Place | undefined }>(items: readonly T[]): (T & { place: Place })[] {
    return items.filter((item): item is T & { place: Place } => item.place?.file === this.recorded);
  }
}
