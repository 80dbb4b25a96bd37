import { basename, resolve } from 'node:path';
import { InputError } from '../../engine/bytes/error';
import type { InstrProfile } from '../../engine/formats/instrprof/profile';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { isBinaryProfile, readProfiles } from '../../engine/formats/instrprof/read';
import { isIr, readIr } from '../../engine/formats/ir/read';
import { isSampleProfile } from '../../engine/formats/sampleprof/read';
import { hasProfile } from '../../engine/hotness/ir/program';
import type { Program } from '../../engine/hotness/program';
import { SampleMerger } from '../../engine/profiles/sample-merge';
import { Module } from '../../engine/symbolize/module';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import { FolderTree } from '../../workspace/files/folder-tree';
import { BuiltSources } from '../../workspace/hotness/built-sources';
import { ProfiledBinary, programOfIrFile, programOfLineData, sampledAmong } from '../../workspace/hotness/programs';
import { searchOf } from '../../workspace/hotness/workspace-hotness';
import { Scope } from '../../workspace/files/scope';
import type { ToolContext } from '../core/tool';
import { UsageError } from '../../engine/arguments/usage-error';
import { isLineData, readLineData } from '../cov/line-data';
import { parseEquivalence } from '../cov/sources';

const MAGIC_SIZE = 8;

export async function openSources(
  file: string,
  folders: readonly string[],
  equivalences: readonly string[],
): Promise<BuiltSources> {
  const scope = new Scope(
    folders.map((folder) => ({ name: basename(folder), path: resolve(folder), settings: DEFAULT_SETTINGS })),
  );
  const tree = new FolderTree(scope);
  await tree.update([]);
  const mappings = equivalences
    .map(parseEquivalence)
    .map(([from, to]) => [from, resolve(to)] as const)
    .sort(([a], [b]) => b.length - a.length);
  return new BuiltSources(resolve(file), { ...searchOf(scope, tree), mappings, earlierTexts: new Map() });
}

/** What kind of input it is goes by the content of `file`. */
export function readProgram(
  context: ToolContext,
  file: string,
  others: readonly string[],
  sources: BuiltSources,
): Promise<Program> {
  const source = context.files.open(file);
  if (isBinaryProfile(source.head(MAGIC_SIZE))) throw new UsageError(`${file} is a profile: name its binary first`);
  if (isLineData(source))
    return programOfLineData(readLineData(context, [file, ...others]), [file, ...others], sources);
  if (isIr(source)) {
    const code = readIr(source);
    if (others.length > 0)
      throw new UsageError(`IR carries its own profile: '${context.program} embed' puts one into it`);
    if (hasProfile(code)) return programOfIrFile(file, code, sources);
    throw new InputError({ file }, `no profile is embedded in it: '${context.program} profile' makes one`);
  }
  if (others.length > 0 && others[0] !== '-' && isSampleProfile(context.open(others[0])))
    return readSampled(context, file, others, sources);
  const binary = new ProfiledBinary(file);
  if (others.length === 0) throw new UsageError(`name the profiles of ${file} after it, such as default.profraw`);
  const shared = new SharedRecords();
  return binary.program(
    others.flatMap((path) => ownProfiles(binary, readProfiles(context.open(path), shared))),
    sources,
  );
}

function readSampled(
  context: ToolContext,
  file: string,
  profiles: readonly string[],
  sources: BuiltSources,
): Promise<Program> {
  const merger = new SampleMerger({ warn: (message) => context.warn(message) });
  for (const path of profiles) merger.add(context.open(path));
  const binary = sampledAmong([new Module(file, context.files)], merger.finish());
  if (!binary)
    throw new InputError(
      { file: profiles[0] },
      `it is from another program than ${file}, which lacks most of its functions`,
    );
  return binary.program(sources);
}

/** One raw file may hold a program's profile and those of its shared libraries. */
function ownProfiles(binary: ProfiledBinary, profiles: readonly InstrProfile[]): InstrProfile[] {
  const misfits = profiles.map((profile) => binary.misfitOf(profile));
  const own = profiles.filter((_, i) => !misfits[i]);
  if (own.length > 0) return own;
  throw new InputError({ file: profiles[0].file }, (misfits.find((misfit) => misfit?.isRelated) ?? misfits[0]!).reason);
}
