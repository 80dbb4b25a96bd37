// Motorola S-records.
import type { ByteSource } from '../../bytes/source';
import { type MemoryImage, narrowImage } from './image';
import { bigEndian, RecordFile, type RecordFormat } from './records';

const LONGEST_TITLE = 40;
/** The types of the data records and of the last record, by the bytes in an address. */
const TYPES = { 2: ['S1', 'S9'], 3: ['S2', 'S8'], 4: ['S3', 'S7'] } as const;

/** Every record has the shortest address that serves them all. */
export function writeSrec(image: MemoryImage, title: string): ByteSource {
  const { entry, parts } = narrowImage(image, 'S-records');
  const highest = parts.reduce((most, { address, contents }) => Math.max(most, address + contents.size - 1), entry);
  const width = highest <= 0xffff ? 2 : highest <= 0xffffff ? 3 : 4;
  const [dataType, endType] = TYPES[width];
  const file = new RecordFile();
  file.record(format('S0', 2), 0, Buffer.from(title).subarray(0, LONGEST_TITLE));
  for (const { address, contents } of parts) file.data(format(dataType, width), address, contents);
  file.record(format(endType, width), entry);
  return file.toSource(image.name);
}

function format(mark: string, width: number): RecordFormat {
  return { mark, head: (address, length) => [width + length + 1, ...bigEndian(address, width)], checksumBase: 0xff };
}
