import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { readCoverageMappings } from '../../../server/src/engine/coverage/counting/binary';
import { assertSameAsLlvm, binlens, binlensInBackground, llvm } from '../../support/commands';
import { built } from '../../support/coverage';
import { assertSurvivesDamage } from '../../support/damage';
import { LLVM, needs } from '../../support/requirements';

const SUBCOMMANDS = ['show', 'report', 'export'];

describe('cov on a program whose library it must find by build ID', () => {
  needs(...LLVM);
  let cwd, whole;
  const cov = (line) => binlens('cov', line.split(' '), { cwd });
  const same = (line) => assertSameAsLlvm('cov', line.split(' '), { cwd });

  before(() => {
    cwd = built(
      {
        'half.c': 'int half(int n) {\n  return n > 0 ? n / 2 : 0;\n}\n',
        'main.c': 'int half(int);\nint main(void) {\n  return half(1);\n}\n',
      },
      `$CC -fPIC -shared half.c -o half.so -Wl,--build-id=0xaa010203
      $CC main.c ./half.so -o app -Wl,--build-id=0xbb040506
      run app.profraw ./app; llvm-profdata-22 merge app.profraw -o app.profdata
      install -D half.so store/.build-id/aa/010203.debug; install -D app store/.build-id/bb/040506.debug
      llvm-cov-22 convert-for-testing app -o app.mapping`,
    );
    whole = (subcommand) =>
      llvm('cov', [subcommand, 'app', '-object=half.so', '-instr-profile=app.profdata'], { cwd }).stdout;
  });

  for (const subcommand of SUBCOMMANDS) {
    it(`${subcommand} looks in debug folders`, () => {
      const search = '-debug-file-directory=none -debug-file-directory store -check-binary-ids -debuginfod=false';
      assert.equal(same(`${subcommand} app -instr-profile=app.profdata ${search}`), whole(subcommand));
    });
  }

  it('needs no binary to be named', () => {
    assert.match(same('export -instr-profile=app.profdata -debug-file-directory=store'), /"half".*"main"/);
    assert.match(cov('export app.profdata -debug-file-directory=none').stderr, /app\.profdata: no binary was named/);
  });

  it('fails for a build ID without a binary only when asked to', () => {
    assert.doesNotMatch(same('report app -instr-profile=app.profdata'), /half\.c/);
    const { status, stdout, stderr } = cov('report app app.profraw -check-binary-ids');
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /app\.profraw: no binary with its build ID aa010203/);
  });

  it('asks the servers in DEBUGINFOD_URLS for what is missing, unless told not to', async () => {
    const requests = [];
    const server = http.createServer((request, response) => {
      requests.push(request.url);
      response.end(fs.readFileSync(`${cwd}/half.so`));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const env = { DEBUGINFOD_URLS: `http://127.0.0.1:${server.address().port}`, DEBUGINFOD_CACHE_PATH: `${cwd}/cache` };
    const report = (...flags) => binlensInBackground('cov', ['report', 'app', 'app.profdata', ...flags], { cwd, env });
    try {
      assert.doesNotMatch((await report('-debuginfod=false')).stdout, /half\.c/);
      assert.deepEqual(requests, []);
      assert.equal((await report()).stdout, whole('report'));
      assert.deepEqual(requests, ['/buildid/aa010203/debuginfo']);
    } finally {
      server.close();
    }
  });

  it('gives one architecture to every binary', () => {
    assert.match(same('report app -object half.so -arch=x86_64 -instr-profile=app.profdata'), /half\.c/);
  });

  it('reads a mapping that was taken out of its binary', () => {
    assert.match(same('export app.mapping -instr-profile=app.profdata'), /"name":"main"/);
    assertSurvivesDamage(fs.readFileSync(`${cwd}/app.mapping`), readCoverageMappings, 300);
  });

  for (const subcommand of SUBCOMMANDS) {
    it(`${subcommand} prints what it was given, and refuses LLVM's internal dump`, () => {
      const line = `${subcommand} app -instr-profile=app.profdata`;
      assert.equal(same(`${line} -object=one,two -dump-collected-objects`), 'app\none,two\n');
      assert.equal(same(`${line} -dump-collected-paths main.c`), `${cwd}/main.c\n`);
      assert.match(cov(`${line} -dump`).stderr, /error: -dump is refused/);
    });
  }
});
