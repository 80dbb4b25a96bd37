import { type FileStatus, InputError } from '../../engine/bytes';
import { FlowSolver } from '../../engine/coverage/gcov/flow';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import type { BinaryFile } from '../../engine/process/binary-file';
import { BuildIndex } from '../../engine/process/builds';
import { Pacer } from '../../host/pacer';
import type { Logger } from '../../log/logger';
import { Derived, type Inputs } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { Scope } from '../files/scope';
import { type Artifact, CatalogFile, type SharedReaders } from './catalog-file';

/** The workspace's binaries, profiles and other artifacts. Coverage, heat and frames all find theirs here. */
export class Catalog {
  private readonly versions = new WeakMap<FileStatus, CatalogFile>();
  private readonly shared: SharedReaders;
  private readonly recognisedPaths: Derived<[], Promise<string[]>>;
  private readonly recognised: Derived<[readonly string[]], Promise<CatalogFile[]>>;
  private readonly selected: Derived<[readonly CatalogFile[], Scope], Promise<Artifact[]>>;
  private readonly linked: Derived<[readonly CatalogFile[]], CatalogFile[]>;
  private readonly buildIndex: Derived<[readonly CatalogFile[]], Promise<BuildIndex>>;

  constructor(
    private readonly files: FileIndex,
    log?: Logger,
  ) {
    this.shared = { records: new SharedRecords(), flow: new FlowSolver(), log };
    this.recognisedPaths = new Derived(files, (inputs) => this.search(inputs));
    this.recognised = new Derived(files, (inputs, paths) =>
      mapPaced(paths, (path) => this.fileAt(path, inputs.status(path))),
    );
    this.selected = new Derived(files, async (_, all, scope) =>
      onceEach(await mapPaced(all, (file) => file.artifact(scope))),
    );
    this.linked = new Derived(files, (_, all) => all.filter(({ mayBeLinked }) => mayBeLinked));
    this.buildIndex = new Derived(files, (_, linked) => indexBuilds(linked));
  }

  /** Every file of a known format, in path order. */
  async all(): Promise<readonly CatalogFile[]> {
    return this.recognised.get(await this.recognisedPaths.get());
  }

  /** What the settings select for coverage and heat, in path order, each once however many links lead to it. */
  async artifacts(): Promise<readonly Artifact[]> {
    return this.selected.get(await this.all(), this.files.scope);
  }

  /** Every binary that addresses may lie in. It stays the same object until one of them changes. */
  async builds(): Promise<BuildIndex> {
    return this.buildIndex.get(this.linked.get(await this.all()));
  }

  /** What any file holds at this moment, in the workspace or not. Empty where there is no such file. */
  binariesAt(path: string): readonly BinaryFile[] | InputError {
    return this.fileAt(path, this.files.current(path))?.binaries() ?? [];
  }

  /** Most candidates are of no use and seldom change, so they are kept apart from those that a run rewrites. */
  private search(inputs: Inputs): Promise<string[]> {
    const candidates = inputs.read(() => this.files.candidates());
    inputs.setting(({ searchKey }) => searchKey);
    return mapPaced(candidates, (path) => {
      if (this.fileAt(path, this.files.track(path).status)?.isRecognised) return path;
      inputs.status(path);
      return undefined;
    });
  }

  private fileAt(path: string, status: FileStatus | undefined): CatalogFile | undefined {
    if (status?.kind !== 'file') return undefined;
    const isAskedFor = this.files.scope.isAskedFor(path);
    let file = this.versions.get(status);
    if (file?.isAskedFor !== isAskedFor)
      this.versions.set(status, (file = new CatalogFile(path, status, isAskedFor, this.shared)));
    return file;
  }
}

async function indexBuilds(files: readonly CatalogFile[]): Promise<BuildIndex> {
  const found = await mapPaced(files, (file) => file.binaries());
  const binaries = found.flatMap((each) => (each instanceof InputError ? [] : each));
  return new BuildIndex(
    binaries.filter(({ isLoadable }) => isLoadable),
    found.filter((each) => each instanceof InputError),
  );
}

function onceEach(artifacts: readonly Artifact[]): Artifact[] {
  const ids = new Set<string>();
  return artifacts.filter(({ status }) => !ids.has(status.id) && ids.add(status.id));
}

/** Leaves out the results that are undefined. */
async function mapPaced<Item, Result>(
  items: readonly Item[],
  convert: (item: Item) => Result | undefined,
): Promise<Result[]> {
  const pacer = new Pacer();
  const results: Result[] = [];
  for (const item of items) {
    const result = convert(item);
    if (result !== undefined) results.push(result);
    if (pacer.isDue) await pacer.rest();
  }
  return results;
}
