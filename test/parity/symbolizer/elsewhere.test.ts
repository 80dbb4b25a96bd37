import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { Cursor } from '../../../server/src/engine/bytes/cursor';
import { unxz } from '../../../server/src/engine/compression/xz';
import { Debuginfod, debuginfodSettings } from '../../../server/src/host/debuginfod';
import { binlens, llvm, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { build, rowAddresses } from './inputs';

const LINK = 'clang-22 -O2 -g chain.c -Wl,--build-id=0xabcd0123 -o out';

/** The protocol is files over HTTP. Debian builds llvm-debuginfod without its HTTP server, so this stands in. */
const FILE_SERVER = `const server = http
  .createServer(({ url }, response) => fs.readFile('.' + url, (error, bytes) => response.writeHead(error ? 404 : 200).end(bytes)))
  .listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;

/** Builds `out`, and keeps what LLVM answers for it before a test moves its debug info. */
function prepare(script, holder = 'out') {
  const cwd = build(script);
  const input = rowAddresses(cwd, holder);
  const expected = llvm('symbolizer', ['-e', 'out'], { cwd, input }).stdout;
  assert.match(expected, /inner\n.*chain\.c:\d/);
  const ask = (args = [], env = {}) => binlens('symbolizer', ['-e', 'out', ...args], { cwd, input, env });
  return { cwd, expected, ask };
}

describe('debug info elsewhere', () => {
  needs(...LLVM, 'g++', 'dwz', 'xz-utils');

  for (const compile of ['clang-22 -gdwarf-5', 'gcc -gdwarf-4']) {
    it(`reads the .dwo of ${compile}, says when it is missing, and then reads the .dwp`, () => {
      const { cwd, expected, ask } = prepare(`${compile} -O2 -gsplit-dwarf -c chain.c; gcc chain.o -o out`);
      assert.equal(ask().stdout, expected);
      shell(cwd, 'llvm-dwp-22 chain.dwo -o kept; rm chain.dwo');
      const { stdout, stderr } = ask();
      assert.match(stderr, /^[^\n]*chain\.dwo is missing[^\n]*\n$/);
      assert.match(stdout, /outer\n.*chain\.c:\d/);
      shell(cwd, 'mv kept out.dwp');
      assert.deepEqual(ask(), { status: 0, stdout: expected, stderr: '' });
    });
  }

  it('follows .gnu_debuglink past a file with another CRC, and finds build IDs', () => {
    const { cwd, expected, ask } = prepare(LINK);
    shell(cwd, 'mkdir .debug; cp out .debug/d; llvm-objcopy-22 -S --add-gnu-debuglink=.debug/d out; cp out d');
    const { stdout, stderr } = ask();
    assert.equal(stdout, expected);
    assert.match(stderr, /d is from another build/);
    shell(cwd, 'install -D .debug/d ids/.build-id/ab/cd0123.debug; rm -r .debug');
    assert.equal(ask(['--debug-file-directory=ids']).stdout, expected);
  });

  it('reads what dwz moved to a shared file', () => {
    const { cwd, expected, ask } = prepare('gcc -O2 -g chain.c -o out');
    shell(cwd, 'cp out twin; dwz -m shared out twin');
    assert.equal(ask().stdout, expected);
    shell(cwd, 'rm shared');
    assert.match(ask().stderr, /shared, which holds names .* is missing/);
  });

  it('takes symbols from MiniDebugInfo', () => {
    const { cwd, ask } = prepare(LINK);
    shell(cwd, 'xz -k out; llvm-objcopy-22 -S --add-section .gnu_debugdata=out.xz out');
    assert.match(ask().stdout, /^outer\n/);
    const packed = fs.readFileSync(`${cwd}/out.xz`);
    const read = (source) => unxz(Cursor.over(source, 0, source.size, 'xz'), 1 << 20);
    shell(cwd, 'xz -dc out.xz > plain');
    assert.deepEqual(unxz(new Cursor(packed, { file: 'out.xz' }), 1 << 20), fs.readFileSync(`${cwd}/plain`));
    assertSurvivesDamage(packed, read, 100);
  });

  it('finds a dSYM by UUID, and otherwise follows the debug map', () => {
    const { cwd, expected, ask } = prepare(
      `clang-22 --target=arm64-apple-macos13 -fno-stack-protector -O2 -g -c chain.c
       ld64.lld-22 -arch arm64 -platform_version macos 13.0 13.0 chain.o -o out; dsymutil-22 out`,
      'out.dSYM',
    );
    shell(cwd, 'mkdir far; mv out.dSYM far/other.dSYM');
    assert.equal(ask().stdout, expected);
    shell(cwd, 'rm chain.o');
    assert.match(ask().stderr, /chain\.o, which holds debug info of out, is missing/);
    assert.equal(ask(['--dsym-hint=far/other.dSYM']).stdout, expected);
  });

  it('fetches from a debuginfod server only when told of it, and then from the cache', async () => {
    const { cwd, expected, ask } = prepare(LINK);
    shell(cwd, 'install -D out buildid/abcd0123/debuginfo; llvm-strip-22 out');
    const server = spawn(process.execPath, ['-e', FILE_SERVER], { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
    const [port] = await once(server.stdout, 'data');
    const env = { DEBUGINFOD_URLS: `http://127.0.0.1:${port}`, DEBUGINFOD_CACHE_PATH: `${cwd}/cache` };
    try {
      assert.doesNotMatch(ask([], { ...env, DEBUGINFOD_URLS: '' }).stdout, /chain\.c/);
      assert.doesNotMatch(ask(['--no-debuginfod'], env).stdout, /chain\.c/);
      assert.equal(ask([], env).stdout, expected);
    } finally {
      server.kill();
    }
    assert.deepEqual(fs.readdirSync(`${cwd}/cache/abcd0123`), ['debuginfo']);
    assert.deepEqual(ask([], env), { status: 0, stdout: expected, stderr: '' });
  });

  it('gives up on a silent debuginfod server, and keeps nothing that is not ELF', async () => {
    const server = http.createServer((request, response) => request.url.startsWith('/page') && response.end('<html>'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const [base, cache] = [`http://127.0.0.1:${server.address().port}`, scratch()];
    const env = {
      DEBUGINFOD_URLS: `${base}/silent ${base}/page`,
      DEBUGINFOD_CACHE_PATH: cache,
      DEBUGINFOD_TIMEOUT: '2',
    };
    const { path, problems } = await new Debuginfod(debuginfodSettings(env)).fetch(Buffer.from('abcd', 'hex'));
    server.close().closeAllConnections();
    assert.equal(path, undefined);
    assert.match(problems.join('\n'), /silent: no answer in 2 seconds\n.*page: what it sent is not an ELF file/);
    assert.deepEqual(fs.readdirSync(`${cache}/abcd`), []);
  });
});
