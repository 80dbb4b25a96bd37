import assert from 'node:assert/strict';
import fs from 'node:fs';
import { objectLines } from '../../../server/src/engine/coverage/gcov/object-lines';
import { GcovCounts } from '../../../server/src/engine/formats/gcov/counts';
import { GcovNotes } from '../../../server/src/engine/formats/gcov/notes';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, CLI, llvm, run } from '../../support/commands';
import { build, built, coverageSources, SIGN_C } from '../../support/coverage';
import { assertSurvivesDamage } from '../../support/damage';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const LOOPS = `int spin(int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) if (j & 1) sum++; else sum--;
  try { if (n) throw n; } catch (int) { sum = 0; }
  return sum;
}
int spun = spin(6);
`;
const SOURCES = 'main.cpp classify.cpp sub/loops.cpp';
const program = (compile) =>
  built(
    { ...coverageSources(), 'sub/loops.cpp': LOOPS },
    `${compile} -std=c++17 -w --coverage -c ${SOURCES}; ${compile} --coverage *.o -o app; ./app; ./app more`,
  );
const OBJECTS = ['main.gcda', 'classify.gcda', 'loops.gcda'];

/** `source:line count`, without the repeats that gcov prints for each instantiation. */
function lineCounts(listing) {
  const counts = new Map();
  let source;
  for (const [, count, line, rest] of listing.matchAll(/^ *([-#=\d]+)\*?: *(\d+):(.*)$/gm)) {
    if (line === '0' && rest.startsWith('Source:')) source = rest.slice('Source:'.length);
    else if (count !== '-' && !counts.has(`${source}:${line}`)) counts.set(`${source}:${line}`, Number(count) || 0);
  }
  assert.ok(counts.size > 0);
  return counts;
}

describe('cov gcov on the data of clang', () => {
  needs(...LLVM);
  let cwd;
  before(() => (cwd = program('clang++-22')));

  const printing = ['-n', '-n -b -f -m', '-t', '-t -a -b -c -u', '-t --branch-probabilities', '-n -s sub -r'];
  for (const flags of printing) {
    it(flags, () => void assertSameAsLlvm('cov', ['gcov', ...flags.split(' '), ...OBJECTS], { cwd }));
  }

  for (const line of [
    'main.cpp',
    '-l -p sub/loops.cpp main.cpp -o .',
    '-x -b --object-file=main.o main.cpp',
    '-i -b main.gcno',
    '--intermediate-format main.gcno',
    '--gcno=main.gcno --gcda=none x.c',
  ]) {
    it(`writes the same files for ${line}`, () => {
      const [ours, theirs] = [scratch(), scratch()];
      for (const copy of [ours, theirs]) fs.cpSync(cwd, copy, { recursive: true });
      const args = ['gcov', ...line.split(' ')];
      assert.equal(binlens('cov', args, { cwd: ours }).stdout, llvm('cov', args, { cwd: theirs }).stdout);
      assert.ok(fs.readdirSync(theirs).some((name) => name.endsWith('.gcov')));
      assert.equal(run('diff', ['-r', theirs, ours]).stdout, '');
    });
  }

  it('is gcov under a link of that name', () => {
    const link = `${scratch()}/gcov`;
    fs.symlinkSync(CLI, link);
    assert.equal(
      run(link, ['-n', 'main.cpp'], { cwd }).stdout,
      llvm('cov', ['gcov', '-n', 'main.cpp'], { cwd }).stdout,
    );
  });

  it("gives LLVM's line counts as JSON too, and refuses what only GCC's listings have", () => {
    const { files } = JSON.parse(binlens('cov', ['gcov', '-t', '-j', 'loops.gcda'], { cwd }).stdout);
    const counts = files.flatMap(({ file, lines }) => lines.map((line) => [`${file}:${line.line_number}`, line.count]));
    assert.deepEqual(new Map(counts), lineCounts(llvm('cov', ['gcov', '-t', 'loops.gcda'], { cwd }).stdout));
    const { status, stderr } = binlens('cov', ['gcov', '-n', '-H', 'loops.gcda'], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, /loops\.gcno: --human-readable is only for the data of GCC/);
  });

  it('reads the other byte order', () => {
    const folder = built({ 'a.c': SIGN_C }, 'clang-22 --target=powerpc-linux-gnu --coverage -c a.c');
    assert.equal(fs.readFileSync(`${folder}/a.gcno`, 'latin1').slice(0, 4), 'gcno');
    assertSameAsLlvm('cov', ['gcov', '-t', '-a', '-b', 'a.c'], { cwd: folder });
  });

  it('goes on after a file that is missing or foreign, and names it', () => {
    fs.writeFileSync(`${cwd}/text.gcno`, 'not notes');
    const { status, stdout, stderr } = binlens('cov', ['gcov', '-n', 'gone.c', 'text.c', 'main.cpp'], { cwd });
    assert.deepEqual([status, /File 'main.cpp'/.test(stdout)], [1, true]);
    assert.match(stderr, /gone\.gcno: No such file[^]*text\.gcno: not a gcov notes file/);
  });
});

for (const [compiler, gcov, packageName] of [
  ['g++', 'gcov', 'g++'],
  ['g++-11', 'gcov-11', 'g++-11'],
  ['g++ -O2', 'gcov', 'g++'],
]) {
  describe(`cov gcov on the data of ${compiler}`, () => {
    needs(packageName);
    let cwd;
    before(() => (cwd = program(compiler)));

    it("gives gcov's line counts to the other subcommands", () => {
      const expected = lineCounts(run(gcov, ['-t', ...OBJECTS], { cwd }).stdout);
      const exported = new Map();
      for (const record of binlens('cov', ['export', '-format=lcov', ...OBJECTS, 'main.gcno'], { cwd })
        .stdout.split('SF:')
        .slice(1)) {
        const source = record.split('\n')[0].replace(`${cwd}/`, '');
        for (const [, line, count] of record.matchAll(/^DA:(\d+),(\d+)/gm))
          exported.set(`${source}:${line}`, Number(count));
      }
      assert.deepEqual(exported, expected);
      const missed = [...expected.values()].filter((count) => count === 0).length;
      assert.match(
        binlens('cov', ['report', '-show-region-summary=0', '.'], { cwd }).stdout,
        new RegExp(`^TOTAL +\\d+ +\\d+ +\\S+ +${expected.size} +${missed} `, 'm'),
      );
      assert.match(binlens('cov', ['show', 'classify.gcda'], { cwd }).stdout, /^ +3\| +13\|int classify/m);
    });
  });
}

describe('gcov data that is wrong', () => {
  needs('g++');
  let cwd;
  before(() => (cwd = built({ 'a.c': SIGN_C }, 'gcc --coverage a.c -o a; ./a')));

  it('survives damage', () => {
    const read = (notes, counts) => {
      const lines = objectLines({ notes: new GcovNotes(notes), counts: counts ? [new GcovCounts(counts)] : [] });
      return lines.sourcePaths().map((path) => lines.linesOf(path));
    };
    assertSurvivesDamage(fs.readFileSync(`${cwd}/a.gcno`), (source) => read(source), 2000);
    assertSurvivesDamage(fs.readFileSync(`${cwd}/a.gcda`), (source) => read(disk.open(`${cwd}/a.gcno`), source), 500);
  });

  it('fails on counts of an earlier build, and lists the object as not run, as gcov does', () => {
    build(cwd, 'mv a.gcda old; gcc --coverage -frandom-seed=1 a.c -o a; mv old a.gcda');
    const { status, stdout, stderr } = binlens('cov', ['gcov', '-t', 'a.c'], { cwd });
    assert.deepEqual([status, stdout], [1, run('gcov', ['-t', 'a.c'], { cwd }).stdout]);
    assert.match(stdout, /#####: +1:/);
    assert.match(stderr, /a\.gcda: it is from another build than a\.gcno/);
    const report = binlens('cov', ['report', 'a.gcda'], { cwd });
    assert.deepEqual([report.status, report.stdout], [1, '']);
  });

  it('notices a changed function though the stamps are equal', () => {
    const compile = 'gcc --coverage -frandom-seed=1 a.c -o a';
    const folder = built(
      { 'a.c': SIGN_C },
      `${compile}; ./a; mv a.gcda old; sed -i 's/v < 0/v < 0 \\&\\& v % 2/' a.c; ${compile}; mv old a.gcda`,
    );
    const { status, stdout, stderr } = binlens('cov', ['gcov', '-n', 'a.c'], { cwd: folder });
    assert.deepEqual([status, /executed:0\.00% of 5\n$/.test(stdout)], [1, true]);
    assert.match(stderr, /a\.gcda: it is from another build than a\.gcno: function \d+ differs/);
  });
});
