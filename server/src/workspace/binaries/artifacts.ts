import { attempt, InputError } from '../../engine/bytes/error';
import type { FileStatus } from '../../engine/bytes/file-system';
import type { ByteSource } from '../../engine/bytes/source';
import { readCoverageMapping } from '../../engine/coverage/counting/binary';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import type { InstrProfile } from '../../engine/formats/instrprof/profile';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { isBinaryProfile, readProfiles } from '../../engine/formats/instrprof/read';
import type { ObjectFile } from '../../engine/formats/object-file';
import { isBinarySampleProfile } from '../../engine/formats/sampleprof/binary';
import { isSampleProfile } from '../../engine/formats/sampleprof/read';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import { listSlices } from '../../engine/formats/slices';
import { disk } from '../../host/disk';
import type { Logger } from '../../log/logger';
import { type LineData, readLineData } from './line-units';
import type { Choice, Scope } from '../files/scope';

/** A program or a shared library built for coverage. A universal binary gives one for each slice. */
export interface Binary {
  readonly path: string;
  readonly modified: number;
  readonly object: ObjectFile;
  /** In hexadecimal. */
  readonly buildId: string | undefined;
  readonly mapping: CoverageMapping;
}

/** What a file turned out to be. A file of no interest has neither binaries, profiles nor an error. */
export interface Artifact {
  readonly path: string;
  readonly status: FileStatus;
  readonly binaries: readonly Binary[];
  readonly profiles: readonly InstrProfile[];
  /** Line coverage, or half of it. */
  readonly lineData?: LineData;
  /** A sample profile, which gives heat but no coverage. */
  readonly isSampled?: boolean;
  readonly error?: InputError;
}

const PROFILE_NAME = /\.prof(raw|data|text)$/i;
const SAMPLES_NAME = /\.(prof(data|text)?|afdo)$/i;
/** That of a sample profile is the longest. */
const MAGIC_SIZE = 9;

/** Sources, documents and a build's by-products. Not opening them is what keeps a large workspace quick. */
const NEVER_AN_ARTIFACT = new Set(
  `c cc cpp cxx h hh hpp hxx inc inl ipp def m mm cu s asm rs go java kt swift cs py pyc rb pl sh bat ps1 js mjs cjs ts
  tsx jsx css html xml json yaml yml toml ini cfg txt md rst csv log lock map in am cmake make mk ninja bzl gn gni td ll
  mlir proto patch png jpg jpeg gif svg ico pdf ttf woff woff2 zip gz xz zst tar jar class o obj a lib bc d rlib rmeta
  pch gch pcm idx dwo dwp pdb ilk timestamp stamp`.split(/\s+/),
);

/** Reads the files in scope that may be binaries or profiles, each once for as long as it stays the same. */
export class ArtifactStore {
  readonly files = new Map<string, Artifact>();
  private readonly sharedRecords = new SharedRecords();

  constructor(
    private readonly scope: Scope,
    private readonly log: Logger,
  ) {}

  /** The files of interest in path order, each once however many links lead to it. */
  all(): Artifact[] {
    const sorted = [...this.files.values()].filter(isOfInterest).sort((a, b) => (a.path < b.path ? -1 : 1));
    const versions = new Set<string>();
    return sorted.filter(({ status }) => !versions.has(status.version) && versions.add(status.version));
  }

  hasChanged({ path, status }: Artifact): boolean {
    return disk.stat(path)?.version !== status.version;
  }

  /** Looks at a file again, and returns whether that changed anything. `force` distrusts its size and times. */
  update(path: string, force: boolean): boolean {
    const isLikely = mayBeArtifact(path);
    if (!isLikely && this.scope.patterns.length === 0) return false;
    const choose = (role: 'binaries' | 'profiles'): Choice | undefined => {
      const choice = this.scope.choiceOf(path, role);
      return choice === 'found' && !isLikely ? undefined : choice;
    };
    const [asBinary, asProfile] = [choose('binaries'), choose('profiles')];
    const status = asBinary || asProfile ? disk.stat(path) : undefined;
    if (status?.kind !== 'file') return this.remove(path);
    if (!force && this.files.get(path)?.status.version === status.version) return false;

    const found = attempt(() => this.read(disk.open(path), status, asBinary, asProfile));
    const parts: Partial<Artifact> = found instanceof InputError ? { error: found } : found;
    // Spreading would give each artifact a shape of its own, which makes every pass over them several times slower.
    const { binaries = [], profiles = [], lineData, isSampled, error } = parts;
    const wasOfInterest = this.remove(path);
    this.files.set(path, { path, status, binaries, profiles, lineData, isSampled, error });
    const isNowOfInterest = isOfInterest(this.files.get(path)!);
    if (isNowOfInterest) this.log.debug(found instanceof InputError ? found.message : `read ${path}`);
    return wasOfInterest || isNowOfInterest;
  }

  /** Returns whether the file was of interest. */
  remove(path: string): boolean {
    const artifact = this.files.get(path);
    this.files.delete(path);
    return artifact !== undefined && isOfInterest(artifact);
  }

  private read(source: ByteSource, status: FileStatus, asBinary?: Choice, asProfile?: Choice): Partial<Artifact> {
    const head = source.head(MAGIC_SIZE);
    const format = objectFormatOf(source);
    const lineData = format === undefined ? readLineData(source, status, asBinary, asProfile) : undefined;
    if (lineData) return { lineData };
    if (asProfile && (isBinarySampleProfile(head) || (SAMPLES_NAME.test(source.name) && isSampleProfile(source))))
      return { isSampled: true };
    // A name only promises a profile, so that an empty or foreign file under it is reported and not passed over.
    const isPromised = PROFILE_NAME.test(source.name) || (asProfile !== 'found' && format === undefined);
    if (asProfile && (isBinaryProfile(head) || isPromised))
      return { profiles: readProfiles(source, this.sharedRecords) };
    if (!asBinary) return {};

    const isImage =
      ['elf', 'macho', 'wasm', 'universal'].includes(format ?? '') || head.toString('latin1', 0, 2) === 'MZ';
    if (asBinary !== 'named' && (format === undefined || !isImage)) return {};
    const parts = format === 'universal' ? listSlices(source).map((slice) => slice.source) : [source];
    const binaries = parts
      .filter((part) => asBinary === 'named' || objectFormatOf(part) !== 'archive')
      .flatMap((part) => readBinary(openObject(part), source.name, status, asBinary) ?? []);
    if (binaries.length > 0 || asBinary !== 'named') return { binaries };
    throw new InputError({ file: source.name }, 'it was not built for coverage: it has no coverage mapping');
  }
}

export function mayBeArtifact(path: string): boolean {
  return !NEVER_AN_ARTIFACT.has(path.slice(path.lastIndexOf('.') + 1).toLowerCase());
}

export function isOfInterest({ binaries, profiles, lineData, isSampled = false, error }: Artifact): boolean {
  return binaries.length > 0 || profiles.length > 0 || lineData !== undefined || isSampled || error !== undefined;
}

function readBinary(object: ObjectFile, path: string, status: FileStatus, choice: Choice): Binary | undefined {
  if (choice === 'found' && object.kind !== 'executable' && object.kind !== 'library') return undefined;
  const mapping = readCoverageMapping(object);
  return mapping && { path, modified: status.modified, object, buildId: object.buildId()?.toString('hex'), mapping };
}
