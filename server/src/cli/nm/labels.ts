import { GccLtoSymbolTable } from '../../engine/formats/gcc-lto/symbols';
import type { ObjectFile } from '../../engine/formats/object-file';
import type { SymbolTable } from '../../engine/formats/symbol-table';
import type { ObjectOrigin } from '../core/object-inputs';
import type { NmSettings } from './options';

const SYSV_COLUMNS = {
  8: 'Name                  Value   Class        Type         Size     Line  Section\n',
  16: 'Name                  Value           Class        Type         Size             Line  Section\n',
};

/** What `--print-file-name` puts before each line. */
export function linePrefix(origin: ObjectOrigin, { format }: NmSettings): string {
  const { path, member } = origin;
  const arch = archOf(origin);
  const slice = arch === undefined ? '' : `(for architecture ${arch}):`;
  if (member === undefined) return `${slice}${nameOf(origin)}: `;
  return format === 'posix' ? `${slice}${path}[${member}]: ` : `${slice}${path}:${member}: `;
}

/** LLVM pads the addresses of COFF and WebAssembly to 8 digits on every machine, and gcc-nm those of LTO objects. */
export function addressWidth({ format, encoding }: ObjectFile, table: SymbolTable): 8 | 16 {
  if (table instanceof GccLtoSymbolTable) return 8;
  return encoding.wordSize === 8 && !['coff', 'coff-import', 'wasm'].includes(format) ? 16 : 8;
}

/** Returns the line that names a member or a slice. */
export function labelOf(origin: ObjectOrigin): string {
  const { path, member, slice } = origin;
  const arch = archOf(origin);
  if (member === undefined && arch === undefined && (!slice || slice.picked)) return '';
  const inArchive = member !== undefined && slice;
  const name = inArchive ? `${path}(${member})` : nameOf(origin);
  return `\n${name}${arch === undefined ? '' : ` (for architecture ${arch})`}:\n`;
}

/** Returns what the output format prints above the symbols. */
export function columnsOf(width: 8 | 16, origin: ObjectOrigin, { format, severalFiles }: NmSettings): string {
  if (format === 'sysv') return `\n\nSymbols from ${nameOf(origin)}:\n\n${SYSV_COLUMNS[width]}`;
  const standsAlone = origin.member === undefined && !origin.slice;
  return standsAlone && severalFiles && format !== 'darwin' ? `\n${nameOf(origin)}:\n` : '';
}

function nameOf({ path, member }: ObjectOrigin): string {
  return member ?? (path === '-' ? '<stdin>' : path);
}

/** A slice is named only where there are others to tell it from. */
function archOf({ slice }: ObjectOrigin): string | undefined {
  return slice && slice.count > 1 ? slice.arch : undefined;
}
