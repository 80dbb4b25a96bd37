import { join } from 'node:path';
import { attempt, InputError } from '../../engine/bytes';
import { type Correlator, SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import type { ObjectFile } from '../../engine/formats/object-file';
import { openObject } from '../../engine/formats/registry';
import { type Probe, recordsInDebugInfo, recordsInSections } from '../../engine/profiles/correlation';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { locateBuilds } from './build-search';
import type { ToolContext } from '../core';
import { sizeOption } from './arguments';
import type { WeightedInput } from './merge-inputs';
import type { MergeOptions } from './merge-options';

const WARNING_LIMIT = 'max-debug-info-correlation-warnings';

export async function correlatorOf(
  context: ToolContext,
  options: MergeOptions,
  inputs: readonly WeightedInput[],
): Promise<Correlator> {
  const given = options.value('debug-info') ?? options.value('binary-file');
  const searches = options.flag('debuginfod') || options.has('debug-file-directory');
  if ([options.has('debug-info'), options.has('binary-file'), searches].filter(Boolean).length > 1) {
    throw new UsageError('give only one of --debug-info, --binary-file, and a search by build ID');
  }
  if (searches !== options.has('correlate'))
    throw new UsageError('--correlate goes together with --debuginfod or --debug-file-directory');
  const usesSections = options.has('binary-file') || options.value('correlate') === 'binary';
  const named = given === undefined ? undefined : openBinary(context, given);
  const paths = searches ? await findBinaries(context, options, inputs) : undefined;

  return (file, [buildId], layout) => {
    const path = paths?.get(buildId);
    const object = named ?? (path === undefined ? undefined : openBinary(context, path));
    if (!object)
      throw new InputError(
        { file },
        buildId ? `no binary with its build ID ${buildId} was found` : 'it has no build ID to find its binary by',
      );
    const binaryId = object.format === 'elf' ? object.buildId()?.toString('hex') : undefined;
    if (buildId && binaryId && binaryId !== buildId)
      throw new InputError({ file }, `it is from build ${buildId}, but ${object.source.name} is build ${binaryId}`);
    return usesSections ? recordsInSections(object, layout) : probesOf(context, options, object);
  };
}

/** Opens a binary, or the DWARF file inside a `.dSYM` bundle. */
export function openBinary({ files }: ToolContext, path: string): ObjectFile {
  const folder = join(path, 'Contents', 'Resources', 'DWARF');
  const [inner] = files.stat(folder)?.kind === 'folder' ? files.list(folder) : [];
  return openObject(files.open(inner === undefined ? path : join(folder, inner)));
}

export function probesOf<Name extends string>(
  context: ToolContext,
  options: ParsedOptions<Name | typeof WARNING_LIMIT>,
  object: ObjectFile,
): Probe[] {
  const limit = (sizeOption(options, WARNING_LIMIT) ?? 5) || Infinity;
  let warnings = 0;
  const probes = recordsInDebugInfo(object, (message) => ++warnings <= limit && context.warn(message));
  if (warnings > limit) context.warn(`${warnings - limit} more records are incomplete`);
  return probes;
}

/** Finds or downloads the binaries by build ID in advance, because reading a profile is synchronous. */
function findBinaries(
  context: ToolContext,
  options: MergeOptions,
  inputs: readonly WeightedInput[],
): Promise<Map<string, string>> {
  const wanted = new Set<string>();
  const collector = new SharedRecords((_, buildIds) => {
    if (buildIds.length > 0) wanted.add(buildIds[0]);
    return [];
  });
  // A bad input is reported when it is merged.
  for (const { path } of inputs) if (path !== '-') attempt(() => readProfiles(context.open(path), collector));

  return locateBuilds(context, wanted, options.values('debug-file-directory'), options.flag('debuginfod'));
}
