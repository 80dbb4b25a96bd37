import assert from 'node:assert/strict';
import fs from 'node:fs';
import { heatVisibilityNotification } from '../../server/src/protocol/hotness';
import { binlens, CLI, llvm, run, shell } from '../support/commands';
import { built, SIGN_C, SIGN_COUNTS } from '../support/coverage';
import { pageOf } from '../support/editors';
import { assertUnreadable, OBEYING_PERMISSIONS, resourceProbe, sabotage, wasSabotaged } from '../support/faults';
import { Server } from '../support/lsp';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes } from '../support/wait';

const signWith = (script = '') => built({ 'a.c': SIGN_C }, `$CC -g a.c -o a; run a.profraw ./a; ${script}`);
const messagesOf = async (server) => (await server.problems()).map(({ message }) => message).join('\n');
const warningsOf = ({ stderr }) => stderr.split('\n').slice(0, -1);

/** A frame at the start of `sign`. */
function frameIn(folder, binary = 'a') {
  const [, offset] = /0*(\w+) T sign/.exec(llvm('nm', [`${folder}/${binary}`]).stdout);
  return `#0 0x${offset} (/ci/a+0x${offset})\n`;
}

describe('faults', () => {
  needs(...LLVM);
  afterEach(Server.stopAll);

  it('ends the server when its editor has gone, with a status that says whether it was asked to', async () => {
    const [abandoned, asked] = [await Server.start(scratch()), await Server.start(scratch())];
    await Promise.all([abandoned.problems(), asked.request('shutdown')]);
    for (const server of [abandoned, asked]) server.process.stdin.end();
    assert.deepEqual([await abandoned.exited, await asked.exited], [1, 0]);
  });

  describe('a binary that changes while it is read', () => {
    let builds;
    let changes;
    before(() => {
      // The new build is larger, so that no read of it runs past its end.
      builds = built(
        { 'a.c': SIGN_C, 'more.c': 'char filler[9000] = {1};\n' },
        `$CC -g a.c -o old; run old.profraw ./old; $CC -g more.c a.c -o new; run new.profraw ./new x
        llvm-profdata-22 merge old.profraw -o old.profdata`,
      );
      changes = {
        overwritten: `cat ${builds}/new > a`,
        relinked: `rm a; cp ${builds}/new a`,
        deleted: 'rm a',
      };
    });

    function withOldBuild() {
      const folder = scratch();
      shell(folder, `cp -p ${builds}/old a; cp ${builds}/old.profraw a.profraw`);
      return folder;
    }

    const COMMANDS = {
      nm: () => ['a'],
      symbolizer: () => ['-e', 'a', /0x\w+/.exec(frameIn(builds, 'old'))[0]],
      objcopy: () => ['-g', 'a', '-'],
      cov: () => ['export', '-format=lcov', 'a', `-instr-profile=${builds}/old.profdata`],
    };
    for (const [tool, argumentsOf] of Object.entries(COMMANDS)) {
      it(`gives ${tool} the old result or an error that says so, never a mixture`, () => {
        const args = argumentsOf();
        const expected = llvm(tool, args, { cwd: withOldBuild() }).stdout;
        for (const change of ['overwritten', 'deleted']) {
          for (let read = 2; ; read *= 3) {
            const cwd = withOldBuild();
            const { status, stdout, stderr } = binlens(tool, args, { cwd, env: sabotage('a', read, changes[change]) });
            if (stderr === '') assert.deepEqual({ read, status, stdout }, { read, status: 0, stdout: expected });
            else
              assert.match(
                stderr,
                /^(binlens \w+: \w+: .*a: (the file changed while it was being read|No such file).*\n)+$/,
              );
            if (wasSabotaged(`${cwd}/a`)) continue;
            assert.ok(read > 2);
            break;
          }
        }
      });
    }

    for (const change of ['overwritten', 'relinked', 'deleted']) {
      it(`leaves the server answering, and right after the next build: ${change}`, async () => {
        const frame = frameIn(builds, 'old');
        for (let read = 2, hasCome = true; hasCome; read *= 4) {
          const folder = withOldBuild();
          const env = sabotage(`${folder}/a`, read, `cd ${folder}; ${changes[change]}`);
          const server = await Server.start(folder, { env });
          const counts = await server.counts(`${builds}/a.c`);
          if (counts === null) assert.match(await messagesOf(server), /\/a(\.profraw)?: /);
          else assert.deepEqual({ read, counts }, { read, counts: SIGN_COUNTS });
          await server.edit('untitled:log', frame);
          await server.hover('untitled:log', 1, 5);
          hasCome = wasSabotaged(`${folder}/a`);
          assert.ok(hasCome || read > 2);
          if (!hasCome) break;

          shell(folder, `rm -f a; cp ${builds}/new a; cp ${builds}/new.profraw a.profraw`);
          await server.filesChanged('a', 'a.profraw');
          assert.equal((await server.counts(`${builds}/a.c`))[3], 1);
          await server.edit('untitled:log', frameIn(folder));
          assert.match(await server.hover('untitled:log', 1, 5), /sign.* at .*a\.c:1/);
          assert.equal(await messagesOf(server), '');
          assert.doesNotMatch(server.log.join(), /internal error/);
          await server.stop();
        }
      });
    }

    it('does not answer from a binary that was relinked a moment ago', async () => {
      const folder = withOldBuild();
      const server = await Server.start(folder);
      await server.problems();
      shell(folder, changes.relinked);
      const counts = await server.counts(`${builds}/a.c`);
      if (counts === null) assert.match(await messagesOf(server), /a\.profraw: it is from an older build of a/);
      else assert.deepEqual(counts, SIGN_COUNTS);
    });
  });

  describe('a half-written profile', () => {
    const BUILDS = {
      'b.profraw': '$CC a.c -o a; run b.profraw ./a',
      'b.profdata': '$CC a.c -o a; run b.profraw ./a; llvm-profdata-22 merge b.profraw -o b.profdata; rm b.profraw',
      'a.gcda': 'clang-22 --coverage -c a.c; clang-22 --coverage a.o -o a; ./a',
    };
    for (const [name, script] of Object.entries(BUILDS)) {
      it(`is named wherever it ends, and counts once it is whole: ${name}`, async () => {
        const folder = built({ 'a.c': SIGN_C }, script);
        const whole = fs.readFileSync(`${folder}/${name}`);
        const server = await Server.start(folder);
        const expected = await server.counts('a.c');
        assert.deepEqual([expected[2], expected[3]], [1, 0]);
        const step = whole.length > 500 ? 24 : 4;
        for (let length = 0; length <= whole.length; length += length < whole.length - step ? step : 1) {
          fs.writeFileSync(`${folder}/${name}`, whole.subarray(0, length));
          await server.filesChanged(name);
          const counts = await server.counts('a.c');
          if (counts === null && length < whole.length) assert.match(await messagesOf(server), new RegExp(`${name}: `));
          else assert.deepEqual({ length, counts }, { length, counts: expected });
        }
        assert.equal(await messagesOf(server), '');
      });
    }

    it('is left out by the command with a warning, or stops it, and leaves the old output', () => {
      const cwd = signWith('head -c 200 a.profraw > cut.profraw; echo old > out.profdata.txt');
      const report = binlens('cov', ['export', '-format=lcov', '.'], { cwd });
      assert.match(report.stdout, /^DA:2,1$/m);
      assert.match(report.stderr, /warning: .*cut\.profraw: truncated/);
      const merge = binlens('profdata', ['merge', 'a.profraw', 'cut.profraw', '-o', 'out.profdata.txt'], { cwd });
      assert.equal(merge.status, 1);
      assert.match(merge.stderr, /cut\.profraw: truncated/);
      assert.equal(fs.readFileSync(`${cwd}/out.profdata.txt`, 'utf8'), 'old\n');
    });

    it('is not counted in part when a run rewrites it while it is read', async () => {
      for (let read = 1, hasCome = true; hasCome; read += 2) {
        const folder = signWith('run other.txt ./a x');
        const env = sabotage(`${folder}/a.profraw`, read, `cd ${folder}; head -c 200 other.txt > a.profraw`);
        const server = await Server.start(folder, { env });
        const counts = await server.counts('a.c');
        if (counts !== null) assert.deepEqual({ read, counts }, { read, counts: SIGN_COUNTS });
        hasCome = wasSabotaged(`${folder}/a.profraw`);
        if (!hasCome) break;
        shell(folder, 'tail -c +201 other.txt >> a.profraw');
        await server.filesChanged('a.profraw');
        assert.equal((await server.counts('a.c'))[3], 1);
        await server.stop();
      }
    });
  });

  describe('what may not be read', () => {
    const [launcher, ...launch] = OBEYING_PERMISSIONS;
    const LOCKED = ['closed', 'listed', 'secret.profraw'];
    let cwd;
    beforeEach(() => {
      cwd = signWith(`for p in closed/a listed/a secret; do run $p.profraw ./a; done
        chmod 000 closed secret.profraw; chmod 444 listed`);
      for (const file of ['closed/a', 'listed/a', 'secret']) assertUnreadable(`${cwd}/${file}.profraw`);
    });
    const unlock = () => shell(cwd, `chmod 755 ${LOCKED.join(' ')}`);
    afterEach(unlock);
    const denied = (messages) => messages.map((message) => /([^/]+): Permission denied/.exec(message)?.[1]).sort();

    it('is listed by the server, which takes it in once it may', async () => {
      const server = await Server.start(cwd, { launcher: OBEYING_PERMISSIONS });
      assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
      assert.deepEqual(denied((await server.problems()).map(({ message }) => message)), LOCKED);
      unlock();
      await becomes(() => messagesOf(server), '');
      await becomes(async () => (await server.counts('a.c'))[1], 4);
    });

    it('is named by the commands that search', () => {
      const command = (args, input) => run(launcher, [...launch, process.execPath, CLI, ...args], { cwd, input });
      const report = command(['cov', 'export', '-format=lcov', '.']);
      assert.match(report.stdout, /^DA:2,1$/m);
      assert.deepEqual(denied(warningsOf(report)), LOCKED);
      const trace = command(['trace'], `${frameIn(cwd)}#1 0x10 (/ci/lost+0x10)\n`);
      assert.match(trace.stdout, /=> sign at/);
      assert.deepEqual(denied(warningsOf(trace).slice(1)), ['closed', 'listed']);
      assert.match(command(['profdata', 'merge', 'listed', '-o', 'out']).stderr, /a\.profraw: Permission denied/);
    });
  });

  it('names data and folders whose names are not UTF-8, and counts the rest', () => {
    const cwd = signWith(`run $'caf\\xe9.profraw' ./a; run $'th\\xe9.profraw' ./a; touch $'r\\xe9sum\\xe9.doc'
      run runs/$'\\xe9t\\xe9'/b.profraw ./a; run $'really\\xef\\xbf\\xbd.profraw' ./a`);
    const report = binlens('cov', ['export', '-format=lcov', '.'], { cwd });
    shell(cwd, 'rm -r ./*');
    assert.match(report.stdout, /^DA:2,2$/m);
    const [files, folder, ...others] = warningsOf(report).sort();
    assert.match(files, /\/(caf|th).+\.profraw: its name is not UTF-8.*Rename it, and 1 more like it/);
    assert.match(folder, /runs\/.+t.+: its name is not UTF-8/);
    assert.deepEqual(others, []);
  });

  describe('symbolic links that loop', () => {
    function tangle() {
      const outside = scratch();
      return signWith(`mkdir runs; run runs/b.profraw ./a; run ${outside}/c.profraw ./a; ln -s ${outside} out
        ln -s self self; ln -s one two.profraw; ln -s two.profraw one; ln -s .. runs/up; ln -s . runs/here
        ln -s . runs/again; ln -s . ${outside}/here; ln -s . ${outside}/again; ln -s $PWD ${outside}/back`);
    }

    it('let the server count each profile once', async () => {
      const server = await Server.start(tangle());
      assert.equal((await server.counts('a.c'))[1], 3);
      assert.equal(await messagesOf(server), '');
    });

    it('let the commands end, with each file read once', () => {
      const cwd = tangle();
      const command = (tool, line, input) => binlens(tool, line.split(' '), { cwd, input, timeout: 15_000 });
      assert.match(command('cov', 'export -format=lcov .').stdout, /^DA:2,3$/m);
      assert.equal(command('cov', 'export -format=lcov a -instr-profile=a.profraw .').stdout.match(/^SF:/gm).length, 1);
      assert.match(command('trace', '--search .', frameIn(cwd)).stdout, /=> sign at/);
      shell(cwd, 'rm runs/up');
      assert.match(command('profdata', 'merge -text runs -o -').stdout, /^sign\n[^]*Values:\n1\n0\n/m);
      for (const [tool, line] of [
        ['nm', 'self'],
        ['objcopy', 'a self'],
        ['profdata', 'merge self -o -'],
      ])
        assert.match(command(tool, line).stderr, /self: Too many levels of symbolic links/);
    });
  });

  describe('a thousand times over', () => {
    const ROUNDS = 1000;
    const ROUNDS_A_RANKING = 200;
    /** Until then, caches still fill. */
    const WARM_UP = 100;
    /** The smallest thing that could be kept, one file's coverage, takes several times this. */
    const MAX_BYTES_A_ROUND = 600;
    const RELOADS = {
      'reloading the workspace': (server) => server.request('binlens/reload'),
      'a new binary and profile': (server, folder) => {
        for (const name of ['a', 'a.profraw']) fs.utimesSync(`${folder}/${name}`, new Date(), new Date());
        return server.filesChanged('a', 'a.profraw');
      },
    };
    for (const [name, reload] of Object.entries(RELOADS)) {
      it(`keeps neither memory nor files after ${name}`, async () => {
        const folder = signWith();
        const { env, measure } = resourceProbe();
        const server = await Server.start(folder, { env });
        await server.edit('untitled:log', frameIn(folder));
        // Each ranking starts a thread, which is too slow for every round.
        await server.notify(heatVisibilityNotification.method, { visible: false });
        async function usageAfter(rounds) {
          for (let round = 0; round < rounds; round++) {
            await reload(server, folder);
            const [counts, hover, { title }] = await Promise.all([
              server.counts('a.c'),
              server.hover('untitled:log', 1, 5),
              pageOf(server, { file: `${folder}/a` }).page(),
            ]);
            assert.deepEqual([counts, /sign.* at /.test(hover), title], [SIGN_COUNTS, true, 'a']);
            if (round % ROUNDS_A_RANKING === 0)
              assert.equal((await server.request('binlens/hotSpots')).programs.length, 1);
          }
          return measure(server);
        }
        const before = await usageAfter(WARM_UP);
        const after = await usageAfter(ROUNDS);
        assert.ok(after.bytes - before.bytes < ROUNDS * MAX_BYTES_A_ROUND, `${before.bytes}, then ${after.bytes}`);
        assert.deepEqual(after.files, before.files);
        assert.deepEqual(
          after.files.filter((file) => file.startsWith(folder)),
          [],
        );
      });
    }
  });
});
