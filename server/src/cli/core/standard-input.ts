import { decodeText, utf16Order } from '../../engine/bytes';
import { readStandardInput } from '../../host/descriptors';
import { onFile } from '../../host/system-error';

const MAX_CHUNK_SIZE = 1 << 20;
/** A byte-order mark starts with one of these, and its writer may send the rest later. */
const PARTIAL_BOM = /^(\xef\xbb?|\xff|\xfe)$/;

/**
 * Yields standard input as it arrives, without a byte-order mark. UTF-16 is read to its end, and converted to UTF-8.
 * Each chunk overwrites the previous one.
 */
export function* readInputChunks(): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(MAX_CHUNK_SIZE);
  const read = (): Buffer | undefined => onFile('<stdin>', () => readStandardInput(buffer));
  const head: Buffer[] = [];
  let chunk: Buffer | undefined;
  while ((chunk = read())) {
    head.push(Buffer.from(chunk));
    if (!PARTIAL_BOM.test(Buffer.concat(head).toString('latin1', 0, 3))) break;
  }
  if (chunk && utf16Order(Buffer.concat(head))) while ((chunk = read())) head.push(Buffer.from(chunk));
  yield Buffer.from(decodeText(Buffer.concat(head)), 'latin1');
  while (chunk && (chunk = read())) yield chunk;
}
