import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, CLI, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const PROJECT = {
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
    project(demo C)
    add_library(parts STATIC one/part.c two/part.c)
    foreach(linker bfd lld)
      add_executable(app-\${linker} main.c)
      target_link_libraries(app-\${linker} parts)
      target_link_options(app-\${linker} PRIVATE -fuse-ld=\${linker})
    endforeach()`,
  'one/part.c': 'int one(void) { return 40; }',
  'two/part.c': 'int one(void); int two(void) { return one() + 2; }',
  'main.c': '#include <stdio.h>\nint two(void); int main(void) { printf("%d", two()); }',
};

describe('ar and ranlib in a toolchain', () => {
  needs(...LLVM, 'g++', 'cmake', 'make', 'llvm-22-linker-tools');

  for (const flags of ['', '-flto']) {
    it(`serve a CMake project that GNU ld and lld link ${flags}`, () => {
      const cwd = scratch(PROJECT);
      for (const name of ['ar', 'ranlib']) fs.symlinkSync(CLI, `${cwd}/${name}`);
      // Without S, ar would write the index and leave ranlib nothing to do.
      const log = shell(
        cwd,
        `cmake -B build -DCMAKE_C_COMPILER=clang-22 -DCMAKE_C_FLAGS=${flags} -DCMAKE_AR=$PWD/ar -DCMAKE_RANLIB=$PWD/ranlib \\
           '-DCMAKE_C_ARCHIVE_CREATE=<CMAKE_AR> qcS <TARGET> <OBJECTS>'
         cmake --build build --verbose`,
      );
      assert.ok(log.includes(`${cwd}/ar qcS libparts.a`) && log.includes(`${cwd}/ranlib libparts.a`), log);
      assert.equal(shell(cwd, 'build/app-bfd; build/app-lld'), '4242');
      assert.ok(shell(cwd, 'llvm-ar-22 p build/libparts.a').startsWith(flags ? 'BC' : '\x7fELF'));
    });
  }

  it('read and edit a thin archive into which GNU ar put an ordinary one', () => {
    const cwd = scratch(PROJECT);
    shell(cwd, 'gcc -c one/part.c -o one.o; gcc -c two/part.c main.c; ar rc inner.a one.o; ar rcT outer.a inner.a');
    assert.equal(binlens('ar', ['p', 'outer.a'], { cwd }).stdout, fs.readFileSync(`${cwd}/one.o`, 'latin1'));
    assert.equal(binlens('ar', ['r', 'outer.a', 'part.o'], { cwd }).status, 0);
    assert.equal(shell(cwd, 'gcc main.o outer.a -o app; ./app'), '42');
  });
});
