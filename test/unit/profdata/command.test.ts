import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens } from '../../support/commands';
import { SAMPLES, textProfile } from '../../support/profiles';
import { scratch } from '../../support/scratch';

describe('profdata', () => {
  let cwd;
  const profdata = (line) => binlens('profdata', line.split(' '), { cwd });
  const counters = (text) => /Counter Values:\n([\d\n]*?)\n\n/.exec(text)[1].split('\n');

  before(() => {
    const base = textProfile('', ['f', 1, [400, 600]]);
    cwd = scratch({
      ...SAMPLES,
      base,
      test: textProfile('', ['f', 1, [60000, 40000]]),
      huge: textProfile('', ['f', 1, [2n ** 63n, 2n ** 53n + 1n]]),
      longer: textProfile('', ['f', 1, [1, 2, 3]]),
      ir: textProfile(':ir\n', ['f', 1, [1, 2]]),
      cut: `${base}g\n1\n2\n7\n`,
      empty: '',
      sizes: 'f\n1\n1\n1\n1\n1\n1\n1\n8:5\n',
      others: 'f\n1\n1\n1\n1\n1\n1\n1\n16:4\n',
      out: 'earlier',
      nameless: 'f\n1\n1\n1\n1\n0\n1\n1\n:5\n',
      heap: Buffer.from('\x81rforpm\xff\x04\0\0\0\0\0\0\0', 'latin1'),
      'heap.yaml': '---\nHeapProfileRecords:\n  - GUID: 1\n',
      traces: textProfile(`:ir\n:temporal_prof_traces\n3\n30\n${'1\nf,\n'.repeat(3)}`, ['f', 1, [1]]),
    });
  });

  it('finds that 400:600 and 60000:40000 overlap by 80%', () => {
    assert.match(profdata('overlap base test').stdout, /Edge profile overlap: 80\.000%/);
  });

  it('adds exactly, and saturates with a warning', () => {
    const { stdout, stderr } = profdata('merge --text --weighted-input=2,huge base');
    assert.deepEqual(counters(stdout), [String(2n ** 64n - 3n), String(2n ** 54n + 602n)]);
    assert.match(stderr, /warning: \w+: f: counter overflow/);
  });

  it('weighs a value that only a later input has', () => {
    assert.match(profdata('merge --text sizes --weighted-input=3,others').stdout, /\n16:12\n8:5\n/);
  });

  it('keeps the first of two records of different lengths, and says so', () => {
    const { stdout, stderr } = profdata('merge --text base longer');
    assert.deepEqual(counters(stdout), ['400', '600']);
    assert.match(stderr, /longer: f: .*counter mismatch/);
  });

  it('names a corrupt input, and leaves the output alone', () => {
    const { status, stderr } = profdata('merge base cut -o out');
    assert.equal(status, 1);
    assert.match(stderr, /cut: truncated/);
    assert.equal(fs.readFileSync(`${cwd}/out`, 'utf8'), 'earlier');
  });

  it('takes nothing from the inputs that --failure-mode=all skips, and counts them', () => {
    const { status, stdout, stderr } = profdata('merge --text --failure-mode=all base cut ir empty');
    assert.equal(status, 0);
    assert.deepEqual(counters(stdout), ['400', '600']);
    assert.match(stderr, /ir: an IR-level profile cannot be merged[^]*skipped 2 of 4 inputs/);
  });

  it('fails where every input is bad, unless --failure-mode is warn', () => {
    const statuses = ['any', 'all', 'warn'].map((mode) => profdata(`merge --text --failure-mode=${mode} cut`).status);
    assert.deepEqual(statuses, [1, 1, 0]);
  });

  it('samples traces, and counts all that it saw', () => {
    assert.match(
      profdata('merge --text traces traces --temporal-profile-trace-reservoir-size=4').stdout,
      /Traces:\n4\n.*\n60\n/,
    );
  });

  it('says what an older version cannot hold', () => {
    assert.match(profdata('merge traces --indexed-version=7 -o old').stderr, /cannot hold temporal traces/);
    assert.match(profdata('show --profile-version old').stdout, /Profile version: 7/);
  });

  it('adds named samples to hashed ones', () => {
    profdata('merge --sample --use-md5 lines.prof -o hashed');
    // The MD5 of "main" starts with these 64 bits.
    assert.match(profdata('merge --sample --text lines.prof hashed').stdout, /^15822663052811949562:18000:6\n/);
  });

  for (const [line, message] of [
    ['merge base', /cannot go to standard output/],
    ['merge --weighted-input=0,base -o out', /weight of 1 or more/],
    ['merge --indexed-version=99 base -o out', /takes 4 to 13/],
    ['merge --sample --gcc lines.prof -o out', /not written/],
    ['merge --sample --binary contexts.prof -o out', /use --extbinary/],
    ['merge --sample lines.prof contexts.prof -o out', /with and without calling contexts/],
    ['merge --sample lines.prof --output-size-limit=9 -o out', /leaves no function/],
    ['merge --text nameless', /expected a value and its count/],
    ['merge --text heap heap.yaml', /heap: it is a MemProf heap profile[^]*yaml: it is a MemProf heap profile/],
    [
      'merge --memprof-version=3 --memprof-full-schema --memprof-random-hotness --memprof-random-hotness-seed=1 base',
      /--memprof-version is not implemented: .*MemProf/,
    ],
    ['overlap lines.prof lines.prof', /needs --sample/],
    ['show lines.prof', /needs --sample/],
    ['order base', /no temporal traces/],
  ]) {
    it(`refuses ${line}`, () => {
      const { status, stderr } = profdata(line);
      assert.equal(status, 1);
      assert.match(stderr, message);
    });
  }
});
