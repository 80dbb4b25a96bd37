import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, llvm } from '../../support/commands';
import { built, coverageSources, SIGN_C } from '../../support/coverage';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

describe('cov report and export', () => {
  needs(...LLVM);
  let cwd;
  const words = (line) => line.replaceAll('$PWD', cwd).split(' ');

  before(() => {
    cwd = built(
      { ...coverageSources(), 'sign.c': SIGN_C, 'sub/none.txt': '' },
      `$CXX -fcoverage-mcdc main.cpp classify.cpp -o app
      run 1.profraw ./app; run 2.profraw ./app more
      $CC -fcoverage-compilation-dir=. sign.c -o sign; run sign.profraw ./sign
      llvm-profdata-22 merge 1.profraw 2.profraw -o app.profdata
      llvm-profdata-22 merge -sparse *.profraw -o all.profdata
      llvm-profdata-22 merge -text 1.profraw 2.profraw -o app.proftext`,
    );
  });

  const cases = [
    'report',
    'report -show-instantiation-summary -show-mcdc-summary -use-color',
    'report --show-region-summary=false --show-branch-summary=0 -num-threads=2 -format=text -summary-only',
    'report -ignore-filename-regex=cl[[:alpha:]]+fy -ignore-filename-regex \\.h$',
    'report main.cpp',
    'report -sources shapes.h main.cpp',
    'report -show-functions -show-mcdc-summary -use-color shapes.h main.cpp classify.cpp',
    'report -show-functions -Xdemangler c++filt -Xdemangler -n main.cpp',
    'report -path-equivalence=$PWD,/elsewhere /elsewhere/classify.cpp',
    'report -arch x86_64 -name=x -name-regex=y -line-coverage-gt=1 -line-coverage-lt=2 -region-coverage-gt=1 -region-coverage-lt=2',
    'export -format=lcov',
    'export -format lcov -unify-instantiations=false -skip-expansions',
    'export -format=lcov -summary-only',
    'export -format=lcov -skip-functions',
    'export -format=lcov -skip-branches shapes.h',
  ];
  for (const line of cases) {
    it(line, () => {
      const [subcommand, ...rest] = words(line);
      assertSameAsLlvm('cov', [subcommand, 'app', '-instr-profile', 'app.profdata', ...rest], { cwd });
    });
  }

  for (const line of [
    'report app -object sign -instr-profile=all.profdata',
    'export -format=lcov -object sign -object app -instr-profile=all.profdata',
    'export -format=lcov sign -instr-profile=all.profdata -compilation-dir=/new/place',
    'export -format=lcov app -empty-profile',
  ]) {
    it(line, () => void assertSameAsLlvm('cov', words(line), { cwd }));
  }

  for (const profiles of [
    '1.profraw 2.profraw',
    '-instr-profile 1.profraw -instr-profile=2.profraw',
    '-instr-profile app.proftext',
  ]) {
    it(`merges ${profiles} itself`, () => {
      for (const command of ['report -show-mcdc-summary app', 'export -format=lcov app']) {
        const expected = llvm('cov', words(`${command} -instr-profile=app.profdata`), { cwd }).stdout;
        assert.equal(binlens('cov', words(`${command} ${profiles}`), { cwd }).stdout, expected);
      }
    });
  }

  it('shows a count that came out negative as 0, and says so', () => {
    const hash = /^sign\n.*\n(\d+)/m.exec(llvm('profdata', words('merge -text sign.profraw -o -'), { cwd }).stdout)[1];
    writeFiles(cwd, { 'race.proftext': `sign\n${hash}\n2\n5\n6\n` });
    const { stdout, stderr } = binlens('cov', words('export -format=lcov sign race.proftext'), { cwd });
    assert.match(stdout, /^DA:3,6\nDA:4,0\n/m);
    assert.match(stderr, /negative.*-fprofile-update=atomic/);
  });

  it('logs to standard error as its configuration says', () => {
    writeFiles(cwd, { 'log.json': '{"verbosity_override": {"coverage": 1}}' });
    const { stderr } = binlens('cov', words('report sign sign.profraw'), {
      cwd,
      env: { BINLENS_LOG_CONFIG: 'log.json' },
    });
    assert.equal(stderr, 'coverage: sign.profraw: raw profile, version 10\n');
  });

  const failures = {
    'report gone app.profdata': /gone: No such file or directory/,
    'report main.cpp app.profdata': /main\.cpp: .*not recognized/,
    'report /bin/sh app.profdata': /\/bin\/sh: no coverage data found/,
    'report app -instr-profile sub/none.txt': /sub\/none\.txt: the file is empty/,
    'report app -instr-profile app': /app: not an instrumentation profile/,
    'report app app.profdata -arch arm64': /app: it is built for x86_64, not for arm64/,
    'report app app.profdata -show-functions': /-show-functions needs source files/,
    'report app app.profdata -ignore-filename-regex=(': /not a regular expression/,
    'report app': /name a profile/,
  };
  for (const [line, message] of Object.entries(failures)) {
    it(`fails on ${line}`, () => {
      const { status, stdout, stderr } = binlens('cov', words(line), { cwd });
      assert.deepEqual({ status, stdout }, { status: 1, stdout: '' });
      assert.match(stderr, message);
    });
  }
});
