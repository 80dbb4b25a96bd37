import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { assertRewritesDamaged, compareEach, keepsDates, refuseEach, dryRun, SOURCES } from './compare';

describe('objcopy on WebAssembly', () => {
  needs(...LLVM);
  let folder;
  const link = (objects, output) => `wasm-ld-22 --no-entry --export=__main_void ${objects} -o ${output}`;
  const runMain = (bytes) => new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.__main_void();
  /** helper(4) + provided(0) + overridable() */
  const RESULT = 9;

  before(() => {
    folder = scratch(SOURCES);
    shell(
      folder,
      `clang-22 --target=wasm32 -g -c main.c provider.c; ${link('main.o provider.o', 'app.wasm')}; llvm-ar-22 rc lib.a main.o provider.o`,
    );
  });

  keepsDates(() => folder, 'main.o');

  compareEach(() => folder, {
    'main.o app.wasm': [
      '',
      '--strip-all',
      '--strip-debug',
      '--only-keep-debug',
      '--only-keep-debug -R .debug_line',
      '-R producers -R .debug_[al]*',
      '--regex -R .debug_(str|line)',
      '-j CODE -j producers',
      '--strip-all --keep-section=.debug_info',
      '--add-section=notes=payload --add-section=more=large',
      '--dump-section=producers=dumped --dump-section=CODE=code -R producers',
    ],
    'lib.a': ['', '--strip-debug'],
  });

  refuseEach(() => folder, {
    '--weaken main.o': /--weaken does not apply to WebAssembly/,
    '--strip-unneeded main.o': /--strip-unneeded does not apply to WebAssembly/,
    '--update-section=producers=payload main.o': /--update-section does not apply/,
    '-O binary app.wasm': /--output-target does not apply/,
    '--dump-section=absent=dumped main.o': /^main\.o: section 'absent' not found/,
  });

  it('leaves a stripped module running, and a stripped object linking', () => {
    assert.equal(runMain(dryRun(folder, '--strip-all app.wasm out').files.out), RESULT);
    assert.equal(binlens('strip', ['-g', 'main.o', '-o', 'lean.o'], { cwd: folder }).status, 0);
    shell(folder, link('lean.o provider.o', 'lean.wasm'));
    assert.equal(runMain(fs.readFileSync(path.join(folder, 'lean.wasm'))), RESULT);
  });

  it('survives damage', () => assertRewritesDamaged(folder, 'main.o', '-g --add-section=a=payload'));
});
