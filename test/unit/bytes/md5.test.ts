import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { md5 } from '../../../server/src/engine/bytes/md5';

describe('md5', () => {
  it("gives Node's digest at every length around the ends of blocks, and at any offset", () => {
    const bytes = Buffer.from(Array.from({ length: 8400 }, (_, i) => (i * 167 + (i >> 8)) & 0xff));
    const lengths = [0, 4000, 8100].flatMap((from) => Array.from({ length: 200 }, (_, i) => from + i));
    for (const length of lengths) {
      const start = length % 7;
      const digest = Buffer.alloc(16);
      md5(bytes, start, start + length).forEach((word, i) => digest.writeInt32LE(word, 4 * i));
      const expected = createHash('md5').update(bytes.subarray(start, start + length));
      assert.equal(digest.toString('hex'), expected.digest('hex'), `${length} bytes`);
    }
  });
});
