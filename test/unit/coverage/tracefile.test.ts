import assert from 'node:assert/strict';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { lineFunctions } from '../../../server/src/engine/coverage/counting/line-functions';
import { SourceCoverage } from '../../../server/src/engine/coverage/editor/source-coverage';
import { Tracefile } from '../../../server/src/engine/formats/lcov/tracefile';
import { assertSurvivesDamage } from '../../support/damage';

const TEXT = `TN:one
SF:src/a b.c
FN:1,4,f<a, b>
FNDA:2,f<a, b>
DA:1,2,checksum
DA:2,9007199254740993
DA:3,-1
BRDA:2,0,0,2
BRDA:2,0,1,-
BRDA:2,e0,2,0
LF:3
end_of_record
TN:two
SF:src/a b.c
FNL:0,6,7
FNA:0,1,g
DA:1,1e1
DA:6,1
BRDA:2,0,1,5
end_of_record
`;

const open = (bytes) => new Tracefile(new MemorySource('t.info', Buffer.from(bytes)));

describe('lcov tracefiles', () => {
  const windows = `\uFEFF${TEXT.replaceAll('\n', ' \r\n')}`;
  for (const [form, bytes] of Object.entries({
    'as written': TEXT,
    'from Windows': windows,
    'in UTF-16': Buffer.from(windows, 'utf16le'),
  })) {
    it(`adds up a source's records, ${form}`, () => {
      const { lines, branches, functions } = open(bytes).linesOf('src/a b.c');
      assert.deepEqual(Object.fromEntries(lines), { 1: 12, 2: 9007199254740993n, 3: 0, 6: 1 });
      assert.deepEqual([...branches], [[2, [2, 5]]]);
      assert.deepEqual(Object.fromEntries(functions), {
        'f<a, b>': { startLine: 1, endLine: 4, count: 2 },
        g: { startLine: 6, endLine: 7, count: 1 },
      });
    });
  }

  it('names the line of a bad entry, and a record that is cut off', () => {
    assert.throws(() => open(TEXT.replace('DA:6,1', 'DA:6,one')), /t\.info: line 18: 'DA:6,one' is not a valid entry/);
    assert.throws(() => open(TEXT.slice(0, 60)), /t\.info: truncated: the record of src\/a b\.c has no end_of_record/);
    assert.throws(() => open('<html>'), /t\.info: not an lcov tracefile/);
  });

  it('survives damage', () => {
    const read = (source) => {
      const file = new Tracefile(source);
      return file
        .sourcePaths()
        .map((path) => new SourceCoverage(lineFunctions(path, file.linesOf(path)), new Set([path])));
    };
    assertSurvivesDamage(Buffer.from(TEXT), read, 1000);
  });
});
