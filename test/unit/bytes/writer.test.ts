import assert from 'node:assert/strict';
import { ByteWriter, UnwritableError } from '../../../server/src/engine/bytes/writer';

describe('a byte writer', () => {
  const sample = (encoding) =>
    new ByteWriter(encoding).u16(0x102).cString('\xe9a').align(4).sizeWord(3).bytes().toString('hex');

  it('writes in either byte order and width', () => {
    assert.equal(sample({ littleEndian: true, wordSize: 4 }), '0201e96100000000' + '03000000');
    assert.equal(sample({ littleEndian: false, wordSize: 8 }), '0102e96100000000' + '0000000000000003');
  });

  it('grows, and pads with zeros', () => {
    const bytes = new ByteWriter().u32(1).zeros(1000).write(Buffer.of(7)).bytes();
    assert.deepEqual(bytes, Buffer.concat([Buffer.of(1), Buffer.alloc(1003), Buffer.of(7)]));
  });

  it('refuses a number that does not fit', () => {
    assert.throws(() => new ByteWriter().u32(2 ** 32), UnwritableError);
  });
});
