import { append, groupBy } from '../collections/maps';
import type { InputError } from '../bytes';
import { fileNameOf } from '../paths/path-names';
import type { BinaryFile } from './binary-file';
import type { LoadLayout } from './load-layout';

/** The files of one link: a program, its copies, stripped or not, and its debug files. */
export interface Build {
  readonly files: readonly BinaryFile[];
  /** The file with the most debug information. */
  readonly best: BinaryFile;
  /** From a file that holds the code, if there is one. */
  readonly layout: LoadLayout;
  /** The downloaded file into which dwz moved a part of the debug information. */
  readonly supplement?: string;
}

/** Some binaries grouped into builds, by build ID and by name. */
export class BuildIndex {
  /** The newest first. */
  readonly builds: readonly Build[];
  private readonly byId = new Map<string, Build>();
  private readonly byName = new Map<string, Build[]>();

  constructor(
    binaries: readonly BinaryFile[],
    private readonly unreadable: readonly InputError[],
  ) {
    const sorted = binaries.toSorted((a, b) => a.path.length - b.path.length || (a.path < b.path ? -1 : 1));
    const groups = groupBy(sorted, ({ buildId, status, architecture }) => buildId ?? `${status.id} ${architecture}`);
    this.builds = [...groups.values()].map(buildOf).sort((a, b) => b.best.status.modified - a.best.status.modified);
    for (const build of this.builds) {
      if (build.best.buildId !== undefined) this.byId.set(build.best.buildId, build);
      for (const name of new Set(build.files.map(({ path }) => moduleKey(path)))) append(this.byName, name, build);
    }
  }

  withId(buildId: string): Build | undefined {
    return this.byId.get(buildId);
  }

  named(path: string): readonly Build[] {
    return this.byName.get(moduleKey(path)) ?? [];
  }

  /** Why a file of that name could not be read. */
  errorOf(path: string): InputError | undefined {
    const key = moduleKey(path);
    return this.unreadable.find(({ place }) => moduleKey(place.file) === key);
  }

  /** The build of any file, joined by the indexed files that have its ID. */
  including(binary: BinaryFile): Build {
    const others = binary.buildId === undefined ? [] : (this.withId(binary.buildId)?.files ?? []);
    return buildOf([binary, ...others.filter(({ path }) => path !== binary.path)]);
  }
}

/** Equal for two names of one module, whatever the folder, the case, a version after `.so`, or an ending such as `.exe`. */
export function moduleKey(path: string): string {
  const name = fileNameOf(path)
    .toLowerCase()
    .replace(/\.(debug|dbg|sym|unstripped)$/, '');
  // The kernel turns the dashes in a module's name into underscores.
  if (name.endsWith('.ko')) return name.replaceAll('-', '_');
  return name.replace(/^vmlinux\b.*/, 'vmlinux').replace(/(?<=\.so)(\.\d+)+$|\.(exe|dll|sys|pyd|node|elf)$/, '');
}

export function buildOf(files: readonly BinaryFile[]): Build {
  const best = files.reduce((most, file) => (file.debugLevel > most.debugLevel ? file : most));
  return { files, best, layout: ([best, ...files].find(({ layout }) => layout.holdsCode) ?? best).layout };
}
