import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { binlens, CLI, run, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { trace } from '../../support/traces';
import { eventually } from '../../support/wait';

/** The call on line 5 never returns, so its return address is the first byte of `innocent`. */
const BACKTRACE = `#include <execinfo.h>
#include <unistd.h>
__attribute__((noreturn)) void die(void) { void *f[8]; backtrace_symbols_fd(f, backtrace(f, 8), 1); _exit(0); }
void fail(void) {
  die();
}
void innocent(void) {}
int main(void) { fail(); }
`;
const BACKTRACE_SITES = ['die b.c:3', 'fail b.c:5', 'main b.c:8'];

const SIGNAL = `#include <execinfo.h>
#include <signal.h>
#include <unistd.h>
static void handle(int s) { void *f[8]; backtrace_symbols_fd(f, backtrace(f, 8), 1); _exit(0); }
volatile int before;
int main(void) {
  signal(SIGILL, handle);
  before = 1;
  __builtin_trap();
}
`;

const BUGS = `#include <pthread.h>
#include <stdlib.h>
int shared;
static void *race(void *unused) { shared++; return 0; }
static inline __attribute__((always_inline)) int peek(int *p) {
  return *p;
}
int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, 0, race, 0);
  shared++;
  pthread_join(thread, 0);
  int *p = malloc(4);
  if (*p == 77) shared = 0;
  argc += 0x7fffffff;
  free(p);
  return peek(p) + argc;
}
`;

const own = (sites, file) => sites.filter((site) => site.includes(` ${file}:`));

describe('binlens trace on real crashes', () => {
  needs(...LLVM, 'g++');

  for (const [flags, spelling] of [
    ['-pie', /\(\+0x/],
    ['-no-pie', /app\[0x4/],
    ['-rdynamic', /\(innocent\+0(x0)?\)/],
  ]) {
    it(`moves glibc's return addresses back into the call, with ${flags}`, () => {
      const folder = scratch({ 'b.c': BACKTRACE });
      const log = shell(folder, `gcc -g ${flags} b.c -o app && ./app`);
      assert.match(log, spelling);
      assert.deepEqual(own(trace(folder, log).sites, 'b.c'), BACKTRACE_SITES);
    });
  }

  it('does not move back the address at which a signal struck', () => {
    const folder = scratch({ 's.c': SIGNAL });
    assert.deepEqual(own(trace(folder, shell(folder, 'gcc -g s.c -o app && ./app')).sites, 's.c'), [
      'handle s.c:4',
      'main s.c:9',
    ]);
  });

  it("finds a stripped program's debug file elsewhere, and its sources where they are now", () => {
    const built = scratch({ 'src/b.c': BACKTRACE });
    const log = shell(built, 'gcc -g src/b.c -o app && objcopy --only-keep-debug app x.dbg && strip app && $PWD/app');
    const here = scratch({ 'src/b.c': BACKTRACE, 'symbols/x.dbg': fs.readFileSync(`${built}/x.dbg`) });
    fs.rmSync(`${built}/src`, { recursive: true });
    for (const mapping of [`--path-map=${built}=${here}`, `--path-equivalence=${built},${here}`]) {
      const { stdout, sites } = trace(scratch(), log, ['--search', here, mapping]);
      assert.deepEqual(own(sites, 'b.c'), BACKTRACE_SITES);
      assert.ok(stdout.includes(`fail at ${here}/src/b.c:5`));
    }
  });

  it('refuses a rebuilt program whose symbols no longer fit the log', () => {
    const folder = scratch({ 'b.c': BACKTRACE, 'more.c': 'void more(void) {}' });
    const log = shell(folder, 'gcc -g -rdynamic b.c -o app && ./app && gcc -g -rdynamic more.c b.c -o app');
    const { sites, stderr } = trace(folder, log);
    assert.deepEqual(own(sites, 'b.c'), []);
    assert.match(stderr, /innocent in app does not fit the log, so that is another build/);
  });

  for (const [sanitizer, expected] of [
    ['address', 'peek bugs.c:6'],
    ['thread', 'race bugs.c:4'],
    ['memory', 'main bugs.c:14'],
    ['undefined', 'main bugs.c:15'],
  ]) {
    it(`gives the frames that -fsanitize=${sanitizer} prints with LLVM's symbolizer`, () => {
      const folder = scratch({ 'bugs.c': BUGS });
      shell(folder, `clang-22 -g -fsanitize=${sanitizer} -fuse-ld=lld -Wl,--build-id bugs.c -o app`);
      const report = (symbolize) => {
        const options = `symbolize=${symbolize}:print_stacktrace=1:halt_on_error=1:external_symbolizer_path=/usr/bin/llvm-symbolizer-22`;
        const env = Object.fromEntries(['ASAN', 'TSAN', 'MSAN', 'UBSAN'].map((name) => [`${name}_OPTIONS`, options]));
        return run('./app', [], { cwd: folder, env }).stderr.replace(/^SUMMARY.*/m, '');
      };
      const byLlvm = [...report(1).matchAll(/#\d+ (?:0x\w+ in )?(\w+) \S*\/(bugs\.c:\d+)/g)].map(
        ([, name, place]) => `${name} ${place}`,
      );
      assert.ok(byLlvm.includes(expected), byLlvm.join());
      // Either thread may lose the race.
      const inOrder = (sites) => (sanitizer === 'thread' ? sites.toSorted() : sites);
      assert.deepEqual(inOrder(own(trace(folder, report(0)).sites, 'bugs.c')), inOrder(byLlvm));
    });
  }

  it('places bare addresses by /proc/self/maps, by a load address, or by the calls before them', () => {
    const source = BACKTRACE.replace('#include <unistd.h>', '#include "dump.h"').replace(
      'backtrace_symbols_fd(f, backtrace(f, 8), 1)',
      'dump(f, backtrace(f, 8))',
    );
    const dump = `#include <stdio.h>
      #include <unistd.h>
      static void dump(void **f, int n) {
        for (int i = 0; i < n; i++) printf("%p\\n", f[i]);
        FILE *maps = fopen("/proc/self/maps", "r");
        for (int c; (c = getc(maps)) != EOF;) putchar(c);
        fflush(stdout);
      }`;
    const folder = scratch({ 'b.c': source, 'dump.h': dump });
    const log = shell(folder, 'clang-22 -g -pie -fuse-ld=lld b.c -o app && ./app');
    const addresses = log.replace(/^[\da-f]+-.*\n/gm, '');
    const base = /^([\da-f]+)-/m.exec(log)[1];
    for (const [input, args] of [[log], [addresses, ['--base', base]], [`base: 0x${base}\n${addresses}`], [addresses]])
      assert.deepEqual(own(trace(folder, input, args).sites, 'b.c'), BACKTRACE_SITES, input);
  });

  it('prints each line of a pipe while its writer is still running', async () => {
    const folder = scratch({ 'b.c': BACKTRACE });
    const [first] = shell(folder, 'gcc -g b.c -o app && ./app').split('\n');
    const child = spawn(process.execPath, [CLI, 'trace'], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    try {
      child.stdin.write(`${first}\n`);
      await eventually(() => assert.match(output, /=> die at/));
      // This one waits a moment for a list of mappings.
      child.stdin.write('#1  0x00007f0000001234 in ?? ()\nafter\n');
      await eventually(() => assert.match(output, /\(\)\nafter\n$/));
    } finally {
      child.stdin.end();
    }
    assert.deepEqual(await once(child, 'exit'), [0, null]);
  });

  it('reads UTF-16 and CRLF, keeps all other bytes, and leaves its own output alone', () => {
    const folder = scratch({ 'b.c': BACKTRACE });
    const log = shell(folder, 'gcc -g b.c -o app && ./app').replaceAll('\n', '\r\n');
    const { stdout } = trace(folder, log);
    assert.equal(stdout.replace(/ => .*/g, ''), log);
    fs.writeFileSync(`${folder}/wide.log`, `\uFEFF${log}`, 'utf16le');
    assert.equal(trace(folder, '', ['wide.log']).stdout, stdout);
    const resolved = stdout.split('\n').slice(0, 3).join('\n');
    assert.equal(trace(folder, resolved).stdout, resolved);
    const { stdout: copied, stderr } = trace(folder, Buffer.from('caf\xe9\0\nno end', 'latin1'));
    assert.equal(copied, 'caf\xe9\0\nno end');
    assert.match(stderr, /no stack frame was recognised/);
  });

  it('names what is wrong with its arguments', () => {
    const cwd = scratch({ 'notes.txt': 'text' });
    for (const [args, message] of [
      [['gone.log'], /gone\.log: No such file or directory/],
      [['.'], /Is a directory/],
      [['--search', 'gone'], /gone: there is no such folder/],
      [['--binary', 'notes.txt'], /notes\.txt: the file was not recognized/],
      [['--base', 'xyz'], /--base takes a hexadecimal address/],
    ]) {
      const { status, stderr } = binlens('trace', args, { cwd, input: '' });
      assert.equal(status, 1);
      assert.match(stderr, message);
    }
  });
});

describe('binlens trace on what gdb prints of a stripped program', () => {
  needs('gdb', 'g++');

  it('resolves it with and without the list of mappings', () => {
    const folder = scratch({ 'b.c': BACKTRACE });
    shell(folder, 'gcc -g b.c -o app.debug && strip app.debug -o app');
    const log = run(
      'gdb',
      [
        '-nx',
        '-batch',
        ...['break _exit', 'run >/dev/null', 'bt', 'info proc mappings'].flatMap((line) => ['-ex', line]),
        './app',
      ],
      { cwd: folder },
    ).stdout;
    assert.match(log, /#2 +0x\w+ in \?\? \(\)/);
    for (const input of [log, log.slice(0, log.indexOf('Mapped address'))])
      assert.deepEqual(own(trace(folder, input).sites, 'b.c'), BACKTRACE_SITES);
  });
});

describe('binlens trace on the panic of a stripped Rust program', () => {
  needs('rustc-web', 'llvm-22');

  it('works out the binary and its load address from the stack', () => {
    const source = 'fn pick(v: &[i32]) -> i32 {\n    v[7]\n}\nfn main() {\n    pick(&[1]);\n}\n';
    const folder = scratch({ 'boom.rs': source, 'other.rs': 'fn main() { println!("{:?}", std::env::args()); }' });
    const elsewhere = scratch();
    shell(folder, `rustc -g boom.rs && rustc -g other.rs && llvm-strip-22 boom -o ${elsewhere}/shipped`);
    const log = run(`${elsewhere}/shipped`, [], { env: { RUST_BACKTRACE: 'full' } }).stderr;
    assert.doesNotMatch(log, /boom::pick/);
    const { sites, stderr } = trace(folder, log);
    assert.deepEqual(own(sites, 'boom.rs'), ['boom::pick boom.rs:2', 'boom::main boom.rs:5']);
    assert.match(stderr, /The log gives no load address/);

    fs.rmSync(`${folder}/boom`);
    assert.deepEqual(trace(folder, log).sites, []);
  });
});
