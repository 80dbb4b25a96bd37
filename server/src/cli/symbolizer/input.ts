import type { ByteString } from '../../engine/bytes/byte-string';
import { decodeText, utf16Order } from '../../engine/bytes/text';
import { readStandardInput } from '../../host/descriptors';
import { onFile } from '../../host/system-error';

/** The lines of standard input without their LF, in batches as they arrive. UTF-16 is read to its end first. */
export function* arrivingLines(): Generator<ByteString[]> {
  const read = (): Buffer | undefined => onFile('<stdin>', readStandardInput);
  const first = read();
  if (!first) return;
  const head = [first];
  if (utf16Order(first)) for (let chunk; (chunk = read());) head.push(chunk);
  let unfinished = '';
  for (
    let text: string | undefined = decodeText(Buffer.concat(head));
    text !== undefined;
    text = read()?.toString('latin1')
  ) {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}
