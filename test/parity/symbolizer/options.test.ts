import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { assertSameAsLlvm, binlens, binlensInBackground, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { build, rowAddresses } from './inputs';

const SOURCES = {
  'small.cc': `static inline int twice(int x) { return 2 * x; }
int work(int x) { return twice(x) ^ 5; }
extern "C" int start(int x) { return work(x) + 1; }
`,
  'tagged.s':
    '.data\n.zero 16\nhere: .zero 8\n.globl tagged\n.type tagged,@object\n.size tagged,8\n.set tagged, here + 0x2a00000000000000\n',
};

describe("the symbolizer's options", () => {
  needs(...LLVM);
  let cwd, input;
  const same = (line, tool = 'symbolizer', text = input) =>
    assertSameAsLlvm(tool, line.split(' '), { cwd, input: text });

  before(() => {
    cwd = build(
      `link='-nostdlib --ld-path=ld.lld-22 -Wl,-e,start'
      clang-22 -O1 -g $link -Wl,--build-id=0xabcd0123 small.cc -o out
      install -D out ids/.build-id/ab/cd0123.debug
      install -D out "fallback$PWD/far.debug"
      llvm-objcopy-22 -S -R .note.gnu.build-id --add-gnu-debuglink="fallback$PWD/far.debug" out linked
      llvm-objcopy-22 --redefine-sym start=renamed out renamed
      clang-22 -O1 -g -gsplit-dwarf -c chain.c; clang-22 chain.o -o split; llvm-dwp-22 chain.dwo -o kept; rm chain.dwo
      for arch in x86_64 arm64; do clang-22 --target=$arch-apple-macos13 -O1 -g -Dstart=on_$arch -c small.cc -o $arch.o; done
      llvm-lipo-22 -create x86_64.o arm64.o -output universal
      clang-22 --target=x86_64-w64-mingw32 -O1 -gdwarf -c small.cc -o small.obj
      lld-link-22 /debug:dwarf /entry:start /nodefaultlib /subsystem:console small.obj /out:small.exe
      clang-22 --target=aarch64-linux -c tagged.s`,
      SOURCES,
    );
    input = rowAddresses(cwd, 'out');
  });

  it('turns demangling and inlined frames on and off', () => {
    assert.match(same('-e out -f -C -i', 'addr2line'), /^twice\(int\)\n.*\nwork\(int\)$/m);
    assert.match(same('-e out --no-demangle --disable-gsym'), /^_Z4worki$/m);
  });

  it("prints in the other command's style", () => {
    assert.match(same('-e out --output-style=GNU --functions=none'), /^\S*small\.cc:\d$/m);
    assert.match(same('-e out --output-style=LLVM --functions=linkage', 'addr2line'), /^_Z4worki\n.*:\d:\d+$/m);
  });

  it('finds a file by its build ID', () => {
    assert.match(same('--build-id=abcd0123 --debug-file-directory=ids --no-debuginfod'), /small\.cc:2/);
  });

  it('follows a debug link under the fallback folder', () => {
    assert.doesNotMatch(same('-e linked'), /small\.cc/);
    assert.match(same('-e linked --fallback-debug-path=fallback'), /small\.cc:2/);
  });

  it('reads the package that is named', () => {
    assert.match(same('-e split --dwp=kept', 'symbolizer', rowAddresses(cwd, 'split')), /^inner$/m);
  });

  it('picks a slice', () => {
    for (const arch of ['x86_64', 'arm64']) {
      const addresses = rowAddresses(cwd, `${arch}.o`);
      assert.match(same(`-e universal --default-arch=${arch}`, 'symbolizer', addresses), new RegExp(`on_${arch}`));
    }
  });

  it("counts from an image's base", () => {
    assert.match(same('-e small.exe --relative-address 0x1000'), /small\.cc:\d/);
  });

  it('keeps memory tags in symbols when asked', () => {
    assert.match(same('-e tagged.o', 'symbolizer', 'DATA 0x10\n'), /^tagged/);
    assert.match(same('-e tagged.o --no-untag-addresses', 'symbolizer', 'DATA 0x10\n'), /^(?!tagged)/);
    assert.match(same('-e tagged.o --no-untag-addresses', 'symbolizer', 'DATA 0x2a00000000000012\n'), /^tagged/);
  });

  // LLVM 22 no longer has this option.
  it("prefers the symbol table's name, or the debug info's", () => {
    assert.match(same('-e renamed'), /^renamed$/m);
    const { stdout } = binlens('symbolizer', ['-e', 'renamed', '--use-symbol-table=false'], { cwd, input });
    assert.equal(stdout, same('-e out'));
  });

  it('warns of --dia, and answers', () => {
    const { stdout, stderr } = binlens('symbolizer', ['-e', 'out', '--dia'], { cwd, input });
    assert.equal(stdout, same('-e out'));
    assert.match(stderr, /warning: .*DIA/);
  });

  it('lets --debuginfod undo --no-debuginfod', async () => {
    shell(cwd, 'llvm-strip-22 out -o bare');
    const server = http.createServer((_, response) => response.end(fs.readFileSync(`${cwd}/out`)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const env = { DEBUGINFOD_URLS: `http://127.0.0.1:${server.address().port}`, DEBUGINFOD_CACHE_PATH: `${cwd}/cache` };
    const args = ['-e', 'bare', '--no-debuginfod', '--debuginfod'];
    const { stdout } = await binlensInBackground('symbolizer', args, { cwd, env, input }).finally(() => server.close());
    assert.equal(stdout, same('-e out'));
  });
});
