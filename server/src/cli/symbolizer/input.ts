import type { ByteString } from '../../engine/bytes/byte-string';
import { decodeText, utf16Order } from '../../engine/bytes/text';
import { readStandardInput } from '../../host/descriptors';
import { onFile } from '../../host/system-error';

const LARGEST_BATCH = 1 << 20;

/** Standard input as it arrives, in batches of whole lines without the last LF. UTF-16 is read to its end first. */
export function* arrivingText(): Generator<ByteString> {
  const buffer = Buffer.allocUnsafe(LARGEST_BATCH);
  const read = (): Buffer | undefined => onFile('<stdin>', () => readStandardInput(buffer));
  const first = read();
  if (!first) return;
  const head = [Buffer.from(first)];
  if (utf16Order(first)) for (let chunk; (chunk = read());) head.push(Buffer.from(chunk));
  let unfinished = '';
  for (
    let text: string | undefined = decodeText(Buffer.concat(head));
    text !== undefined;
    text = read()?.toString('latin1')
  ) {
    const end = text.lastIndexOf('\n');
    if (end >= 0) yield unfinished + text.slice(0, end);
    unfinished = end >= 0 ? text.slice(end + 1) : unfinished + text;
  }
  if (unfinished !== '') yield unfinished;
}
