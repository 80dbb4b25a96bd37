import assert from 'node:assert/strict';
import { Output } from '../../../server/src/cli/core';

function printed(print) {
  const chunks = [];
  Output.into({ write: (bytes) => chunks.push(Buffer.from(bytes)) }, print);
  return Buffer.concat(chunks);
}

describe('the printer', () => {
  it('writes ranges of any length, from tables that take turns', () => {
    const tables = [3, 5].map((step) => new Uint8Array(700).map((_, at) => at * step + (at >> 8)).subarray(step));
    const ranges = Array.from({ length: 600 }, (_, length) => [
      tables[(length >> 2) % 2],
      length % 7,
      (length % 7) + length,
    ]);
    assert.deepEqual(
      printed((out) => ranges.forEach((range) => out.write(...range))),
      Buffer.concat(ranges.map(([table, start, end]) => table.subarray(start, end))),
    );
  });

  it('copies ranges exactly, even where eight bytes spell a NaN', () => {
    const signallingNan = [1, 2, 3, 4, 5, 6, 0xf1, 0x7f];
    const table = Buffer.from(
      Array.from({ length: 70000 }, (_, at) => (at % 97 < 8 ? signallingNan[at % 97] : at % 101)),
    );
    const view = new DataView(table.buffer, table.byteOffset + 3, table.length - 3);
    const ranges = [...Array.from({ length: 3000 }, (_, start) => [start, start + (start % 211)]), [1, 69000]];
    assert.deepEqual(
      printed((out) => ranges.forEach(([start, end]) => out.copy(view, start, end))),
      Buffer.concat(ranges.map(([start, end]) => table.subarray(start + 3, end + 3))),
    );
  });

  it('prints 32-bit numbers as eight hexadecimal digits', () => {
    const text = printed((out) => out.hex32(0).hex32(0x01234567).hex32(0xfedcba98));
    assert.equal(String(text), '0000000001234567fedcba98');
  });
});
