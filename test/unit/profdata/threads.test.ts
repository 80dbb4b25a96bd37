import assert from 'node:assert/strict';
import { binlens } from '../../support/commands';
import { textProfile } from '../../support/profiles';
import { scratch } from '../../support/scratch';

/** So many inputs of one size are worth three threads. */
const NAMES = Array.from({ length: 90 }, (_, at) => `p${at}`);
const SIZE = 300;

describe('profdata merge on several threads', () => {
  /** Asserts that three threads print what one does. Returns that, and how many inputs the further threads added. */
  function merge(unusual, ...flags) {
    const usual = NAMES.map((name, at) => [name, textProfile(':ir\n', ['f', 1, [at, 1]], [`only${at}`, 2, [7]])]);
    const texts = Object.entries({ ...Object.fromEntries(usual), ...unusual });
    const cwd = scratch({
      ...Object.fromEntries(texts.map(([name, text]) => [name, text && `${text}#`.padEnd(SIZE)])),
      'log.json': '{ "default_verbosity": 0, "separator": ": ", "verbosity_override": { "merge": 2 } }',
      renames: 'only89 last\n',
    });
    const [one, three] = ['1', '3'].map((threads) =>
      binlens('profdata', ['merge', '--text', '-j', threads, ...flags, ...NAMES], {
        cwd,
        env: { BINLENS_LOG_CONFIG: 'log.json' },
      }),
    );
    const logged = /^merge: thread \d added (\d+) inputs\n/gm;
    assert.deepEqual({ ...three, stderr: three.stderr.replace(logged, '') }, one);
    return { ...one, added: [...three.stderr.matchAll(logged)].map(([, count]) => Number(count)) };
  }

  it('adds up what each thread read', () => {
    const { stdout, added } = merge({}, '--remapping-file=renames');
    assert.match(stdout, /^f\n(#.*\n\d+\n){2}# Counter Values:\n4005\n90\n/m);
    assert.match(stdout, /^last$/m);
    assert.equal(added.length, 2);
    assert.ok(added.every((count) => count >= 29));
  });

  it('names and counts the bad inputs of any thread', () => {
    const { stderr } = merge(
      { p45: '', p47: ':ir\nf\n1\nx\n', p88: textProfile('', ['f', 1, [1, 1]]) },
      '--failure-mode=all',
    );
    assert.match(stderr, /p45: the file is empty.*\n.*p47: .*\n.*p88: a front-end profile.*\n.*skipped 2 of 90 inputs/);
  });

  it('lets the first of two rival records win, whichever thread read the other', () => {
    const rival = textProfile(':ir\n', ['only0', 2, [1, 2]]);
    const { stderr, added } = merge({ p45: rival, p75: textProfile(':ir\n', ['f', 1, [5]]) });
    assert.match(stderr, /p45: only0: .*counter mismatch.*\n.*p75: f: .*counter mismatch/);
    assert.deepEqual(added, [0, 0]);
  });

  it('keeps traces in the order of the inputs', () => {
    const traced = (weight) => textProfile(`:ir\n:temporal_prof_traces\n1\n1\n${weight}\nf,\n`, ['f', 1, [1, 1]]);
    assert.match(merge({ p2: traced(11), p45: traced(22), p75: traced(33) }).stdout, /\n11\n[^]*\n22\n[^]*\n33\n/);
  });
});
