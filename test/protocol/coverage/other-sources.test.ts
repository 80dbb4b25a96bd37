import assert from 'node:assert/strict';
import { build, built, SIGN_C } from '../../support/coverage';
import { gcc14Sample } from '../../support/gcov';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

/** What gcov prints for `SIGN_C` after one run, and after one more with an argument. */
const ONCE = { 1: 1, 2: 1, 3: 0, 4: 1, 6: 1 };
const TWICE = { 1: 2, 2: 2, 3: 1, 4: 1, 6: 2 };
const tracefile = (counts) =>
  `SF:/ci/job/src/a.c\n${Object.entries(counts)
    .map((entry) => `DA:${entry}\n`)
    .join('')}end_of_record\n`;
const serverAfter = (script, files = {}) => Server.start(built({ 'a.c': SIGN_C, ...files }, script));

describe('coverage from gcov and lcov files', () => {
  needs(...LLVM, 'g++', 'git');
  afterEach(Server.stopAll);

  it("shows GCC's counts with no set-up, and follows a rerun", async () => {
    const server = await serverAfter('mkdir build; cd build; gcc --coverage ../a.c -o a; ./a');
    assert.deepEqual(await server.counts('a.c'), ONCE);
    const { lines, totals, origin } = await server.coverage('a.c');
    assert.deepEqual([lines[1].state, totals.functions, origin], ['partial', { covered: 2, total: 2 }, 'a.gcno']);
    assert.match(await server.hover('a.c', 2), /outcome 1: \*\*never taken\*\*\n- outcome 2: taken once/);
    build(server.folders[0], 'build/a x');
    await server.filesChanged('build/a.gcda');
    assert.deepEqual(await server.counts('a.c'), TWICE);
    assert.deepEqual(await server.problems(), []);
  });

  it("shows GCC 14's conditions, merged over a template's instantiations", async () => {
    const server = await Server.start(gcc14Sample());
    assert.match(
      await server.hover('decide.cpp', 7),
      /1 of 2 conditions are covered\.\n- C1: covered\n- C2: \*\*has not decided the result when false\*\*/,
    );
  });

  it("shows clang's gcov data", async () => {
    const { 2: condition, 3: skipped } = await (await serverAfter('clang-22 --coverage a.c -o a; ./a')).counts('a.c');
    assert.deepEqual([condition, skipped], [1, 0]);
  });

  it('shows counts of an earlier build as stale, never as 0%', async () => {
    const server = await serverAfter(
      'gcc --coverage a.c -o a; ./a; mv a.gcda old; gcc --coverage -frandom-seed=1 a.c -o a; mv old a.gcda',
    );
    assert.equal(await server.coverage('a.c'), null);
    assert.match((await server.problems())[0].message, /a\.gcda: it is stale.*stamps differ/);
  });

  it('shows notes without counts as not run', async () => {
    assert.deepEqual(await (await serverAfter('gcc --coverage a.c -o a')).counts('a.c'), {
      1: 0,
      2: 0,
      3: 0,
      4: 0,
      6: 0,
    });
  });

  it('finds counts that GCOV_PREFIX has moved, and lets one run be seen alone', async () => {
    const server = await serverAfter(
      'gcc --coverage a.c -o a; export GCOV_PREFIX_STRIP=99; GCOV_PREFIX=one ./a; GCOV_PREFIX=two ./a x',
    );
    assert.deepEqual(await server.counts('a.c'), TWICE);
    const { files } = await server.request('binlens/coverageData');
    await server.request('binlens/chooseProfiles', { paths: [files[0].path] });
    assert.deepEqual(await server.counts('a.c'), ONCE);
    await server.request('binlens/chooseProfiles', { paths: null });
    assert.deepEqual(await server.counts('a.c'), TWICE);
  });

  it('adds the tracefiles of different jobs, but not a copy of one', async () => {
    const files = {
      'one.info': tracefile({ 2: 3, 3: 0 }),
      'copy.info': tracefile({ 2: 3, 3: 0 }),
      'two.lcov': tracefile({ 2: 1, 3: 1 }),
    };
    const server = await Server.start(scratch({ 'src/a.c': SIGN_C, 'manual.info': 'This is texinfo.', ...files }));
    assert.deepEqual(await server.counts('src/a.c'), { 2: 4, 3: 1 });
    assert.deepEqual(await server.problems(), []);
  });

  it('chooses one of several kinds for the same file, and names it', async () => {
    const server = await serverAfter(
      '$CC a.c -o app; run a.profraw ./app; gcc --coverage a.c -o g; ./g; printf "SF:$PWD/a.c\\nDA:1,7\\nend_of_record\\n" > lcov.info',
    );
    const { lines, origin } = await server.coverage('a.c');
    assert.deepEqual([lines[0].count, origin], [1, 'app']);
    const notices = (await server.request('binlens/artifacts')).problems.map(({ message }) => message);
    assert.match(notices.join('\n'), /g-a\.gcno: where app covers the same files[^]*lcov\.info: where app covers/);
  });

  it("honours lcov's markers", async () => {
    const text = `int main(int n, char **v) {
  if (n > 1) // LCOV_EXCL_BR_LINE
    return 1; // LCOV_EXCL_LINE
  // LCOV_EXCL_START
  if (n > 2)
    return 2;
  // LCOV_EXCL_STOP
  return 0;
}
`;
    for (const script of ['$CC a.c -o a; run a.profraw ./a', 'gcc --coverage a.c -o a; ./a']) {
      const { lines, uncovered, totals } = await (await serverAfter(script, { 'a.c': text })).coverage('a.c');
      assert.deepEqual(
        lines.slice(0, 3).map(({ line, state }) => `${line + 1} ${state}`),
        ['1 covered', '2 covered', '8 covered'],
      );
      assert.deepEqual([uncovered, totals.branches.total], [[], 0]);
    }
  });

  it('gives the coverage of the lines changed since a commit', async () => {
    const script = `git init -q; sed '2,3d' a.c > "b c.c"; git add "b c.c"; git -c user.name=test -c user.email=test@example.com commit -qm one
      mv a.c "b c.c"; $CC "b c.c" new.c -o a; run a.profraw ./a`;
    const server = await serverAfter(script, { 'new.c': '// Untracked.\nint idle(void) { return 0; }\n' });
    const { files } = await server.request('binlens/changedCoverage', { revision: 'HEAD' });
    assert.deepEqual(files, [
      {
        uri: server.uri('b c.c'),
        lines: { covered: 1, total: 2 },
        uncovered: [{ line: 2, text: 'return -1;' }],
        stale: false,
      },
      {
        uri: server.uri('new.c'),
        lines: { covered: 0, total: 1 },
        uncovered: [{ line: 1, text: 'int idle(void) { return 0; }' }],
        stale: false,
      },
    ]);
    await assert.rejects(
      server.request('binlens/changedCoverage', { revision: '--output=x' }),
      /knows no commit named '--output=x'/,
    );
  });
});

