import { type ByteSource, InputError } from '../bytes';
import { MachOFile } from './macho/file';
import { UniversalFile } from './macho/universal';
import { objectFormatOf } from './registry';

export interface Slice {
  /** The name for `-arch`, such as `x86_64` or `arm64e`. It is empty for a processor without such a name. */
  readonly arch: string;
  /** A Mach-O file, an archive or bitcode. */
  readonly source: ByteSource;
}

/** The slices of a universal binary, or a thin Mach-O file as its own slice. Any other file has none. */
export function listSlices(source: ByteSource): Slice[] {
  const format = objectFormatOf(source);
  if (format === 'macho') return [{ arch: new MachOFile(source).arch, source }];
  if (format !== 'universal') return [];
  const file = new UniversalFile(source);
  return file.slices.map((slice) => ({ arch: slice.arch, source: file.contents(slice) }));
}

/** Returns the slice for `arch`, which may be omitted if there is only one. A file without slices is returned as is. */
export function pickSlice(source: ByteSource, arch?: string): ByteSource {
  const slices = listSlices(source);
  if (slices.length === 0) return source;
  const chosen = arch === undefined && slices.length === 1 ? slices[0] : slices.find((slice) => slice.arch === arch);
  if (chosen) return chosen.source;
  const problem = arch === undefined ? 'an architecture must be chosen' : `there is no slice for ${arch}`;
  throw new InputError(
    { file: source.name },
    `${problem}: the file holds ${slices.map((slice) => slice.arch).join(', ')}`,
  );
}
