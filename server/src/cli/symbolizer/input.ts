import { asByteString, type ByteString } from '../../engine/bytes';
import { readInputChunks } from '../core/standard-input';

/** Yields standard input as it arrives, in batches of whole lines without the last LF. */
export function* readInputLines(): Generator<ByteString> {
  let unfinished = '';
  for (const chunk of readInputChunks()) {
    const text = chunk.toString('latin1');
    const end = text.lastIndexOf('\n');
    if (end >= 0) yield asByteString(unfinished + text.slice(0, end));
    unfinished = end >= 0 ? text.slice(end + 1) : unfinished + text;
  }
  if (unfinished !== '') yield asByteString(unfinished);
}
