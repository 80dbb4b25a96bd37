import type { ObjectOrigin } from '../core/object-inputs';
import type { SizeSettings } from './options';

export function plainName({ path, member }: ObjectOrigin): string {
  return member === undefined ? fileName(path) : `${member} (ex ${fileName(path)})`;
}

export function sysvHeading({ path, member }: ObjectOrigin): string {
  return member === undefined ? `${fileName(path)}  :\n` : `${member}   (ex ${fileName(path)}):\n`;
}

/** A Mach-O file goes unnamed where it is the only one. */
export function machOName({ path, member, slice }: ObjectOrigin, { severalFiles, format }: SizeSettings): string {
  const arch = slice ? ` (for architecture ${slice.arch})` : '';
  const severalSlices = slice !== undefined && slice.count > 1;
  if (member === undefined) return severalFiles || severalSlices ? fileName(path) + arch : '';
  const archIsKnown = slice?.picked && !severalSlices && format !== 'darwin';
  return `${fileName(path)}(${member})${archIsKnown ? '' : arch}`;
}

/** The stray space and the empty line are LLVM's. */
export function darwinHeading(origin: ObjectOrigin, settings: SizeSettings): string {
  const name = machOName(origin, settings);
  const { slice, member } = origin;
  if (name === '') return slice && !slice.picked ? '\n' : '';
  return slice?.picked && member === undefined ? `${name}: \n` : `${name}:\n`;
}

function fileName(path: string): string {
  return path === '-' ? '<stdin>' : path;
}
