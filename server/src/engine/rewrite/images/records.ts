// What Intel HEX and S-records share: lines of hexadecimal bytes that end with a checksum.
import { type ByteSource, ComputedSource, SourceBuilder } from '../../bytes';

export interface RecordFormat {
  readonly startCode: string;
  /** Returns the bytes that come before the data. */
  readonly head: (address: number, length: number) => number[];
  /** The checksum is this, less the sum of the other bytes. */
  readonly checksumBase: number;
}

const DATA_PER_RECORD = 16;
const DATA_PER_CHUNK = DATA_PER_RECORD << 12;
const DIGITS = Buffer.from('0123456789ABCDEF');
const LINE_END = '\r\n';

/** A text file of records. The lines for data are made only when they are read. */
export class RecordFile {
  private readonly output = new SourceBuilder();

  /** Appends `data` as a single record, however long it is. */
  record(format: RecordFormat, address: number, data: Uint8Array = new Uint8Array()): void {
    const line = Buffer.allocUnsafe(overhead(format) + 2 * data.length);
    writeLine(line, 0, format, address, data);
    this.output.bytes(line);
  }

  /** Appends as many data records as `contents` needs. */
  data(format: RecordFormat, address: number, contents: ByteSource): void {
    for (let start = 0; start < contents.size; start += DATA_PER_CHUNK) {
      const length = Math.min(DATA_PER_CHUNK, contents.size - start);
      const size = Math.ceil(length / DATA_PER_RECORD) * overhead(format) + 2 * length;
      const lines = (): Buffer => {
        const data = contents.read(start, length);
        const text = Buffer.allocUnsafe(size);
        for (let done = 0, at = 0; done < length; done += DATA_PER_RECORD) {
          at = writeLine(text, at, format, address + start + done, data.subarray(done, done + DATA_PER_RECORD));
        }
        return text;
      };
      this.output.range(new ComputedSource(size, lines));
    }
  }

  toSource(name: string): ByteSource {
    return this.output.toSource(name);
  }
}

export function bigEndian(value: number, length: number): number[] {
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff].slice(-length);
}

function overhead({ startCode, head }: RecordFormat): number {
  return startCode.length + 2 * (head(0, 0).length + 1) + LINE_END.length;
}

/** Returns where the line ends. */
function writeLine(text: Buffer, start: number, format: RecordFormat, address: number, data: Uint8Array): number {
  let at = start + text.write(format.startCode, start, 'latin1');
  let sum = 0;
  const put = (byte: number): void => {
    text[at++] = DIGITS[byte >> 4];
    text[at++] = DIGITS[byte & 0xf];
    sum += byte;
  };
  format.head(address, data.length).forEach(put);
  data.forEach(put);
  put((format.checksumBase - sum) & 0xff);
  return at + text.write(LINE_END, at, 'latin1');
}
