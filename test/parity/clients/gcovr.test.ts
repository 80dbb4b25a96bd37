import assert from 'node:assert/strict';
import fs from 'node:fs';
import { run } from '../../support/commands';
import { gcovLink, gcovProject } from '../../support/gcov';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

/** Runs a client that writes `report`, once through gcov and once through binlens, and returns both reports. */
function reportsOf(client, argsFor) {
  return ['gcov', gcovLink()].map((tool) => {
    const report = `${scratch()}/report`;
    const { status, stderr } = run(client, argsFor(tool, report), { cwd: gcovProject('g++') });
    assert.equal(status, 0, stderr);
    return fs.readFileSync(report, 'utf8');
  });
}

describe('gcovr through binlens', () => {
  needs('g++', 'gcovr');

  it('reports the lines, functions and branches that it does through gcov, with and without exceptions', () => {
    const [all, unexceptional] = [[], ['--exclude-throw-branches']].map((flags) => {
      const reports = reportsOf('gcovr', (tool, report) => ['--gcov-executable', tool, '--json', report, ...flags]);
      const [expected, actual] = reports.map((text) => JSON.parse(text).files);
      assert.deepEqual(actual, expected);
      assert.ok(expected.some(({ functions }) => functions.some(({ name }) => name.includes('{lambda(int)#2}'))));
      return expected.flatMap(({ lines }) => lines).flatMap(({ branches }) => branches).length;
    });
    assert.ok(unexceptional > 0 && unexceptional < all);
  });
});

describe('lcov through binlens', () => {
  needs('g++', 'lcov');

  /** lcov writes an object's sources in no fixed order. */
  const recordsOf = (text) =>
    text
      .replaceAll(/^TN:\n/gm, '')
      .split('end_of_record\n')
      .sort();

  it('captures the lines, functions and branches that it does through gcov', () => {
    const capture = ['--capture', '--directory', '.', '--rc', 'lcov_branch_coverage=1'];
    const [expected, actual] = reportsOf('lcov', (tool, report) => [...capture, '--gcov-tool', tool, '-o', report]);
    assert.match(expected, /^FNDA:[^]*^BRDA:/m);
    assert.deepEqual(recordsOf(actual), recordsOf(expected));
  });
});
