import assert from 'node:assert/strict';
import fs from 'node:fs';
import { objectLines } from '../../../server/src/engine/coverage/gcov/object-lines';
import { GcovCounts } from '../../../server/src/engine/formats/gcov/counts';
import { GcovNotes } from '../../../server/src/engine/formats/gcov/notes';
import { disk } from '../../../server/src/host/disk';
import { binlens } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { gcc14Sample } from '../../support/gcov';

describe("GCC 14's condition coverage", () => {
  let cwd;
  before(() => (cwd = gcc14Sample()));

  for (const [flags, expected] of [
    ['--stdout --conditions -a -b -c', 'listing.txt'],
    ['--no-output --conditions -b -f', 'summary.txt'],
    ['--stdout --conditions -b --json-format', 'report.json'],
  ]) {
    it(`is what gcov 14 prints for ${flags}`, () => {
      const { stdout } = binlens('gcov', [...flags.split(' '), 'decide.gcda'], { cwd });
      assert.equal(stdout, fs.readFileSync(`${cwd}/${expected}`, 'latin1'));
    });
  }

  // Only `a` has decided `(a && b) || c` both ways. In `both`, it takes two instantiations for `a` to do so.
  it('is MC/DC in the reports', () => {
    const [{ files, functions, totals }] = JSON.parse(binlens('cov', ['export', 'decide.gcda'], { cwd }).stdout).data;
    const verdicts = (records) => records.map((record) => [record[0], record[9]]);
    const expected = [
      [2, [true, false, false]],
      [7, [true, false]],
      [9, [false, false]],
    ];
    assert.deepEqual(verdicts(files[0].mcdc_records), expected);
    assert.deepEqual(verdicts(functions.flatMap((each) => each.mcdc_records)), expected);
    assert.deepEqual([totals.mcdc.covered, totals.mcdc.count], [2, 7]);
    assert.match(
      binlens('cov', ['show', '--show-mcdc', 'decide.gcda'], { cwd }).stdout,
      /Line 2\n[^]*C1: covered\n.*C2: not covered \(false\)\n.*C3: not covered \(true\)\n.*Decision: 33\.33%/,
    );
  });

  it('survives damage', () => {
    const [notesFile, countsFile] = [`${cwd}/decide.gcno`, `${cwd}/decide.gcda`];
    const read = (notes, counts) => {
      const lines = objectLines({ notes: new GcovNotes(notes), counts: counts ? [new GcovCounts(counts)] : [] });
      return lines.sourcePaths().map((path) => lines.linesOf(path));
    };
    assertSurvivesDamage(fs.readFileSync(notesFile), (source) => read(source));
    assertSurvivesDamage(fs.readFileSync(countsFile), (source) => read(disk.open(notesFile), source));
  });
});
