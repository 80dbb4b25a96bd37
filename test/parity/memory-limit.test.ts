import assert from 'node:assert/strict';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { CLI, ROOT, run, shell } from '../support/commands';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';

/** This denies a module its memory as `ulimit -v` does, but on every system and version of Node. */
const NO_MEMORY = '--wasm-max-mem-pages=1';

describe('without memory for WebAssembly', () => {
  needs(...LLVM);
  let cwd;

  before(() => {
    cwd = scratch({ 'm.c': 'struct pair { int a, b; } pair;\nint main(void) { return pair.a; }\n' });
    shell(
      cwd,
      `clang-22 -g -fprofile-instr-generate -fcoverage-mapping m.c -o plain; LLVM_PROFILE_FILE=m.profraw ./plain
      llvm-objcopy-22 --compress-debug-sections=zstd plain packed`,
    );
  });

  const start = (line) =>
    run(process.execPath, [NO_MEMORY, CLI, ...line.split(' ')], { cwd, env: { BINLENS_CACHE: '' } });

  function assertPlainError({ status, stderr }, file) {
    assert.match(stderr, RegExp(`^binlens \\w+: error: ${file}: not enough memory for WebAssembly to .*\n$`));
    assert.equal(status, 1);
  }

  for (const [line, answer] of [
    ['symbolizer -e packed main', /m\.c:2/],
    ['nm -l packed', /pair\t.*m\.c:1/],
    ['layout packed', /pair/],
  ]) {
    it(`${line} uses the zstd of Node, or says why it cannot go on`, () => {
      const result = start(line);
      if ('zstdDecompressSync' in zlib) assert.match(result.stdout, answer);
      else assertPlainError(result, 'packed');
    });
  }

  it('objcopy writes nothing', () => {
    assertPlainError(start('objcopy --compress-debug-sections=zstd plain copy'), 'plain');
    assert.ok(!fs.existsSync(`${cwd}/copy`));
  });

  it('hot says so once', () => assertPlainError(start('hot plain m.profraw'), '(plain|.*m\\.c)'));

  it('Capstone and tree-sitter each name the file, and print nothing themselves', () => {
    const script = `const report = ({ message }) => console.log(message);
      require('./server/src/engine/disassembly/capstone').loadCapstone('app').catch(report)
        .then(() => require('./server/src/engine/hotness/syntax').loadLoopFinder('rust', 'main.rs')).catch(report);`;
    const loaders = ['-r', 'tsx/cjs', '-r', './test/support/wasm-loader.cjs'];
    const { stdout, stderr } = run(process.execPath, [NO_MEMORY, ...loaders, '-e', script], { cwd: ROOT });
    assert.equal(stderr, '');
    assert.match(stdout, /^app: not enough memory .* machine code.*\nmain\.rs: not enough memory .* loops.*\n$/);
  });
});
