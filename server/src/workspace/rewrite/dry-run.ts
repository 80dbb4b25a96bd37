import { resolve } from 'node:path';
import { parseOptions } from '../../engine/arguments/options';
import { type ByteSource, type FileSystem, InputError, type WriteOptions } from '../../engine/bytes';
import { objcopyJob } from '../../engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../engine/rewrite/arguments/tables';
import { planRewrite } from '../../engine/rewrite/rewrite';
import { buildIdStem, extraOptions, outputOptions } from '../../engine/rewrite/save';
import { disk } from '../../host/disk';

export interface BuildIdLink {
  readonly to: 'input' | 'output';
  readonly existing: string;
  readonly path: string;
}

/** The output of a command that is run only for a dumped section. */
export const NULL_DEVICE = process.platform === 'win32' ? 'NUL' : '/dev/null';

/** Runs objcopy's command lines without writing. Each one reads what those before it would have written. */
export class DryRun {
  /** The files to write, by absolute path and in order. */
  readonly outputs = new Map<string, { contents: ByteSource; options: WriteOptions }>();
  /** The version of each file that was read or would be written, or undefined if the file does not exist. */
  readonly versions = new Map<string, string | undefined>();
  readonly links: BuildIdLink[] = [];
  readonly warnings = new Set<string>();
  /** Whether a raw binary has a gap so wide that it is probably a mistake. */
  hasWideGap = false;

  readonly files: FileSystem = {
    open: (path) => {
      const source = this.outputs.get(this.absolute(path))?.contents ?? disk.open(this.track(path));
      return source.slice(0, source.size, path);
    },
    stat: (path) => disk.stat(this.absolute(path)),
    list: (folder) => disk.list(this.absolute(folder)),
    makeFolder: refuseToWrite,
    write: refuseToWrite,
    link: refuseToWrite,
  };

  constructor(private readonly cwd: string) {}

  absolute(path: string): string {
    return resolve(this.cwd, path);
  }

  run(args: readonly string[]): void {
    const job = objcopyJob(parseOptions(OBJCOPY_OPTIONS, args), this.files);
    const source = this.files.open(job.input);
    const { output, extras, warnings, gap } = planRewrite(source, job.edit, this.files, job.output);
    const status = this.files.stat(job.input);
    for (const extra of extras) this.add(extra.path, extra.contents, extraOptions(job, extra, status));
    this.add(output.path, output.contents, outputOptions(job, status));
    for (const warning of [...(job.warnings ?? []), ...warnings]) this.warnings.add(warning);
    this.hasWideGap ||= gap !== undefined;

    const links = job.buildIdLinks;
    for (const to of ['input', 'output'] as const) {
      const suffix = links?.[`${to}Suffix`];
      if (suffix === undefined) continue;
      this.links.push({
        to,
        existing: this.absolute(job[to]),
        path: this.absolute(buildIdStem(source, links!) + suffix),
      });
    }
  }

  private add(path: string, contents: ByteSource, options: WriteOptions): void {
    if (path !== NULL_DEVICE) this.outputs.set(this.track(path), { contents, options });
  }

  /** Records a file's version. Other kinds are refused: standard streams carry the protocol, and a pipe could block. */
  private track(path: string): string {
    const absolute = this.absolute(path);
    const status = disk.stat(absolute);
    if (path === '-' || (status && status.kind !== 'file')) {
      throw new InputError({ file: path }, 'an action reads and writes only ordinary files');
    }
    if (!this.versions.has(absolute)) this.versions.set(absolute, status?.version);
    return absolute;
  }
}

function refuseToWrite(path: string): never {
  throw new Error(`A dry run tried to write ${path}.`);
}
