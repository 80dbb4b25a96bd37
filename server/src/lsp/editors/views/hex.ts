import type { ByteSource } from '../../../engine/bytes';
import { Pacer } from '../../../host/pacer';
import type { TableModel } from './model';
import { counted, hex } from './wording';

const ROW_SIZE = 16;
const BLOCK_SIZE = 4096;
const SEARCH_CHUNK = 1 << 22;
const TITLE = Array.from({ length: ROW_SIZE }, (_, at) => at.toString(16).padStart(2));

/** A paged hex dump, whose first byte has the address `base`. */
export function hexView(source: ByteSource, base = 0n, addressTitle = 'Offset'): TableModel {
  let block: { start: number; bytes: Buffer } | undefined;
  const bytesOf = (row: number): Buffer => {
    const offset = row * ROW_SIZE;
    const start = offset - (offset % BLOCK_SIZE);
    if (block?.start !== start) block = { start, bytes: source.read(start, Math.min(BLOCK_SIZE, source.size - start)) };
    return block.bytes.subarray(offset - start, offset - start + ROW_SIZE);
  };
  const digits = Math.max(8, (base + BigInt(source.size)).toString(16).length);
  return {
    kind: 'table',
    count: Math.ceil(source.size / ROW_SIZE),
    noun: 'row',
    note: counted(source.size, 'byte'),
    empty: 'There are no bytes in the file for this.',
    findHint: 'Go to 0x…, or find text or bytes (de ad)',
    columns: [
      {
        title: addressTitle,
        type: 'address',
        value: (row) => base + BigInt(row * ROW_SIZE),
        format: (address) => hex(address, digits),
      },
      {
        title: inHalves(TITLE),
        type: 'code',
        maxWidth: 3 * ROW_SIZE,
        value: (row) => inHalves(bytesOf(row).toString('hex').match(/../g)!),
      },
      {
        title: 'Text',
        type: 'code',
        value: (row) =>
          bytesOf(row)
            .toString('latin1')
            .replace(/[^ -~]/g, '·'),
      },
    ],
    async find(text, after) {
      const isAddress = /^0x[\da-f]+$/i.test(text);
      const offset = isAddress ? Number(BigInt(text) - base) : await search(source, text, (after + 1) * ROW_SIZE);
      return offset >= 0 && offset < source.size ? Math.floor(offset / ROW_SIZE) : undefined;
    },
  };
}

function inHalves(cells: readonly string[]): string {
  return `${cells.slice(0, ROW_SIZE / 2).join(' ')}  ${cells.slice(ROW_SIZE / 2).join(' ')}`.trimEnd();
}

/** Searches from `start` to the end and then wraps around. Returns -1 if there is no match. */
async function search(source: ByteSource, text: string, start: number): Promise<number> {
  const isBytes = /^[\da-f]{2}( [\da-f]{2})+$/i.test(text);
  const needle = isBytes ? Buffer.from(text.replaceAll(' ', ''), 'hex') : Buffer.from(text);
  const pacer = new Pacer();
  for (let at = start; at < source.size; at += SEARCH_CHUNK) {
    const found = source.read(at, Math.min(SEARCH_CHUNK + needle.length, source.size - at)).indexOf(needle);
    if (found >= 0) return at + found;
    if (pacer.isDue) await pacer.rest();
  }
  return start > 0 ? search(source, text, 0) : -1;
}
