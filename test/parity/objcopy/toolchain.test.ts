import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm, run, shell } from '../../support/commands';
import { assertRefused, assertWritesAsLlvm, succeed, withInputs } from '../../support/objcopy';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

/** What the fixture prints: 7 + 0 + 'e' + 0 + 1 + 2 + 6 + 30. */
const TOTAL = '147\n';

describe('objcopy and strip in a toolchain', () => {
  needs(...LLVM, 'g++', 'gdb');

  it('leave programs that run', () => {
    const cwd = withInputs(['lld.elf', 'bfd.elf']);
    for (const program of ['lld.elf', 'bfd.elf']) {
      for (const option of ['-g', '-s', '--strip-sections']) {
        succeed(cwd, `strip ${option} ${program} -o stripped`);
        assert.equal(shell(cwd, './stripped'), TOTAL);
      }
    }
  });

  it('strip a static program of GNU ld, whose relocations link to the symbol table', () => {
    const cwd = withInputs(['main.o', 'gcc.o']);
    shell(cwd, 'gcc -static -fuse-ld=bfd main.o gcc.o -o static');
    succeed(cwd, 'strip static');
    assert.equal(shell(cwd, './static; llvm-nm-22 --quiet static'), TOTAL);
  });

  it('leave objects that GNU ld and lld link', () => {
    const cwd = withInputs(['parts.a'], { data: 'embedded' });
    succeed(cwd, 'objcopy --redefine-sym total=sum --localize-hidden --compress-debug-sections -X parts.a');
    succeed(cwd, 'objcopy --rename-section .spare=.data.spare --add-symbol mark=.text:0,local parts.a');
    succeed(cwd, 'objcopy -I binary -O elf64-x86-64 data data.o');
    for (const linker of ['bfd', 'lld']) {
      assert.equal(shell(cwd, `clang-22 -fuse-ld=${linker} -z noexecstack parts.a data.o -o linked; ./linked`), TOTAL);
    }
    assert.match(shell(cwd, 'llvm-nm-22 linked'), /0+8 A _binary_data_size\n[^]* t mark\n[^]* T sum\n/);
  });

  it('split debug info that gdb finds by its link and by its build ID', () => {
    const cwd = withInputs(['lld.elf']);
    const lineOfMain = (settings = '') => shell(cwd, `gdb -batch -nx ${settings} -ex 'info line main' lld.elf 2>&1`);
    const links = '--build-id-link-dir debug/.build-id --build-id-link-input= --build-id-link-output=.debug';
    const original = fs.statSync(`${cwd}/lld.elf`).ino;
    succeed(cwd, `objcopy --only-keep-debug --compress-debug-sections ${links} lld.elf lld.debug`);
    assert.equal(fs.statSync(`${cwd}/debug/.build-id/ab/cdef0123`).ino, original);
    assert.equal(fs.statSync(`${cwd}/debug/.build-id/ab/cdef0123.debug`).ino, fs.statSync(`${cwd}/lld.debug`).ino);

    succeed(cwd, 'objcopy -g lld.elf');
    assert.match(lineOfMain(), /No line number information/);
    assert.match(lineOfMain(`-iex 'set debug-file-directory ${cwd}/debug'`), /Line 9 of ".*main.c"/);
    succeed(cwd, 'objcopy --add-gnu-debuglink lld.debug lld.elf');
    assert.match(lineOfMain(), /Line 9 of ".*main.c"/);
    assertRefused(withInputs(['parts.o']), `objcopy ${links} parts.o`, /parts.o: .* needs an ELF file with a build ID/);
  });

  it('keep what LLVM loses: the symbol of an updated section, and strings that are not names', () => {
    const cwd = scratch({
      'a.s':
        '.section .old,"a"\nhere: .byte 1\n.section .stabstr,"",@3\ns: .asciz "kept"\n.section .stab,"o",@progbits,s\n',
      data: 'new',
    });
    shell(cwd, 'llvm-mc-22 -filetype=obj -triple=x86_64-linux a.s -o a.o');
    succeed(cwd, 'objcopy --update-section .old=data a.o');
    assert.match(shell(cwd, 'llvm-objdump-22 -ts a.o'), /\.old\s+0+ here\n[^]* new\n[^]* kept\./);
  });

  it('pass the members of an import library through', () => {
    const cwd = scratch({
      'demo.def': 'LIBRARY demo.dll\nEXPORTS\nopen_it\nby_number @7 NONAME\ntable DATA\n',
      'extra.c': 'int open_it(void); int start(void) { return open_it(); }',
    });
    shell(cwd, 'llvm-dlltool-22 -m i386:x86-64 -d demo.def -l demo.lib');
    succeed(cwd, 'strip demo.lib -o stripped.lib');
    assert.deepEqual(fs.readFileSync(`${cwd}/stripped.lib`), fs.readFileSync(`${cwd}/demo.lib`));

    crossCompile(cwd, 'windows', '-g -gcodeview -fno-addrsig extra.c -o extra.obj');
    shell(cwd, 'llvm-ar-22 q demo.lib extra.obj');
    succeed(cwd, 'strip -g demo.lib');
    assert.doesNotMatch(shell(cwd, 'llvm-readobj-22 -S demo.lib'), /\.debug\$S/);
    shell(cwd, 'lld-link-22 /entry:start /subsystem:console /machine:x64 demo.lib /out:app.exe');
    assert.match(shell(cwd, 'llvm-readobj-22 --coff-imports app.exe'), /demo\.dll[^]*open_it/);
  });

  it('rewrite archives of every dialect, and universal binaries', () => {
    const cwd = withInputs(['parts.o', 'main.o'], { 'f.c': 'int f(void) { return 1; }' });
    for (const arch of ['arm64', 'x86_64']) crossCompile(cwd, `${arch}-apple-macos13`, `-g f.c -o ${arch}.o`);
    shell(
      cwd,
      `llvm-ar-22 rcS bare.a parts.o; llvm-ar-22 rc --format=bsd bsd.a parts.o; llvm-ar-22 rc empty.a
       llvm-ar-22 rcT thin.a parts.o main.o; llvm-ar-22 rc arm64.a arm64.o; llvm-ar-22 rc x86_64.a x86_64.o
       llvm-lipo-22 -create arm64.o x86_64.o -output fat.o; llvm-lipo-22 -create arm64.a x86_64.a -output fat.a`,
    );
    assertWritesAsLlvm(cwd, 'strip -g bare.a bsd.a empty.a arm64.a fat.o fat.a');
    succeed(cwd, 'objcopy -g parts.o expected.o', llvm);
    succeed(scratch(), `strip -g ${cwd}/thin.a`);
    assert.deepEqual(fs.readFileSync(`${cwd}/parts.o`), fs.readFileSync(`${cwd}/expected.o`));
    assert.match(shell(cwd, 'llvm-nm-22 --print-armap thin.a'), /total in parts.o/);
  });

  it('rewrite an archive that is too large to hold', () => {
    const cwd = scratch();
    shell(
      cwd,
      `for size in 7 9; do printf '.globl s%d\\ns%d: .fill %d, 1, %d' $size $size $((size << 20)) $size |
         llvm-mc-22 -g -filetype=obj -triple=x86_64-linux -o $size.o; done
       llvm-ar-22 qc large.a 7.o 9.o 7.o 7.o 7.o 7.o 7.o 7.o 7.o; rm 7.o 9.o`,
    );
    for (const edit of ['-g', '--weaken']) {
      succeed(cwd, `objcopy ${edit} large.a ours.a`);
      shell(cwd, `llvm-objcopy-22 ${edit} large.a theirs.a; cmp theirs.a ours.a`);
    }
    shell(cwd, 'rm *.a');
  });

  it("keep the members' dates and owners with -U", () => {
    const cwd = withInputs(['parts.a']);
    const listing = (name) => shell(cwd, `llvm-ar-22 tv ${name}`);
    succeed(cwd, 'objcopy -g -U parts.a ours.a');
    succeed(cwd, 'objcopy -g -U parts.a theirs.a', llvm);
    assert.equal(listing('ours.a'), listing('theirs.a'));
    assert.doesNotMatch(listing('ours.a'), /1970/);
    succeed(cwd, 'strip -g -U parts.a -o stripped.a');
    assert.equal(listing('stripped.a'), listing('theirs.a'));
  });

  it('refuse the option for DirectX containers', () => {
    const cwd = withInputs(['parts.o']);
    assertRefused(cwd, 'strip --extract-section=DXIL=out parts.o', /--extract-section/);
  });

  it('read standard input and write standard output', () => {
    const input = fs.readFileSync(`${withInputs(['parts.o'])}/parts.o`);
    for (const args of [
      ['-g', '-'],
      ['-I', 'binary', '-O', 'elf32-i386', '-', '-'],
    ]) {
      const { stdout } = run('llvm-objcopy-22', args, { input });
      assert.match(stdout, /^.ELF/);
      assert.equal(binlens('objcopy', args, { input }).stdout, stdout);
    }
  });
});
