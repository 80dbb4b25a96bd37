import assert from 'node:assert/strict';
import { toText } from '../../../server/src/engine/bytes/byte-string';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { readLines } from '../../../server/src/engine/bytes/text';

describe('text files', () => {
  const text = 'größe\nsecond line\n';
  const savedAs = {
    'UTF-8': Buffer.from(text),
    'UTF-8 with a mark': Buffer.from(`\uFEFF${text}`),
    CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
    'no last line ending': Buffer.from(text.trim()),
    'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16 without a mark': Buffer.from(text, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  };
  for (const [form, bytes] of Object.entries(savedAs)) {
    it(`reads ${form}`, () => {
      assert.deepEqual(readLines(new MemorySource('f', bytes)).map(toText), ['größe', 'second line']);
    });
  }
});
