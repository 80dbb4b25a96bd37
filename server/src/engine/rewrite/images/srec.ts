// Motorola S-records.
import type { ByteSource } from '../../bytes';
import { type MemoryImage, narrowImage } from './image';
import { bigEndian, RecordFile, type RecordFormat } from './records';

const MAX_HEADER_LENGTH = 40;
/** The types of the data records and of the last record, by the bytes in an address. */
const TYPES = { 2: ['S1', 'S9'], 3: ['S2', 'S8'], 4: ['S3', 'S7'] } as const;

/** All records use the smallest address width that fits the highest address. */
export function writeSrec(image: MemoryImage, header: string): ByteSource {
  const { entry, parts } = narrowImage(image, 'S-records');
  const highest = parts.reduce((max, { address, contents }) => Math.max(max, address + contents.size - 1), entry);
  const width = highest <= 0xffff ? 2 : highest <= 0xffffff ? 3 : 4;
  const [dataType, endType] = TYPES[width];
  const file = new RecordFile();
  file.record(format('S0', 2), 0, Buffer.from(header).subarray(0, MAX_HEADER_LENGTH));
  for (const { address, contents } of parts) file.data(format(dataType, width), address, contents);
  file.record(format(endType, width), entry);
  return file.toSource(image.name);
}

function format(startCode: string, width: number): RecordFormat {
  return {
    startCode,
    head: (address, length) => [width + length + 1, ...bigEndian(address, width)],
    checksumBase: 0xff,
  };
}
