import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Cursor } from '../../../server/src/engine/bytes/cursor';

const over = (bytes, encoding) =>
  new Cursor(Buffer.from(bytes), { file: 'f', structure: 'table', offset: 16 }, encoding);

function leb(value, signed) {
  const bytes = [];
  for (let done = false; !done;) {
    const low = Number(value & 0x7fn);
    value >>= 7n;
    done = signed ? value === (low & 0x40 ? -1n : 0n) : value === 0n;
    bytes.push(done ? low : low | 0x80);
  }
  return bytes;
}

describe('Cursor', () => {
  it('reads words of either order and width', () => {
    const bytes = [1, 2, 3, 4, 5, 6, 7, 0xf8];
    assert.equal(over(bytes, { littleEndian: true, wordSize: 8 }).word(), 0xf807060504030201n);
    assert.equal(over(bytes, { littleEndian: false, wordSize: 4 }).word(), 0x01020304n);
    assert.equal(over([0, 0, 0, 1, 0, 0, 0, 2], { littleEndian: false, wordSize: 8 }).sizeWord(), 2 ** 32 + 2);
  });

  it('reads LEB128 numbers', () => {
    const numbers = fc
      .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 63n))
      .map(([n, shift]) => n >> shift);
    const property = fc.property(numbers, (value) => {
      assert.equal(over(leb(value, true)).bigSleb(), value);
      assert.equal(over(leb(value, true)).sleb(), Number(value));
      const unsigned = BigInt.asUintN(64, value);
      assert.equal(over(leb(unsigned, false)).bigUleb(), unsigned);
      if (unsigned < 2n ** 53n) assert.equal(over(leb(unsigned, false)).uleb(), Number(unsigned));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('names the file, the structure and the offset when bytes run out', () => {
    assert.throws(() => over([1, 2, 3]).skip(1).u32(), {
      message: 'f: truncated: 4 bytes are needed, but 2 are left (table, offset 0x11)',
    });
  });

  it('refuses a count that the bytes cannot hold', () => {
    assert.throws(() => over([1, 2, 3]).checkCount(2, 2, 'rows'), /2 rows cannot fit in 3 bytes/);
  });
});