describe('hovers on decisions and macros', () => {
  needs(...LLVM);
  afterEach(Server.stopAll);

  it('lists the test vectors that ran, and the conditions that lack a pair', async () => {
    const text = 'int f(int a, int b) { return a && b; }\nint main(void) { return f(0, 0) + f(1, 1) - 1; }\n';
    const hover = await (
      await serverAfter('$CC -fcoverage-mcdc a.c -o a; run a.profraw ./a', { 'a.c': text })
    ).hover('a.c', 1);
    assert.match(
      hover,
      /1 of 2 conditions have a pair\.\n- C1 `a`: shown by vectors 1 and 2\n- C2 `b`: \*\*lacks a pair\*\*/,
    );
    assert.match(hover, /\| 1 \| F \| – \| F \|\n\| 2 \| T \| T \| T \|/);
  });

  it("shows the macro under the cursor, with this use's counts", async () => {
    const files = {
      'm.h': '#define BUMP(v) do { \\\n  if (v > 5) \\\n    v++; /* ``` */ \\\n} while (0)\n',
      'a.c': '#include "m.h"\nint main(void) {\n  int low = 0, high = 9;\n  BUMP(low); BUMP(high);\n}\n',
    };
    const server = await serverAfter('$CC a.c -o a; run a.profraw ./a', files);
    assert.match(
      await server.hover('a.c', 4, 3),
      /This use of `BUMP`:\n````\n1× {2}#define BUMP\(v\) do \{\n1× {4}if \(v > 5\)\n0× {6}v\+\+/,
    );
    assert.match(await server.hover('a.c', 4, 14), /1× {6}v\+\+/);
    assert.doesNotMatch(await server.hover('a.c', 4, 9), /This use/);
  });
});
