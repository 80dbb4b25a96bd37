import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { StreamReader } from '../../../server/src/lsp/stream-reader';

const framed = (body) => `Content-Length: ${Buffer.byteLength(body)}\r\nContent-Type: any\r\n\r\n${body}`;

/** What the reader makes of a text that arrives `size` bytes at a time. */
function read(text, size) {
  const stream = new EventEmitter();
  const reader = new StreamReader(stream);
  const results = [];
  reader.onError(({ name }) => results.push(name));
  reader.listen((message) => results.push(message));
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += size) stream.emit('data', bytes.subarray(at, at + size));
  return results;
}

describe("the protocol's messages on a stream", () => {
  it('are read wherever the stream is cut, and a bad one fails alone', () => {
    const text = `${framed('{"a":"é𝄞"}')}${framed('{')}Other: 1\r\n\r\n${framed('{"b":2}')}`;
    for (let size = 1; size <= text.length; size++)
      assert.deepEqual(read(text, size), [{ a: 'é𝄞' }, 'SyntaxError', 'Error', { b: 2 }]);
  });

  it('may be large', () => {
    const message = { text: 'é\n'.repeat(1 << 20) };
    assert.deepEqual(read(framed(JSON.stringify(message)).repeat(2), 65_537), [message, message]);
  });
});
