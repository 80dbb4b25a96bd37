import { type ByteString, toText } from '../../../engine/bytes';
import type { Count } from '../../../engine/formats/count';
import { splitFileName } from '../../../engine/formats/instrprof/record';
import type { TableColumn } from '../views/model';

export function percentText(share: number | bigint): string {
  return `${(Number(share) * 100).toFixed(2)}%`;
}

/** A count with a bar, which is full for the largest among `items`. */
export function countColumn<Item>(
  title: string,
  items: readonly Item[],
  value: (item: Item) => Count,
): TableColumn<Item> {
  return { title, type: 'number', value, peak: items.reduce((peak, item) => Math.max(peak, Number(value(item))), 0) };
}

/** A local function has its file after it. */
export function functionLabel(name: ByteString, displayName: (name: ByteString) => string): string {
  const { file, symbol } = splitFileName(name);
  return file === undefined ? displayName(symbol) : `${displayName(symbol)} (${toText(file)})`;
}
