import { type ByteSource, Cursor } from '../../bytes';
import { MAGIC, MODULE_VERSION } from './constants';

export const HEADER_SIZE = 8;
const COMPONENT_LAYER = 1;

export function isWasm(head: Buffer): boolean {
  return head.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** Throws unless the file is a core module of the one known version. */
export function readHeader(source: ByteSource): void {
  const cursor = Cursor.over(source, 0, HEADER_SIZE, 'WebAssembly header');
  if (cursor.string(MAGIC.length) !== MAGIC) throw cursor.error('it is not a WebAssembly module');
  const version = cursor.u32();
  if (version >>> 16 === COMPONENT_LAYER) throw cursor.error('it is a WebAssembly component, not a core module');
  if (version !== MODULE_VERSION) throw cursor.error(`WebAssembly version ${version} is unknown`);
}
