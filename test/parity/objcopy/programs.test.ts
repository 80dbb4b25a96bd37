import assert from 'node:assert/strict';
import fs from 'node:fs';
import { FIXTURES, llvm, shell } from '../../support/commands';
import { inProcess, succeed } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { runUnderWine, WINDOWS } from '../../support/wine';

const SOURCES = {
  'program.c': fs.readFileSync(`${FIXTURES}/objcopy/program.c`),
  'library.c': 'static const int cubes[] = {0, 1, 8, 27, 64}; int from_library(int value) { return cubes[value]; }',
};
/** The choices are 1 + 3 + 6 - 1 + 128 + 6 + 8 + 16. */
const PRINTED = 'one 167 105 64\n';
const EDITS = ['--strip-all', '--strip-debug', '--strip-unneeded', '--discard-all', '--strip-all-gnu'];

const sectionsOf = (cwd, file) => shell(cwd, `llvm-readobj-22 -S ${file}`).match(/(?<= Name: )\S+/g);

/** Copies `files` into a new folder, and strips them there. */
function stripped(built, files, options, runner) {
  const cwd = scratch();
  for (const name of files) fs.copyFileSync(`${built}/${name}`, `${cwd}/${name}`);
  if (options === '') succeed(cwd, `strip ${files.join(' ')}`, runner);
  else for (const name of files) succeed(cwd, `objcopy ${options} ${name}`, runner ?? inProcess);
  return cwd;
}

describe('stripped ELF programs', () => {
  needs(...LLVM, 'g++');

  for (const linker of ['bfd', 'gold', 'lld']) {
    it(`run, when ${linker} has linked them`, () => {
      const built = scratch(SOURCES);
      const files = ['pie', 'fixed', 'static', 'library.so'];
      shell(
        built,
        `gcc -g -fPIC -ffunction-sections -c program.c library.c
        link() { clang-22 -fuse-ld=${linker} "$@"; }
        link -shared library.o -o library.so
        link -pie program.o library.so -Wl,-rpath,'$ORIGIN' -o pie
        link -no-pie program.o library.so -Wl,-rpath,'$ORIGIN',--gc-sections -o fixed
        link -static program.o library.o -o static`,
      );
      for (const options of ['', ...EDITS, '--strip-sections']) {
        const cwd = stripped(built, files, options);
        assert.equal(shell(cwd, './pie; ./fixed; ./static'), PRINTED.repeat(3), options);
        for (const name of files) assert.ok(!fs.readFileSync(`${cwd}/${name}`).includes('.debug_info'), name);
      }
    });
  }
});

describe('stripped Windows programs', () => {
  needs(...LLVM, ...WINDOWS);
  const programs = ['gcc-ld.exe', 'clang-ld.exe', 'clang-lld.exe'];
  const files = [...programs, 'library.dll'];
  let built;

  before(() => {
    built = scratch(SOURCES);
    // With a section for each function, clang ties each jump table to its function by that section's number.
    shell(
      built,
      `gcc() { x86_64-w64-mingw32-gcc -g "$@"; }
      clang() { clang-22 --target=x86_64-w64-mingw32 -g "$@"; }
      clang -ffunction-sections -c program.c
      gcc -shared library.c -o library.dll
      gcc -static program.c library.dll -o gcc-ld.exe
      gcc program.o library.dll -o clang-ld.exe
      clang -fuse-ld=lld -L"$(dirname "$(gcc -print-libgcc-file-name)")" program.o library.dll -o clang-lld.exe`,
    );
  });

  it('run under Wine', () => {
    for (const options of ['', '--strip-debug']) {
      assert.deepEqual(runUnderWine(stripped(built, files, options), programs), [PRINTED, PRINTED, PRINTED]);
    }
  });

  it("have LLVM's bytes, whichever sections the stale COMDAT numbers of GNU ld point at", () => {
    const stale = shell(built, 'llvm-objdump-22 -t clang-ld.exe').match(/(?<=assoc )\d+(?= comdat 5)/g);
    const sections = sectionsOf(built, 'clang-ld.exe');
    assert.ok(stale.some((number) => sections[number - 1]?.startsWith('.debug')));
    assert.ok(stale.some((number) => number > sections.length));
    for (const options of [...EDITS, '--only-keep-debug', '-R .debug_*']) {
      const [ours, theirs] = [undefined, llvm].map((runner) => stripped(built, files, options, runner));
      for (const name of files)
        assert.ok(
          fs.readFileSync(`${ours}/${name}`).equals(fs.readFileSync(`${theirs}/${name}`)),
          `${options} ${name}`,
        );
    }
  });

  it('keep the merged sections of an object from ld -r, whose COMDAT numbers are stale too', () => {
    const cwd = scratch({
      'tables.s': `.macro table\n.section .t\\@,"xr",discard,f\\@\n.globl f\\@\nf\\@: ret
        .section .rdata,"dr",associative,f\\@\n.byte 1\n.endm\n.rept 20\ntable\n.endr\n.section .debug_str,"dr"\n.byte 0`,
    });
    shell(cwd, 'llvm-mc-22 -filetype=obj -triple=x86_64-w64-mingw32 tables.s -o tables.o');
    shell(cwd, 'x86_64-w64-mingw32-ld -r tables.o -o merged.o');
    const sections = sectionsOf(cwd, 'merged.o');
    const stale = shell(cwd, 'llvm-objdump-22 -t merged.o').match(/(?<=assoc )\d+(?= comdat 5)/g);
    const named = sections[stale.find((number) => sections[number - 1]?.startsWith('.t1')) - 1];
    for (const [options, removed] of [
      ['-g', '.debug_str'],
      [`-R ${named}`, named],
    ]) {
      succeed(cwd, `objcopy ${options} merged.o out.o`, inProcess);
      assert.deepEqual(
        sectionsOf(cwd, 'out.o'),
        sections.filter((name) => name !== removed),
      );
    }
  });
});
