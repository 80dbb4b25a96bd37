// Intel HEX. A record has a 16-bit offset, to which a segment (02) and a linear base (04) are added.
import { asByteString, type ByteSource, ByteWriter, InputError, MemorySource, readLines } from '../../bytes';
import { type MemoryImage, narrowImage } from './image';
import { bigEndian, RecordFile, type RecordFormat } from './records';

const RecordType = { Data: 0, End: 1, Segment: 2, SegmentStart: 3, Linear: 4, LinearStart: 5 } as const;
/** The data length of each record type, where it is fixed. */
const DATA_LENGTHS: readonly (number | undefined)[] = [undefined, 0, 2, 4, 2, 4];
const HEAD_SIZE = 4;
const WINDOW = 0x10000;
const SEGMENTED_LIMIT = 0x100000;
const PARAGRAPH = 16;

/** Each run of contiguous bytes becomes a part of the image, named `.sec1`, `.sec2` and so on. */
export function readIhex(source: ByteSource): MemoryImage {
  const runs: { address: number; bytes: ByteWriter }[] = [];
  let [segment, base, entry] = [0, 0, 0];
  for (const [index, text] of readLines(source).entries()) {
    const line = text.trim();
    if (line === '') continue;
    const record = parseRecord(line, (reason) => new InputError({ file: source.name }, `line ${index + 1}: ${reason}`));
    const type = record[HEAD_SIZE - 1];
    const data = record.subarray(HEAD_SIZE, -1);
    if (type === RecordType.End) break;
    if (type === RecordType.Segment) segment = data.readUInt16BE() * PARAGRAPH;
    if (type === RecordType.Linear) base = data.readUInt16BE() * WINDOW;
    if (type === RecordType.SegmentStart) entry = data.readUInt16BE() * PARAGRAPH + data.readUInt16BE(2);
    if (type === RecordType.LinearStart) entry = data.readUInt32BE();
    if (type !== RecordType.Data || data.length === 0) continue;
    const address = base + segment + record.readUInt16BE(1);
    const last = runs.at(-1);
    if (last && last.address + last.bytes.position === address) last.bytes.write(data);
    else runs.push({ address, bytes: new ByteWriter().write(data) });
  }
  if (runs.length === 0) throw new InputError({ file: source.name }, 'the file has no Intel HEX data records');
  const parts = runs.map(({ address, bytes }, at) => ({
    name: asByteString(`.sec${at + 1}`),
    address: BigInt(address),
    contents: new MemorySource(source.name, bytes.bytes()),
  }));
  return { name: source.name, entry: BigInt(entry), parts };
}

/** Addresses in the first megabyte use segment records, unless `linearOnly` is set. */
export function writeIhex(image: MemoryImage, linearOnly = false): ByteSource {
  const { entry, parts } = narrowImage(image, 'Intel HEX');
  const file = new RecordFile();
  const note = (type: number, value: number): void =>
    file.record(format(type), 0, Uint8Array.from(bigEndian(value, DATA_LENGTHS[type]!)));
  const isSegmented = (address: number): boolean => !linearOnly && address < SEGMENTED_LIMIT;
  let segment = 0;
  let base = 0;
  const moveWindow = (window: number): void => {
    const [newSegment, newBase] = isSegmented(window) ? [window, 0] : [0, window];
    if (newSegment !== segment) note(RecordType.Segment, (segment = newSegment) / PARAGRAPH);
    if (newBase !== base) note(RecordType.Linear, (base = newBase) / WINDOW);
  };

  for (const { address, contents } of parts) {
    for (let done = 0; done < contents.size;) {
      const offset = (address + done) % WINDOW;
      const length = Math.min(contents.size - done, WINDOW - offset);
      moveWindow(address + done - offset);
      file.data(format(RecordType.Data), offset, contents.slice(done, length));
      done += length;
    }
  }
  const segmentedEntry = (Math.floor(entry / WINDOW) * WINDOW * WINDOW) / PARAGRAPH + (entry % WINDOW);
  if (entry !== 0 && isSegmented(entry)) note(RecordType.SegmentStart, segmentedEntry);
  else if (entry !== 0) note(RecordType.LinearStart, entry);
  file.record(format(RecordType.End), 0);
  return file.toSource(image.name);
}

function format(type: number): RecordFormat {
  return { startCode: ':', head: (offset, length) => [length, offset >> 8, offset & 0xff, type], checksumBase: 0 };
}

function parseRecord(line: string, error: (reason: string) => InputError): Buffer {
  if (!/^:[\da-f]*$/i.test(line)) throw error("an Intel HEX record is ':' and then hexadecimal digits");
  const record = Buffer.from(line.slice(1), 'hex');
  const length = record[0] ?? 0;
  const expected = 1 + 2 * (HEAD_SIZE + length + 1);
  if (line.length !== expected) throw error(`the record has ${line.length} characters, but should have ${expected}`);
  if (record.reduce((sum, byte) => sum + byte) & 0xff) throw error('the checksum is wrong');
  const type = record[HEAD_SIZE - 1];
  if (type >= DATA_LENGTHS.length) throw error(`there is no record of type ${type}`);
  if (length !== (DATA_LENGTHS[type] ?? length))
    throw error(`a record of type ${type} has ${DATA_LENGTHS[type]} bytes of data`);
  return record;
}
