import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { md5 } from '../../../server/src/engine/bytes/md5';

describe('md5', () => {
  it("gives Node's digest at every length around the ends of blocks, and at any offset", () => {
    const bytes = Buffer.from(Array.from({ length: 400 }, (_, i) => (i * 167 + 13) & 0xff));
    for (let length = 0; length <= 300; length++) {
      const start = length % 7;
      const digest = Buffer.alloc(16);
      md5(bytes, start, start + length).forEach((word, i) => digest.writeInt32LE(word, 4 * i));
      const expected = createHash('md5').update(bytes.subarray(start, start + length));
      assert.equal(digest.toString('hex'), expected.digest('hex'), `${length} bytes`);
    }
  });
});
