import { resolve } from 'node:path';
import { UsageError } from '../../engine/arguments/options';
import { InputError } from '../../engine/bytes';
import { readCoverageMapping } from '../../engine/coverage/counting/binary';
import { pairProfiles } from '../../engine/coverage/pairing/profiles';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import { isIr, readIr } from '../../engine/formats/ir/read';
import { formatOf } from '../../engine/formats/registry';
import { isInstrumented } from '../../engine/hotness/function-profile';
import { hasProfile } from '../../engine/hotness/ir/program';
import type { ProfiledProgram } from '../../engine/hotness/program';
import { bestSampled } from '../../engine/hotness/sample-profile';
import type { PathMapping } from '../../engine/paths/source-paths';
import { SampleMerger } from '../../engine/profiles/sample-merge';
import { SymbolizableModule } from '../../engine/symbolize/module';
import { FileIndex } from '../../workspace/files/file-index';
import { Scope } from '../../workspace/files/scope';
import { withRecordedKeys } from '../../workspace/hotness/planning';
import { ProgramSources } from '../../workspace/hotness/program-sources';
import {
  programOfIrFile,
  programOfLineData,
  programOfProfiles,
  programOfSamples,
} from '../../workspace/hotness/programs';
import { WorkspaceSources } from '../../workspace/sources/workspace-sources';
import type { ToolContext } from '../core';
import { isLineData, readLineData } from '../cov/line-data';

export async function openSources(
  file: string,
  folders: readonly string[],
  mappings: readonly PathMapping[],
): Promise<ProgramSources> {
  const files = new FileIndex(Scope.ofCommand(folders, mappings));
  await files.ready();
  const { locator, builtTexts } = new WorkspaceSources(files);
  return new ProgramSources(resolve(file), locator, builtTexts);
}

/** What kind of input it is goes by the content of `file`. */
export async function readProgram(
  context: ToolContext,
  file: string,
  others: readonly string[],
  sources: ProgramSources,
): Promise<ProfiledProgram> {
  const source = context.files.open(file);
  if (formatOf(source) === 'instr-profile') throw new UsageError(`${file} is a profile: name its binary first`);
  if (isLineData(source)) {
    const units = readLineData(context, [file, ...others]);
    const modified = (path: string): number => context.files.stat(path)?.modified ?? 0;
    const newest = others.reduce((latest, path) => (modified(path) > modified(latest) ? path : latest), file);
    return programOfLineData(
      units.map((unit) => [newest, unit]),
      sources,
    );
  }
  if (isIr(source)) {
    const code = readIr(source);
    if (others.length > 0)
      throw new UsageError(`IR carries its own profile: '${context.program} embed' puts one into it`);
    if (hasProfile(code)) return programOfIrFile(file, code, sources);
    throw new InputError({ file }, `no profile is embedded in it: '${context.program} profile' makes one`);
  }
  if (others.length > 0 && others[0] !== '-' && formatOf(context.open(others[0])) === 'sample-profile')
    return readSampled(context, file, others, sources);
  return readInstrumented(context, file, others, sources);
}

function readInstrumented(
  context: ToolContext,
  file: string,
  paths: readonly string[],
  sources: ProgramSources,
): Promise<ProfiledProgram> {
  const module = new SymbolizableModule(file, context.files);
  const mapping = readCoverageMapping(module.object);
  if (!mapping && !isInstrumented(module.object))
    throw new InputError(
      { file },
      'it is not instrumented: build it with -g -fprofile-instr-generate -fcoverage-mapping',
    );
  if (paths.length === 0) throw new UsageError(`name the profiles of ${file} after it, such as default.profraw`);

  const binary = { ...withRecordedKeys(file, module.object), ...(mapping && { functionKeys: () => mapping.keys }) };
  const shared = new SharedRecords();
  const { pairs, problems } = pairProfiles(
    paths.map((path) => ({
      path,
      profiles: readProfiles(context.open(path), shared),
      modified: undefined,
      pairing: 'named',
    })),
    [binary],
  );
  // A raw file may also hold the profiles of the program's libraries, which is no error.
  const refusal = problems.find(({ kind }) => kind !== 'notice');
  if (refusal) throw new UsageError(refusal.message);
  return programOfProfiles(
    module,
    pairs.map(({ profile }) => profile),
    sources,
    mapping,
  );
}

function readSampled(
  context: ToolContext,
  file: string,
  profiles: readonly string[],
  sources: ProgramSources,
): ProfiledProgram {
  const merger = new SampleMerger({ warn: (message) => context.warn(message) });
  for (const path of profiles) merger.add(context.open(path));
  const binary = bestSampled([new SymbolizableModule(file, context.files)], merger.finish());
  if (!binary)
    throw new InputError(
      { file: profiles[0] },
      `it is from another program than ${file}, which lacks most of its functions`,
    );
  return programOfSamples(binary, sources);
}
