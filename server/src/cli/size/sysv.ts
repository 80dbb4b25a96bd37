import type { ObjectFile } from '../../engine/formats/object-file';
import { commonSize, sectionSizes } from '../../engine/sizes/sizes';
import { inRadix, sum } from './numbers';
import type { SizeSettings } from './options';

const GAP = 2;

/** Formats a line for each section, in columns as wide as their widest entry. */
export function sysvTable(file: ObjectFile, { radix, common }: SizeSettings): string {
  const sections = sectionSizes(file);
  const commons = common ? [{ name: '*COM*', size: commonSize(file), address: 0n }] : [];
  const rows = [...sections, ...commons].map(({ name, size, address }) => [
    name,
    inRadix(size, radix),
    inRadix(address, radix),
  ]);
  const titles = ['section', 'size', 'addr'];
  const [nameWidth, sizeWidth, addressWidth] = titles.map(
    (title, column) =>
      GAP + rows.slice(0, sections.length).reduce((widest, row) => Math.max(widest, row[column].length), title.length),
  );
  const lines = [titles, ...rows].map(
    ([name, size, address]) =>
      `${name.padEnd(nameWidth)} ${size.padStart(sizeWidth)} ${address.padStart(addressWidth)}\n`,
  );
  const total = inRadix(sum([...sections, ...commons].map(({ size }) => size)), radix);
  return `${lines.join('')}${'Total'.padEnd(nameWidth)} ${total.padStart(sizeWidth)}\n\n\n`;
}
