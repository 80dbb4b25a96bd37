import { compareHalves, halvesOf, LOW } from '../../engine/bytes/halves';
import { countUpTo, risingOrder } from '../../engine/bytes/sorted';
import { Output } from '../core/output';

/**
 * Answers many addresses in rising order, and prints the answers in the order asked. Neighbouring addresses share
 * their unit, function and rows, which then stay in the processor's cache.
 */
export function answerInAddressOrder(
  addresses: BigUint64Array,
  out: Output,
  answererTo: (out: Output) => (address: bigint) => void,
): void {
  const chunks: Buffer[] = [];
  const chunkStarts = [0];
  const held = new Output({
    write: (bytes) => {
      chunkStarts.push(chunkStarts[chunks.length] + bytes.length);
      chunks.push(Buffer.from(bytes));
    },
  });
  const answer = answererTo(held);
  const count = addresses.length;
  const halves = halvesOf(addresses);
  // The low half orders well enough, since one file's code rarely spans 4 GiB.
  const keys = new Float64Array(count);
  for (let at = 0; at < count; at++) keys[at] = halves[2 * at + LOW];
  const order = risingOrder(keys);

  /** Where each answer starts and ends among the chunks. */
  const extents = new Float64Array(2 * count);
  for (let at = 0, start = 0; at < count; at++) {
    const index = order[at];
    if (at === 0 || compareHalves(halves, index, order[at - 1]) !== 0) {
      start = chunkStarts[chunks.length] + held.pending;
      answer(addresses[index]);
    }
    extents[2 * index] = start;
    extents[2 * index + 1] = chunkStarts[chunks.length] + held.pending;
  }
  held.flush();
  copyExtents(extents, chunks, chunkStarts, out);
}

function copyExtents(
  extents: Float64Array,
  chunks: readonly Buffer[],
  chunkStarts: readonly number[],
  out: Output,
): void {
  for (let at = 0; at < extents.length; at += 2) {
    const end = extents[at + 1];
    for (
      let start = extents[at], chunk = countUpTo(chunkStarts, start) - 1;
      start < end;
      start = chunkStarts[++chunk]
    ) {
      const base = chunkStarts[chunk];
      out.write(chunks[chunk], (start - base) | 0, (Math.min(end, chunkStarts[chunk + 1]) - base) | 0);
    }
  }
}
