import { attempt, type ByteSource, type FileStatus, InputError } from '../../engine/bytes';
import { readCoverageMapping } from '../../engine/coverage/counting/binary';
import type { FlowSolver } from '../../engine/coverage/gcov/flow';
import type { InstrumentedBinary } from '../../engine/coverage/pairing/profiles';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import { COVERAGE_FORMATS, extensionOf, type FileFormat, isNamedLike } from '../../engine/formats/file-names';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import type { InstrProfile } from '../../engine/formats/instrprof/profile';
import type { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import { formatOf, mayBeLinked } from '../../engine/formats/registry';
import { BinaryFile } from '../../engine/process/binary-file';
import { disk } from '../../host/disk';
import type { Logger } from '../../log/logger';
import type { Scope, Selection } from '../files/scope';
import { type LineUnit, readGcovNotes, readTracefile } from './line-units';

/** A program or a shared library built for coverage. A universal binary gives one for each slice. */
export interface CoverageBinary extends InstrumentedBinary {
  readonly file: BinaryFile;
  readonly mapping: CoverageMapping;
}

/** What coverage and heat use of a file, under the present settings. */
export class Artifact {
  readonly binaries: readonly CoverageBinary[] = [];
  /** Programs and libraries without a coverage mapping. */
  readonly plainBinaries: readonly BinaryFile[] = [];
  readonly profiles: readonly InstrProfile[] = [];
  readonly lineUnit: LineUnit | undefined = undefined;
  readonly gcovCounts: GcovCounts | undefined = undefined;
  readonly error: InputError | undefined = undefined;

  constructor(
    readonly path: string,
    readonly status: FileStatus,
    readonly format: FileFormat | undefined,
    parts: Partial<Artifact>,
  ) {
    Object.assign(this, parts);
  }

  /** False for what only heat uses. */
  get isForCoverage(): boolean {
    return this.binaries.length + this.profiles.length > 0 || !!(this.lineUnit ?? this.gcovCounts ?? this.error);
  }
}

/** What the files of one catalog share. */
export interface SharedReaders {
  readonly records: SharedRecords;
  readonly flow: FlowSolver;
  readonly log: Logger | undefined;
}

/** Other tools use these extensions too, so a file under one is a tracefile only if it reads as one. */
const MAYBE_TRACEFILE = ['info', 'dat', 'cov'];

/** These are known by name alone. A workspace can hold thousands, so they are opened only to be read. */
const UNOPENED_FORMATS = ['bitcode', 'text-ir', 'pdb', 'gcov-notes', 'gcov-counts'] as const;

/** One version of a file that may be an artifact. Each part is read once, when it is first asked for. */
export class CatalogFile {
  /** By its content, or else what its name promises. */
  readonly format: FileFormat | undefined;
  /** Whether it has the format of a program or a library. */
  readonly mayBeLinked: boolean = false;
  private readonly source: ByteSource | InputError | undefined;
  private binaryFiles: BinaryFile[] | InputError | undefined;
  private coverageBinaries: CoverageBinary[] | undefined;
  private data: Partial<Artifact> | undefined;
  private lastArtifact: { scope: Scope; artifact: Artifact | undefined } | undefined;

  /** `isAskedFor`: a setting or the user has named it, so it is opened whatever its name. */
  constructor(
    readonly path: string,
    readonly status: FileStatus,
    readonly isAskedFor: boolean,
    private readonly shared: SharedReaders,
  ) {
    this.format = isAskedFor ? undefined : UNOPENED_FORMATS.find((format) => isNamedLike(path, format));
    if (this.format) return;
    const triesText = (format: FileFormat): boolean =>
      isAskedFor || isNamedLike(path, format) || (format === 'lcov' && MAYBE_TRACEFILE.includes(extensionOf(path)));
    const found = attempt(() => {
      const source = disk.open(path);
      const format = formatOf(source, triesText);
      return { source, format, isLinked: mayBeLinked(source, format) };
    });
    const { source, format, isLinked = false } = found instanceof InputError ? { source: found } : found;
    this.format = format ?? promisedFormat(path);
    this.mayBeLinked = isLinked;
    if (this.format || isAskedFor || source instanceof InputError) this.source = source;
  }

  /** Whether any feature can make something of it. */
  get isRecognised(): boolean {
    return this.format !== undefined || this.source !== undefined;
  }

  /** Its slices, or itself. Any file that is not an object file gives an error. */
  binaries(): readonly BinaryFile[] | InputError {
    return (this.binaryFiles ??= attempt(() => BinaryFile.read(this.open(), this.status)));
  }

  /** Undefined where the settings leave the file out, or it holds nothing for coverage or heat. */
  artifact(scope: Scope): Artifact | undefined {
    if (this.lastArtifact?.scope === scope) return this.lastArtifact.artifact;
    const found = attempt(() => this.read(scope));
    const parts = found instanceof InputError ? { error: found } : found;
    const artifact = parts && new Artifact(this.path, this.status, this.format, parts);
    if (artifact?.isForCoverage) this.shared.log?.debug(artifact.error?.message ?? `read ${this.path}`);
    this.lastArtifact = { scope, artifact };
    return artifact;
  }

  /** gcov's notes go with binaries, and all counts with profiles. */
  private read(scope: Scope): Partial<Artifact> | undefined {
    const { path, format, status } = this;
    const [asBinary, asProfile] = scope.selectionsOf(path);
    if (asBinary !== 'named' && (format === 'bitcode' || format === 'text-ir'))
      return scope.folderOf(path) && !scope.excludes(path) ? {} : undefined;
    if (!asBinary && !asProfile) return undefined;
    if (this.source instanceof InputError) throw this.source;
    if (format === 'gcov-notes')
      return asBinary && (this.data ??= { lineUnit: readGcovNotes(this.open(), status, this.shared.flow) });
    if (asProfile) {
      if (format === 'gcov-counts') return (this.data ??= { gcovCounts: new GcovCounts(this.open()) });
      if (format === 'lcov') return (this.data ??= { lineUnit: readTracefile(this.open(), status) });
      if (format === 'sample-profile') return {};
      // A text profile has no signature, so the reader judges whatever else a setting names.
      if (format === 'instr-profile' || (format === undefined && asProfile !== 'found'))
        return (this.data ??= { profiles: readProfiles(this.open(), this.shared.records) });
    }
    return asBinary === 'named' || this.mayBeLinked ? this.readBinaries(asBinary) : undefined;
  }

  private readBinaries(selection: Selection | undefined): Partial<Artifact> | undefined {
    const files = this.binaries();
    if (files instanceof InputError && selection) throw files;
    if (files instanceof InputError) return undefined;
    if (selection === 'found' && !files.some(({ isLinked }) => isLinked)) return undefined;
    const binaries = selection ? (this.coverageBinaries ??= files.flatMap(withCoverageMapping)) : [];
    if (binaries.length > 0) return { binaries };
    if (selection !== 'named') return { plainBinaries: files.filter(({ isLinked }) => isLinked) };
    throw new InputError({ file: this.path }, 'it was not built for coverage: it has no coverage mapping');
  }

  private open(): ByteSource {
    if (this.source instanceof InputError) throw this.source;
    return this.source ?? disk.open(this.path);
  }
}

/** An empty or foreign file under the name of coverage data is reported, and not passed over. */
function promisedFormat(path: string): FileFormat | undefined {
  if (MAYBE_TRACEFILE.includes(extensionOf(path))) return /(^|[\\/])lcov\.info$/i.test(path) ? 'lcov' : undefined;
  return COVERAGE_FORMATS.find((format) => isNamedLike(path, format));
}

function withCoverageMapping(file: BinaryFile): CoverageBinary[] {
  const mapping = readCoverageMapping(file.object);
  const { path, status, buildId } = file;
  return mapping ? [{ path, modified: status.modified, buildId, file, mapping, functionKeys: () => mapping.keys }] : [];
}
