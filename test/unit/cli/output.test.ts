import assert from 'node:assert/strict';
import { Output } from '../../../server/src/cli/core/output';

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

  it('prints 32-bit numbers as eight hexadecimal digits', () => {
    const text = printed((out) => out.hex32(0).hex32(0x01234567).hex32(0xfedcba98));
    assert.equal(String(text), '0000000001234567fedcba98');
  });
});
