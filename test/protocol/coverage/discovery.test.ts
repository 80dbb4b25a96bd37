import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { build, built, COVERAGE, SIGN_C, SIGN_COUNTS } from '../../support/coverage';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';
import { eventually } from '../../support/wait';

const signWith = (script, files = {}) => built({ 'a.c': SIGN_C, ...files }, script);
const RUN_ONCE = '$CC a.c -o a; run a.profraw ./a';
const kindsOf = async (server) => (await server.problems()).map(({ kind }) => kind);

/** Asserts that exactly these files have problems, with messages that name them and match. */
async function assertProblems(server, expected) {
  const problems = await server.problems();
  assert.deepEqual(problems.map((problem) => path.basename(problem.path)).sort(), Object.keys(expected).sort());
  for (const { path: file, message } of problems) {
    assert.match(message, expected[path.basename(file)]);
    assert.ok(message.includes(path.basename(file)), message);
  }
}

describe('finding and pairing artifacts', () => {
  needs(...LLVM);
  afterEach(Server.stopAll);

  it('needs no setting, no LLVM, no file extension and no open document', async () => {
    const script =
      'mkdir -p build/deep; $CC a.c -o build/deep/tests; run build/counts.out build/deep/tests; ln -s .. build/loop';
    const server = await Server.start(signWith(script, { '.gitignore': 'build/', 'b.c': '' }), { env: { PATH: '' } });
    assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
    assert.equal((await server.coverage('a.c')).stale, false);
    assert.equal(await server.coverage('b.c'), null);
    await assertProblems(server, {});
  });

  it('gives same-named files from a container their own counts, and lists what it cannot place', async () => {
    const files = {
      'm.c': 'int net(void);\nint main(void) { return net(); }\n',
      ...Object.fromEntries(['net', 'ui', 'db'].map((name) => [`${name}/util.c`, `int ${name}(void) { return 0; }\n`])),
    };
    const server = await Server.start(
      built(files, '$CC -fcoverage-prefix-map=$PWD=/home/ci/app m.c */util.c -o a; run a.profraw ./a; rm -r db'),
    );
    assert.deepEqual(await Promise.all(['m.c', 'net/util.c', 'ui/util.c'].map((file) => server.counts(file))), [
      { 2: 1 },
      { 1: 1 },
      { 1: 0 },
    ]);
    await assertProblems(server, { 'util.c': /\/home\/ci\/app\/db\/util\.c: no file in the workspace matches it/ });
  });

  it('shows the good profile beside truncated, empty and foreign files, and retries them', async () => {
    const script = `${RUN_ONCE}; head -c 200 a.profraw > cut.profraw; : > empty.profraw; head -c 4000 a > broken
      cp a.profraw future.profraw; printf '\\x63' | dd of=future.profraw bs=1 seek=8 conv=notrunc`;
    const folder = signWith(script, { 'page.profdata': '<html>Not found</html>' });
    const server = await Server.start(folder);
    assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
    const lasting = {
      broken: /truncated/,
      'empty.profraw': /empty/,
      'future.profraw': /unknown raw profile version 99/,
      'page.profdata': /not an instrumentation profile/,
    };
    await assertProblems(server, { ...lasting, 'cut.profraw': /truncated/ });
    fs.appendFileSync(`${folder}/cut.profraw`, fs.readFileSync(`${folder}/a.profraw`).subarray(200));
    await eventually(() => assertProblems(server, lasting));
    assert.equal((await server.counts('a.c'))[1], 2);
  });

  for (const [evidence, flags] of Object.entries({
    'the build IDs differ': '',
    '1 function has changed': '-Wl,--build-id=none',
  })) {
    it(`leaves out a profile of an older build: ${evidence}`, async () => {
      const folder = signWith(
        `$CC ${flags} a.c -o a; run old.profraw ./a; sed -i 's/v < 0/v < 0 \\&\\& v/' a.c; $CC ${flags} a.c -o a`,
      );
      const server = await Server.start(folder);
      assert.equal(await server.coverage('a.c'), null);
      assert.deepEqual(await kindsOf(server), ['skipped']);
      build(folder, 'run new.profraw ./a');
      await server.filesChanged('new.profraw');
      assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
      await assertProblems(server, { 'old.profraw': new RegExp(`older build of a: ${evidence}.*can be deleted`) });
      assert.deepEqual(await kindsOf(server), ['unused']);
    });
  }

  it('judges by time where there is no build ID and the hashes agree, unless told to pair all', async () => {
    const folder = signWith('$CC -Wl,--build-id=none a.c -o a; run a.profraw ./a; touch -d "-1 hour" a.profraw');
    await assertProblems(await Server.start(folder), { 'a.profraw': /written before the binary was linked/ });
    assert.deepEqual(
      await (await Server.start(folder, { settings: { coverage: { pairing: 'all' } } })).counts('a.c'),
      SIGN_COUNTS,
    );
  });

  it('says why a profile without a binary, or without source positions, shows nothing', async () => {
    const server = await Server.start(
      signWith(`${RUN_ONCE}; rm a; clang-22 -fprofile-generate a.c -o pgo; run pgo.profraw ./pgo`),
    );
    await assertProblems(server, { 'a.profraw': /no instrumented binary/, 'pgo.profraw': /no source positions/ });
    assert.deepEqual(await kindsOf(server), ['skipped', 'unused']);
  });

  it('passes over the programs with which CMake checks a compiler', async () => {
    const checks = 'build/CMakeFiles/3.25.1';
    const server = await Server.start(
      signWith(`${RUN_ONCE}; mkdir -p ${checks}/CompilerIdC
        for check in CompilerIdC/a.out CMakeDetermineCompilerABI_C.bin; do cp a ${checks}/$check; done`),
    );
    const { binaries } = await server.request('binlens/artifacts');
    assert.deepEqual(
      binaries.map((binary) => path.basename(binary.path)),
      ['a'],
    );
  });

  it('never counts a merged profile and its raw ones twice', async () => {
    const folder = signWith(
      `${RUN_ONCE}; run b.profraw ./a x; llvm-profdata-22 merge *.profraw -o all.profdata; cp all.profdata copy.profdata`,
    );
    const server = await Server.start(folder);
    const both = { 1: 2, 2: 2, 3: 1, 4: 1, 5: 2, 6: 2 };
    assert.deepEqual(await server.counts('a.c'), both);
    for (const gone of ['b.profraw', 'a.profraw']) {
      fs.rmSync(`${folder}/${gone}`);
      await server.filesChanged(gone);
      assert.deepEqual(await server.counts('a.c'), both, `without ${gone}`);
    }
    await assertProblems(server, {});
    assert.match((await server.request('binlens/artifacts')).problems[0].message, /so that no run counts twice/);
  });

  it('adds up a shared library over programs, and keeps their mains apart', async () => {
    const main = 'int lib(void);\nint main(void) { return lib(); }\n';
    const folder = built(
      { 'lib.c': 'int lib(void) { return 0; }\n', 'one.c': main, 'two.c': main },
      `$CC -fPIC -shared lib.c -o lib.so; for p in one two; do $CC $p.c ./lib.so -o $p; done; ln one alias
      run 1.profraw ./one; run 2.profraw ./two; run 3.profraw ./two`,
    );
    const server = await Server.start(folder);
    assert.deepEqual(await Promise.all(['lib.c', 'one.c', 'two.c'].map((file) => server.counts(file))), [
      { 1: 3 },
      { 2: 1 },
      { 2: 2 },
    ]);
  });

  it('prefers the binary that was built from the file as it is', async () => {
    const folder = signWith(
      `$CC -g a.c -o old; run old.profraw ./old; sed -i '1i // new' a.c; $CC -g a.c -o new; run new.profraw ./new`,
    );
    assert.deepEqual(await (await Server.start(folder)).counts('a.c'), { 2: 1, 3: 1, 4: 0, 5: 1, 6: 1, 7: 1 });
  });

  it('reflects a rerun as soon as it is told, and by itself when it is not', async () => {
    const folder = signWith(RUN_ONCE);
    const server = await Server.start(folder);
    assert.equal((await server.counts('a.c'))[3], 0);
    build(folder, 'run a.profraw ./a x');
    await server.filesChanged('a.profraw');
    assert.equal((await server.counts('a.c'))[3], 1);

    const changes = server.changes;
    build(
      folder,
      `rm a a.profraw; sed -i '1i // new' a.c; mkdir -p target/debug; $CC a.c -o target/debug/a; run target/new/a.profraw target/debug/a`,
    );
    await eventually(async () => assert.deepEqual(await server.counts('a.c'), { 2: 1, 3: 1, 4: 0, 5: 1, 6: 1, 7: 1 }));
    assert.ok(server.changes > changes);
  });

  it('keeps the sum of many profiles right as some are rerun, added and deleted', async () => {
    const folder = signWith('$CC a.c -o a; for i in {10..39}; do run $i.profraw ./a; done');
    const server = await Server.start(folder);
    for (const [script, calls, negatives] of [
      [':', 30, 0],
      ['run 17.profraw ./a x', 30, 1],
      ['run 00.profraw ./a x', 31, 2],
      ['rm 17.profraw 3?.profraw', 20, 1],
      ['run 00.profraw ./a; run 40.profraw ./a', 21, 0],
    ]) {
      build(folder, script);
      await server.filesChanged('00.profraw');
      const counts = await server.counts('a.c');
      assert.deepEqual([counts[1], counts[3]], [calls, negatives], script);
    }
  });

  it('serves several folders, also one added later', async () => {
    const [sources, output, late] = [
      scratch({ 'a.c': SIGN_C }),
      scratch(),
      signWith('$CC a.c -o a; run a.profraw ./a x'),
    ];
    build(output, `$CC ${sources}/a.c -o a; run a.profraw ./a`);
    const server = await Server.start([sources, output]);
    assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
    await server.notify('workspace/didChangeWorkspaceFolders', {
      event: { added: [{ uri: server.uri(late), name: 'late' }], removed: [] },
    });
    assert.equal((await server.counts(`${late}/a.c`))[3], 1);
    assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
  });

  it('lets settings override each step, with globs and variables', async () => {
    const root = built(
      { 'ws [1]/src/a.c': SIGN_C, 'a.c': SIGN_C },
      `mkdir out; $CC -fcoverage-prefix-map=$PWD=/ci a.c -o out/a; run out/1.profraw out/a; run out/skip.profraw out/a x
      run "ws [1]/also.profraw" out/a x`,
    );
    const coverage = {
      binaries: ['../out/a', 'typo'],
      profiles: '${workspaceFolder}/../out/[0-9].prof*',
      pathMappings: { '/ci': '${workspaceFolder}/src' },
    };
    const server = await Server.start(`${root}/ws [1]`, { settings: { coverage } });
    assert.deepEqual(await server.counts('src/a.c'), SIGN_COUNTS);
    await assertProblems(server, { typo: /No file matches 'typo' in the setting binlens.coverage.binaries/ });

    for (const [exclude, count] of [
      [[], 1],
      [['**/also.*'], undefined],
    ]) {
      server.settings = { coverage: { ...coverage, profiles: [], exclude } };
      await server.notify('workspace/didChangeConfiguration', { settings: null });
      assert.equal((await server.counts('src/a.c'))?.[3], count);
    }
  });

  it('logs as the configuration file says', async () => {
    const folder = signWith(RUN_ONCE, {
      'log.json': '{"default_verbosity": 0, "verbosity_override": {"coverage": 2}}',
    });
    const server = await Server.start(folder, { settings: { log: { configFile: 'log.json' } } });
    await server.problems();
    assert.deepEqual(server.log, [
      `coverage: a: ${folder}/a.profraw, by build ID`,
      'coverage: 1 of 1 binaries have profiles',
    ]);
  });

  it('places 10,000 files of one name', async () => {
    const count = 10_000;
    const indexes = Array.from({ length: count }, (_, i) => i);
    const folder = scratch(Object.fromEntries(indexes.map((i) => [`d${i}/part.h`, `int f${i}(void) { return 0; }\n`])));
    writeFiles(folder, {
      'm.c': `${indexes.map((i) => `#include "d${i}/part.h"\n`).join('')}int main(void) { return f9876(); }\n`,
    });
    build(folder, '$CC -fcoverage-prefix-map=$PWD=/ci m.c -o a; run a.profraw ./a');
    const server = await Server.start(folder);
    assert.deepEqual([await server.counts('d9876/part.h'), await server.counts('d9875/part.h')], [{ 1: 1 }, { 1: 0 }]);
    await assertProblems(server, {});
    const { files } = await server.request('binlens/coverageSummary');
    assert.equal(files.length, count + 1);
    assert.equal(files.filter(({ totals }) => totals.lines.covered > 0).length, 2);
  });

  describe('from two compilers', () => {
    needs('clang-14', 'libclang-rt-14-dev');

    it('merges raw profiles of different versions', async () => {
      const server = await Server.start(signWith(`${RUN_ONCE}; clang-14 ${COVERAGE} a.c -o b; run b.profraw ./b x`));
      assert.deepEqual(await server.counts('a.c'), { 1: 2, 2: 2, 3: 1, 4: 1, 5: 2, 6: 2 });
      const { profiles } = await server.request('binlens/artifacts');
      assert.deepEqual(
        profiles.map(({ description }) => description),
        ['raw profile, version 10', 'raw profile, version 8'],
      );
    });
  });
});
