import { InputError } from '../../engine/bytes/error';
import type { LoadLayout } from '../../engine/process/load-layout';
import { disk } from '../../host/disk';
import { mayBeArtifact } from './artifacts';
import { Pacer } from '../../host/pacer';
import { namesOf } from '../../engine/paths/path-names';
import { BinaryFile } from '../../engine/process/binary-file';

/** The files of one link: a program, its copies, stripped or not, and its debug files. */
export interface Build {
  readonly files: readonly BinaryFile[];
  /** The one that can tell most. */
  readonly best: BinaryFile;
  /** From a file that holds the code, if there is one. */
  readonly image: LoadLayout;
  /** The downloaded file into which dwz moved a part of the debug information. */
  readonly supplement?: string;
}

interface Entry {
  readonly version: string;
  readonly binaries: readonly BinaryFile[] | InputError;
}

interface Index {
  /** The newest first. */
  readonly builds: readonly Build[];
  readonly byId: ReadonlyMap<string, Build>;
  readonly byName: ReadonlyMap<string, readonly Build[]>;
  readonly unreadable: ReadonlyMap<string, InputError>;
}

const MAX_OUTSIDE_FILES = 1024;

/** Every binary among some files, by build ID and by name. */
export class Catalog {
  private readonly entries = new Map<string, Entry>();
  /** Files that a log or a user named. They are not offered for other frames. */
  private readonly outside = new Map<string, Entry>();
  private index: Index | undefined;

  /** Reads the headers of those files that are new or changed. Returns whether a binary came, went or changed. */
  async update(files: Iterable<string>): Promise<boolean> {
    const pacer = new Pacer();
    let changed = false;
    for (const file of files) {
      if (!mayBeArtifact(file)) continue;
      const before = this.entries.get(file);
      const after = reread(this.entries, file, false);
      if (after !== before && (isOfInterest(before) || isOfInterest(after))) {
        changed = true;
        this.index = undefined;
      }
      if (pacer.isDue) await pacer.rest();
    }
    return changed;
  }

  /** The files that hold binaries, or should. */
  paths(): string[] {
    return [...this.entries].flatMap(([file, entry]) => (isOfInterest(entry) ? file : []));
  }

  hasChanged(file: string): boolean {
    return disk.stat(file)?.version !== this.entries.get(file)?.version;
  }

  builds(): readonly Build[] {
    return this.indexed().builds;
  }

  withId(buildId: string): Build | undefined {
    return this.indexed().byId.get(buildId);
  }

  /** Whatever the folder, the case, a version after `.so`, or an ending such as `.exe` or `.debug`. */
  named(path: string): readonly Build[] {
    return this.indexed().byName.get(nameKey(path)) ?? [];
  }

  /** Why a file of that name could not be read. */
  errorOf(path: string): InputError | undefined {
    return this.indexed().unreadable.get(nameKey(path));
  }

  /** What any file holds, each build joined by the catalog's other files with its ID. */
  at(file: string): Build[] | InputError {
    if (this.outside.size > MAX_OUTSIDE_FILES) this.outside.clear();
    const binaries = reread(this.outside, file, true)?.binaries ?? [];
    if (binaries instanceof InputError) return binaries;
    return binaries.map((binary) => {
      const others = binary.buildId === undefined ? [] : (this.withId(binary.buildId)?.files ?? []);
      return buildOf([
        others.find((other) => isSame(other, binary)) ?? binary,
        ...others.filter((other) => !isSame(other, binary)),
      ]);
    });
  }

  private indexed(): Index {
    if (this.index) return this.index;
    const groups = new Map<string, BinaryFile[]>();
    const unreadable = new Map<string, InputError>();
    for (const file of this.paths().sort((a, b) => a.length - b.length || (a < b ? -1 : 1))) {
      const { binaries } = this.entries.get(file)!;
      if (binaries instanceof InputError) unreadable.set(nameKey(file), binaries);
      else
        for (const binary of binaries)
          add(groups, binary.buildId ?? `${binary.status.version} ${binary.architecture}`, binary);
    }
    const builds = [...groups.values()].map(buildOf).sort((a, b) => b.best.status.modified - a.best.status.modified);
    const byName = new Map<string, Build[]>();
    for (const build of builds)
      for (const name of new Set(build.files.map(({ path }) => nameKey(path)))) add(byName, name, build);
    const byId = new Map(builds.flatMap((build) => (build.best.buildId ? [[build.best.buildId, build] as const] : [])));
    return (this.index = { builds, byId, byName, unreadable });
  }
}

export function nameKey(path: string): string {
  const name = (namesOf(path).at(-1) ?? '').toLowerCase().replace(/\.(debug|dbg|sym|unstripped)$/, '');
  // The kernel turns the dashes in a module's name into underscores.
  if (name.endsWith('.ko')) return name.replaceAll('-', '_');
  return name.replace(/^vmlinux\b.*/, 'vmlinux').replace(/(?<=\.so)(\.\d+)+$|\.(exe|dll|sys|pyd|node|elf)$/, '');
}

export function buildOf(files: readonly BinaryFile[]): Build {
  const best = files.reduce((richest, file) => (file.richness > richest.richness ? file : richest));
  return { files, best, image: ([best, ...files].find(({ image }) => image.holdsCode) ?? best).image };
}

function reread(entries: Map<string, Entry>, file: string, isNamed: boolean): Entry | undefined {
  const status = disk.stat(file);
  if (status?.kind !== 'file') entries.delete(file);
  else if (entries.get(file)?.version !== status.version)
    entries.set(file, { version: status.version, binaries: BinaryFile.read(file, status, isNamed) });
  return entries.get(file);
}

function isOfInterest(entry: Entry | undefined): boolean {
  return entry !== undefined && (entry.binaries instanceof InputError || entry.binaries.length > 0);
}

function isSame(a: BinaryFile, b: BinaryFile): boolean {
  return a.path === b.path && a.status.version === b.status.version;
}

function add<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
