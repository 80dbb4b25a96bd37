// Reads each kind of profiled program from the disk. The command and the editor's worker both call it.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { ByteString } from '../../engine/bytes/byte-string';
import { InputError } from '../../engine/bytes/error';
import { readCoverageMapping } from '../../engine/coverage/counting/binary';
import { lineReportSource } from '../../engine/coverage/counting/line-functions';
import { overlapOf } from '../../engine/coverage/pairing/overlap';
import type { CoverageMapping } from '../../engine/formats/covmap/mapping';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { type FunctionTable, type InstrProfile, Variant } from '../../engine/formats/instrprof/profile';
import type { IrCode } from '../../engine/formats/ir-code';
import type { SampleProfile } from '../../engine/formats/sampleprof/profile';
import { isInstrumented, programOfCounters, recordedKeys } from '../../engine/hotness/function-profile';
import { programOfIr } from '../../engine/hotness/ir/program';
import { programOfBinary, programOfLines } from '../../engine/hotness/native/program';
import type { Program } from '../../engine/hotness/program';
import { bestSampled } from '../../engine/hotness/sample-profile';
import { addToSums, type ProfileSum } from '../../engine/profiles/profile-sum';
import { Module } from '../../engine/symbolize/module';
import { disk } from '../../host/disk';
import type { Binary } from '../binaries/artifacts';
import { type Freshness, freshnessByTime, freshnessOf, type SourceText } from '../sources/freshness';
import type { BuiltSources } from './built-sources';

/** Why a profile does not count for a binary. */
export interface Misfit {
  readonly reason: string;
  /** Whether it is of the same program at least. */
  readonly isRelated: boolean;
}

/** Below this share of names in common, one such as `main` is a coincidence. */
const SAME_PROGRAM = 0.4;

/** A binary built for coverage, or with `-fprofile-generate`. */
export class ProfiledBinary {
  readonly module: Module;
  private readonly mapping: CoverageMapping | undefined;

  constructor(readonly path: string) {
    this.module = new Module(path, disk);
    this.mapping = readCoverageMapping(this.module.object);
    if (this.mapping || isInstrumented(this.module.object)) return;
    throw new InputError(
      { file: path },
      'it is not instrumented: build it with -g -fprofile-instr-generate -fcoverage-mapping',
    );
  }

  /** Undefined where the profile is of this very build. */
  misfitOf(profile: InstrProfile): Misfit | undefined {
    const name = basename(this.path);
    const keys = this.mapping ?? { keys: recordedKeys(this.module.object, profile.functions) };
    const { same, changed, similarity } = overlapOf(keys, profile.functions);
    const id = this.module.buildId?.toString('hex');
    const isComparable = id !== undefined && profile.buildIds.length > 0;
    if (isComparable ? profile.buildIds.includes(id) : same > 0 && changed === 0) return undefined;
    if (similarity < SAME_PROGRAM)
      return { reason: `it is from another build or program than ${name}: they share few functions`, isRelated: false };
    const evidence = isComparable
      ? 'the build IDs differ'
      : `${changed} ${changed === 1 ? 'function has' : 'functions have'} changed`;
    return { reason: `it is from another build of ${name}: ${evidence}. Run the program again`, isRelated: true };
  }

  async program(profiles: readonly InstrProfile[], sources: BuiltSources): Promise<Program> {
    const { module, mapping, path } = this;
    const single = profiles.find(({ variant }) => variant & Variant.SingleByteCounters);
    if (single) throw new InputError({ file: single.file }, 'its counters only say whether code ran, not how often');
    const tables = new Map<FunctionTable, ProfileSum>();
    for (const profile of profiles) addToSums(tables, profile);
    const sums = [...tables.values()];
    const modified = modifiedOf(path);
    if (mapping) {
      const provider: Binary = { path, modified, object: module.object, buildId: undefined, mapping };
      const files = [...mapping.files.values()].map((recorded) => ({
        ...recorded,
        judge: (text: SourceText) => freshnessOf(text, { provider, recorded }),
      }));
      return programOfBinary(module, mapping, sums, sources.locate(files));
    }
    const program = programOfCounters(module, sums);
    locateByTime(sources, new Set(program.functions.flatMap(({ place }) => place?.file ?? [])), modified);
    return program;
  }
}

export function sampledAmong(
  modules: Iterable<Module>,
  profile: SampleProfile,
): { path: string; program(sources: BuiltSources): Promise<Program> } | undefined {
  const binary = bestSampled(modules, profile);
  if (!binary) return undefined;
  const { path } = binary.module;
  return {
    path,
    async program(sources) {
      const program = binary.program();
      locateByTime(sources, new Set(program.functions.flatMap(({ place }) => place?.file ?? [])), modifiedOf(path));
      return program;
    },
  };
}

export function programOfIrFile(path: string, code: IrCode, sources: BuiltSources): Promise<Program> {
  const modified = modifiedOf(path);
  const judge = (md5: string | undefined, text: SourceText): Freshness => {
    if (md5 === undefined) return freshnessByTime(text, modified);
    // Git may have given this checkout other line endings than the one that was built.
    const withLf = text.bytes.toString('latin1').replaceAll('\r\n', '\n');
    const spellings = [text.bytes.toString('latin1'), withLf, withLf.replaceAll('\n', '\r\n')];
    return spellings.some((each) => createHash('md5').update(each, 'latin1').digest('hex') === md5)
      ? 'fresh'
      : 'other checksum';
  };
  return programOfIr(code, (files) =>
    sources.locate(
      [...files].map(([path, { directory, md5 }]) => ({
        path,
        compilationFolder: directory || undefined,
        judge: (text) => judge(md5, text),
      })),
    ),
  );
}

/** `paths` are the files that the line data was read from. */
export function programOfLineData(
  data: readonly LineCoverageSource[],
  paths: readonly string[],
  sources: BuiltSources,
): Promise<Program> {
  const report = lineReportSource(data);
  const newest = paths.reduce((time, path) => Math.max(time, modifiedOf(path)), 0);
  const textOf = locateByTime(sources, report.files(), newest, data.at(0)?.compilationFolder);
  return programOfLines(
    report.files().flatMap((file) => report.functionsTouching(file)),
    textOf,
  );
}

function locateByTime(
  sources: BuiltSources,
  paths: Iterable<ByteString>,
  built: number,
  compilationFolder?: ByteString,
): ReturnType<BuiltSources['locate']> {
  return sources.locate(
    [...paths].map((path) => ({ path, compilationFolder, judge: (text) => freshnessByTime(text, built) })),
  );
}

function modifiedOf(path: string): number {
  return disk.stat(path)?.modified ?? Date.now();
}
