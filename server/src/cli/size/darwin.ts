import { FILE_TYPE } from '../../engine/formats/macho/constants';
import type { MachOFile } from '../../engine/formats/macho/file';
import { sum } from './numbers';
import type { SizeSettings } from './options';

/** Formats each segment with its sections. */
export function darwinTable(file: MachOFile, { radix, long }: SizeSettings): string {
  const number = (value: bigint): string => (radix === 16 ? '0x' : '') + value.toString(radix);
  const isObject = file.header.fileType === FILE_TYPE.OBJECT;
  const lines: string[] = [];
  for (const { name, memorySize, address, fileOffset, sections } of file.segmentCommands()) {
    lines.push(
      `Segment ${name}: ${number(memorySize)}${long ? ` (vmaddr 0x${address.toString(16)} fileoff ${fileOffset})` : ''}`,
    );
    for (const section of sections) {
      const title = isObject ? `(${section.segment}, ${section.name})` : section.name;
      const place = long ? ` (addr 0x${section.address.toString(16)} offset ${section.offset})` : '';
      lines.push(`\tSection ${title}: ${number(section.size)}${place}`);
    }
    if (sections.length > 0) lines.push(`\ttotal ${number(sum(sections.map(({ size }) => size)))}`);
  }
  lines.push(`total ${number(sum(file.segmentCommands().map(({ memorySize }) => memorySize)))}`);
  return `${lines.join('\n')}\n`;
}
