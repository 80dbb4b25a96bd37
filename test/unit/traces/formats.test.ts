import assert from 'node:assert/strict';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { LineSplitter } from '../../../server/src/engine/bytes/text';
import { MAX_MAPPING_DISTANCE, TraceReader } from '../../../server/src/engine/traces/reader';
import { TRACE_CASES } from '../../support/trace-cases';

const readerOf = (lines) => new TraceReader({ count: lines.length, at: (line) => lines[line] ?? '' });

/** Each frame as `TEXT | MODULE | PLACE | STEP`, with `?` after a tentative one. */
function framesOf(lines) {
  const reader = readerOf(lines);
  return lines.flatMap((line, number) =>
    reader.framesAt(number).map(({ start, end, module = {}, location: place, addressKind: step, isTentative }) => {
      if (place.origin === 'source')
        return `${line.slice(start, end)} | source ${Object.values(place.source).join(' ')}`;
      const hint = [module.path, module.architecture, module.buildId, module.fileHash].filter(Boolean).join(' ');
      const where = `${place.name ?? place.origin} ${place.value.toString(16)}`;
      return `${line.slice(start, end)} | ${hint} | ${where} | ${step}${isTentative ? '?' : ''}`;
    }),
  );
}

const PREFIXES = ['2026-01-02T03:04:05.6789012Z ', '01-02 03:04:05.678  900  900 F DEBUG   : ', '[job 3] app_1  | '];

function parse(text) {
  const [log, frames] = text.split('---').map((part) =>
    part
      .trim()
      .split('\n')
      .map((line) => line.trim()),
  );
  return { log: log.map((line) => line.replace(/^~/, ' ')), frames };
}

describe('trace formats', () => {
  for (const [name, text] of Object.entries(TRACE_CASES)) {
    const { log, frames } = parse(text);
    it(`reads ${name}, behind any prefix and in colour`, () => {
      assert.deepEqual(framesOf(log), frames);
      for (const prefix of PREFIXES) assert.deepEqual(framesOf(log.map((line) => prefix + line)), frames, prefix);
      const coloured = log.map((line) => `\x1b[1;31m${line.replaceAll(' ', '\x1b[m \x1b[34m')}\x1b[0m`);
      assert.deepEqual(
        framesOf(coloured).map((frame) => stripVTControlCharacters(frame)),
        frames,
      );
    });
  }

  it('finds nothing certain in ordinary text', () => {
    const text = [
      'flags: 0x00001234',
      'commit 0123456789abcdef0123',
      'see main.c:12 and #3 (later)',
      'x = t[0x1000];',
      'call <main+0x12>',
      'a + 0x10',
    ];
    assert.deepEqual(
      framesOf(text).filter((frame) => !frame.endsWith('?')),
      [],
    );
  });

  it('reads upper-case hexadecimal in every format, but leaves paths alone', () => {
    const inUpperCase = (line) => line.replace(/\b(0x[\da-f]+|[\da-f]{8,})\b/g, (word) => word.toUpperCase());
    const meaning = (lines) => framesOf(lines).map((frame) => frame.slice(frame.indexOf(' | ')));
    for (const { log } of Object.values(TRACE_CASES).map(parse))
      assert.deepEqual(meaning(log.map(inUpperCase)), meaning(log));
    assert.match(meaning(['#0 0X1F (/0xAB/1234ABCD/CAFE0123+0X1F)'])[0], / \/0xAB\/1234ABCD\/CAFE0123 \| \w+ 1f /);
  });

  it('gives each report of a log its own images', () => {
    const report = (id) => [
      '0  app  0x0000000100000010 0x100000000 + 16',
      `0x100000000 - 0x100003fff app arm64 <${id}> /app`,
    ];
    const frames = framesOf([...report('a'.repeat(32)), ...report('b'.repeat(32))]);
    assert.deepEqual(
      frames.map((frame) => frame.split(' | ')[1]),
      [`/app arm64 ${'a'.repeat(32)}`, `/app arm64 ${'b'.repeat(32)}`],
    );
  });

  it('reads only the lines within reach of a frame', () => {
    let reads = 0;
    const reader = new TraceReader({
      count: 10_000_000,
      at: (line) => (reads++, line === 5e6 ? '#1 0x1000 in ?? ()' : 'x'),
    });
    assert.equal(reader.framesAt(5e6).length, 1);
    assert.ok(reads < 3 * MAX_MAPPING_DISTANCE, `${reads} lines were read`);
  });

  it('survives damaged lines, and keeps each frame inside its line', () => {
    const lines = Object.values(TRACE_CASES).flatMap((text) => parse(text).log);
    const edit = fc.tuple(
      fc.nat(lines.length - 1),
      fc.nat(120),
      fc.nat(12),
      fc.string({ unit: fc.constantFrom(...'0x f9()[]+-:#"`\\é') }),
    );
    const check = (edits) => {
      const damaged = [...lines];
      for (const [line, at, cut, text] of edits)
        damaged[line] = damaged[line].slice(0, at) + text + damaged[line].slice(at + cut);
      const reader = readerOf(damaged);
      for (const [line] of edits)
        for (const { start, end } of reader.framesAt(line)) assert.ok(start < end && end <= damaged[line].length);
    };
    fc.assert(fc.property(fc.array(edit, { minLength: 20, maxLength: 40 }), check), { seed: 1, numRuns: 150 });
  });
});

describe('LineSplitter', () => {
  const text = 'one é\r\ntwo 😀\n\rlast';
  const encodings = {
    'UTF-8': Buffer.from(text),
    'UTF-8 with a mark': Buffer.from(`\uFEFF${text}`),
    'UTF-16LE': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16BE without a mark': Buffer.from(text, 'utf16le').swap16(),
  };
  for (const [name, bytes] of Object.entries(encodings)) {
    it(`gives the same lines of ${name} however it is cut`, () => {
      for (let size = 1; size <= bytes.length; size++) {
        const splitter = new LineSplitter();
        const lines = [];
        for (let at = 0; at < bytes.length; at += size) lines.push(...splitter.take(bytes.subarray(at, at + size)));
        const decoded = [...lines, ...splitter.end()].map((line) => Buffer.from(line, 'latin1').toString());
        assert.deepEqual(decoded, ['one é\r\n', 'two 😀\n', '\r', 'last'], `in pieces of ${size}`);
      }
    });
  }
});
