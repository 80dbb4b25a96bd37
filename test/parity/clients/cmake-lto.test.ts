import assert from 'node:assert/strict';
import fs from 'node:fs';
import { CLI, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const PROJECT = {
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
    project(demo C)
    set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
    add_library(parts STATIC base.c sum.c)
    add_executable(app main.c)
    target_link_libraries(app parts)`,
  'base.c': 'int calls; int start = 40; int base(void) { calls++; return start; }',
  'sum.c': 'int base(void); __attribute__((weak)) int step = 2; int sum(void) { return base() + step; }',
  'main.c': '#include <stdio.h>\nint sum(void); int main(void) { printf("%d", sum()); }',
  // GCC's wrappers run the first `ar`, `ranlib` and `nm` on the PATH, so these stand in and leave a record.
  ...Object.fromEntries(
    ['ar', 'ranlib', 'nm'].map((tool) => [
      `tools/${tool}`,
      `#!/bin/sh\necho "${tool} $*" >>"$(dirname "$0")/log"\nexec "${process.execPath}" "${CLI}" ${tool} "$@"\n`,
    ]),
  ),
};

const indexOf = (cwd, archive) => shell(cwd, `llvm-nm-22 --print-armap ${archive} | grep ' in '`);

/** Builds the project, and makes `real/libparts.a` of the same objects with the toolchain's own archiver. */
function build(settings, realAr) {
  const cwd = scratch(PROJECT);
  shell(
    cwd,
    `chmod +x tools/*; cmake -B build ${settings}; rm -f tools/log; PATH=$PWD/tools:$PATH cmake --build build`,
  );
  shell(cwd, `mkdir real; ${realAr} rcs real/libparts.a build/CMakeFiles/parts.dir/{base,sum}.c.o`);
  assert.equal(shell(cwd, 'build/app'), '42');
  assert.match(indexOf(cwd, 'real/libparts.a'), /^sum in sum\.c\.o$/m);
  assert.equal(indexOf(cwd, 'build/libparts.a'), indexOf(cwd, 'real/libparts.a'));
  return { cwd, log: fs.readFileSync(`${cwd}/tools/log`, 'utf8') };
}

describe('a CMake project with interprocedural optimization', () => {
  needs(...LLVM, 'g++', 'cmake', 'make');

  it("builds under GCC, with gcc-ar's index and gcc-nm's symbols", () => {
    const { cwd, log } = build('-DCMAKE_C_COMPILER=gcc', 'gcc-ar');
    assert.match(log, /^ar --plugin \S+ -?\w+ libparts\.a .*\nranlib --plugin \S+ libparts\.a\n$/);
    assert.match(shell(cwd, 'llvm-nm-22 build/libparts.a'), / C __gnu_lto_slim\n/);
    const expected = shell(cwd, 'gcc-nm real/libparts.a');
    assert.equal(shell(cwd, 'PATH=$PWD/tools:$PATH gcc-nm build/libparts.a'), expected);
    assert.match(fs.readFileSync(`${cwd}/tools/log`, 'utf8'), /^nm --plugin /m);
  });

  it("builds under clang, with llvm-ar's bytes and llvm-nm's symbols", () => {
    const tools = '-DCMAKE_C_COMPILER_AR=$PWD/tools/ar -DCMAKE_C_COMPILER_RANLIB=$PWD/tools/ranlib';
    const { cwd, log } = build(
      `-DCMAKE_C_COMPILER=clang-22 -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld ${tools}`,
      'llvm-ar-22',
    );
    assert.match(log, /^ar \w+ libparts\.a .*\nranlib libparts\.a\n$/);
    assert.ok(shell(cwd, 'llvm-ar-22 p build/libparts.a').startsWith('BC'));
    assert.deepEqual(fs.readFileSync(`${cwd}/build/libparts.a`), fs.readFileSync(`${cwd}/real/libparts.a`));
    assert.equal(shell(cwd, 'tools/nm build/libparts.a'), shell(cwd, 'llvm-nm-22 real/libparts.a'));
  });
});
