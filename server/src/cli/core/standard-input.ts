import { decodeText, utf16Order } from '../../engine/bytes/text';
import { readStandardInput } from '../../host/descriptors';
import { onFile } from '../../host/system-error';

const LARGEST_PIECE = 1 << 20;
/** A byte-order mark starts with one of these, and its writer may send the rest later. */
const PART_OF_MARK = /^(\xef\xbb?|\xff|\xfe)$/;

/**
 * Yields standard input as it arrives, without a byte-order mark. UTF-16 is read to its end, and converted to UTF-8.
 * Each chunk overwrites the previous one.
 */
export function* arrivingPieces(): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(LARGEST_PIECE);
  const read = (): Buffer | undefined => onFile('<stdin>', () => readStandardInput(buffer));
  const head: Buffer[] = [];
  let piece: Buffer | undefined;
  while ((piece = read())) {
    head.push(Buffer.from(piece));
    if (!PART_OF_MARK.test(Buffer.concat(head).toString('latin1', 0, 3))) break;
  }
  if (piece && utf16Order(Buffer.concat(head))) while ((piece = read())) head.push(Buffer.from(piece));
  yield Buffer.from(decodeText(Buffer.concat(head)), 'latin1');
  while (piece && (piece = read())) yield piece;
}
