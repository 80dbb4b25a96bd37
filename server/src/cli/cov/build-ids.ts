import { type ByteSource, InputError } from '../../engine/bytes';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import { listSlices } from '../../engine/formats/slices';
import type { ToolContext } from '../core';
import type { InputOptions } from './inputs';

/** Whether the profile's build IDs may stand in for every binary. */
export function searchesByBuildId(options: InputOptions): boolean {
  return downloads(options) || options.has('debug-file-directory');
}

/** Returns the binaries of the build IDs that no named binary has. `buildIds` maps each to a profile that has it. */
export async function findByBuildId(
  context: ToolContext,
  options: InputOptions,
  buildIds: ReadonlyMap<string, string>,
  named: readonly ByteSource[],
): Promise<string[]> {
  if (buildIds.size === 0) return [];
  const known = new Set(named.flatMap(buildIdsOf));
  const wanted = [...buildIds.keys()].filter((id) => !known.has(id)).sort();
  if (wanted.length === 0) return [];
  const { locateBuilds } = await import('../profdata/build-search');
  const found = await locateBuilds(context, wanted, options.values('debug-file-directory'), downloads(options));
  const missing = wanted.find((id) => !found.has(id));
  if (missing !== undefined && options.flag('check-binary-ids'))
    throw new InputError({ file: buildIds.get(missing)! }, `no binary with its build ID ${missing} was named or found`);
  return [...found.values()];
}

function downloads(options: InputOptions): boolean {
  return options.flag('debuginfod', Boolean(process.env.DEBUGINFOD_URLS?.trim()));
}

function buildIdsOf(binary: ByteSource): string[] {
  const parts = objectFormatOf(binary) === 'universal' ? listSlices(binary).map(({ source }) => source) : [binary];
  return parts.flatMap((part) => {
    const format = objectFormatOf(part);
    return (format && format !== 'archive' && openObject(part).buildId()?.toString('hex')) || [];
  });
}
