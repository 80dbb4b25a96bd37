import assert from 'node:assert/strict';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { openObject } from '../../../server/src/engine/formats/registry';
import { askEverything, assertSurvivesDamage } from '../../support/damage';

// A bitstream without abbreviations, built as a list of bits.
const fixed = (value, width) => Array.from({ length: width }, (_, bit) => (value >>> bit) & 1);
const vbr = (value, width, more = 1 << (width - 1)) =>
  value < more ? fixed(value, width) : [...fixed((value % more) | more, width), ...vbr(value >> (width - 1), width)];
const align = (bits) => [...bits, ...fixed(0, (32 - (bits.length % 32)) % 32)];
const chars = (text) => [...Buffer.from(text)];
const record =
  (code, ...operands) =>
  (bits) => [...bits, ...fixed(3, 2), ...[code, operands.length, ...operands].flatMap((value) => vbr(value, 6))];
const block =
  (id, ...entries) =>
  (bits) => {
    const body = align([...entries.reduce((inner, entry) => entry(inner), []), ...fixed(0, 2)]);
    return [...align([...bits, ...fixed(1, 2), ...vbr(id, 8), ...vbr(2, 4)]), ...fixed(body.length / 32, 32), ...body];
  };
const bytesOf = (bits) =>
  Buffer.from(
    Array.from({ length: bits.length / 8 }, (_, at) =>
      bits.slice(at * 8, at * 8 + 8).reduceRight((byte, bit) => byte * 2 + bit),
    ),
  );

describe('bitcode of LLVM 3', () => {
  const [MODULE, CONSTANTS, VALUE_SYMTAB] = [8, 11, 14];
  const module = block(
    MODULE,
    record(1, 1),
    record(2, ...chars('x86_64-apple-darwin13')),
    record(3, ...chars('e-m:o')),
    record(7, 0, 1, 5, 0, 0, 0), // Value 0: an external constant.
    record(8, 0, 0, 0, 3, 0, 0, 0, 0), // Value 1: an internal function.
    record(8, 0, 0, 1, 5, 0, 0, 0, 0), // Value 2: a declaration with the linkage dllimport.
    record(9, 0, 4, 0), // Value 3: an alias of value 4.
    record(15, 2), // LLVM 3.8's count of metadata values.
    block(CONSTANTS, record(1, 0), record(11, 11, 0, 1)), // Value 4: a cast of value 1.
    block(
      VALUE_SYMTAB,
      record(1, 0, ...chars('limit')),
      record(3, 1, 0, ...chars('run')),
      record(1, 2, ...chars('far')),
      record(1, 3, ...chars('go')),
    ),
  );
  const bytes = Buffer.concat([Buffer.from('BC\xc0\xde', 'latin1'), bytesOf(module([]))]);

  it('takes its names from the value symbol table', () => {
    const table = openObject(new MemorySource('old.bc', bytes)).symbols();
    const rows = [...table.letters].map((letter, row) => `${String.fromCharCode(letter)} ${table.name(row)}`);
    assert.deepEqual(rows, ['t _run', 'U __imp__far', 'S _limit', 'T _go']);
  });

  it('survives damage', () => assertSurvivesDamage(bytes, (source) => askEverything(openObject(source))));
});
