import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';
import { assertRewritesDamaged, compareEach, keepsDates, refuseEach, dryRun, SOURCES } from './compare';

const LINK = 'lld-link-22 /nodefaultlib /entry:main /subsystem:console /brepro';
const MORE_SOURCES = {
  'guard.c': 'static void first(void) {} extern void second(void); void (*table[])(void) = { first, second };',
  'seh.s': `
    .text
    .def _handler; .scl 3; .type 32; .endef
    _handler: ret
    .safeseh _handler`,
  'many-sections.s': '.macro one\n.section .t$\\@,"dr"\n.endm\n.rept 65300\none\n.endr\n.section .last,"dr"\n.long 1\n',
  'many-relocations.s': '.data\n.rept 65540\n.long target\n.endr\n',
  'unused.s': '.globl never_used\n.text\nret\n',
  symbols: 'spare_function # and a comment\n',
  locals: 'spare_local\nhelper_not_here\n',
  pairs: 'main entry_with_a_long_name\n',
};

describe('objcopy on COFF and PE', () => {
  needs(...LLVM);
  let folder;

  before(() => {
    folder = scratch({ ...SOURCES, ...MORE_SOURCES });
    shell(
      folder,
      `cc() { clang-22 -c -fno-addrsig --target=$1 "\${@:2}"; }
      cc x86_64-pc-windows-msvc -g -gcodeview -ffunction-sections main.c -o msvc.obj
      cc x86_64-pc-windows-msvc -g -gcodeview -ffunction-sections -faddrsig main.c -o addrsig.obj
      cc x86_64-w64-mingw32 -g main.c -o gnu.obj
      cc i686-pc-windows-msvc -g -gcodeview main.c -o x86.obj
      cc x86_64-pc-windows-msvc provider.c -o provider.obj
      cc i686-pc-windows-msvc provider.c -o provider32.obj
      cc x86_64-pc-windows-msvc -g -gcodeview -Xclang -cfguard guard.c -o guard.obj
      cc i686-pc-windows-msvc seh.s -o seh.obj
      for name in many-sections many-relocations unused; do cc x86_64-pc-windows-msvc $name.s -o $name.obj; done
      ${LINK} /debug:dwarf /force:unresolved gnu.obj provider.obj /out:gnu.exe
      ${LINK} /debug x86.obj provider32.obj /out:x86.exe
      llvm-ar-22 rc both.lib msvc.obj provider.obj`,
    );
  });

  keepsDates(() => folder, 'msvc.obj');

  compareEach(() => folder, {
    'msvc.obj gnu.obj gnu.exe': [
      '',
      '--strip-all',
      '--strip-all-gnu',
      '--strip-debug',
      '--only-keep-debug',
      '--add-gnu-debuglink=payload',
      '-R .debug* -R .pdata',
      '--add-section=.a_long_section_name=payload --add-section=.b=large',
      '--add-section=.run=payload --set-section-flags=.run=code,readonly',
      '--update-section=.data=payload',
      '--dump-section=.text=dumped --dump-section=.data=data',
      '--redefine-sym=main=entry_with_a_long_name --redefine-sym=shared_counter=n',
      '--redefine-syms=pairs',
      ...[
        'alloc',
        'alloc,load,share',
        'noload',
        'exclude',
        'debug',
        'code',
        'data,readonly',
        'rom,contents,merge,strings',
      ].map((flags) => `--set-section-flags=.data=${flags}`),
    ],
    'gnu.obj gnu.exe': [
      '-g -N spare_function',
      '-g --strip-symbols=symbols',
      '-g -w -N spare_*',
      '-g --regex -N spare_.*',
    ],
    'provider.obj gnu.exe': ['--strip-unneeded', '--discard-all', '-S -j .text -j .rdata'],
    'provider.obj': ['-j .text', '-N provided', '--strip-unneeded-symbol=@feat.00'],
    'unused.obj': ['--strip-unneeded-symbol=never_used', '--strip-unneeded'],
    'gnu.exe': ['--strip-unneeded-symbols=locals'],
    'gnu.exe x86.exe': ['--subsystem=windows', '--subsystem=efi_application:3.7', '--subsystem=posix:9'],
    'x86.exe': ['', '--only-keep-debug', '-R .data', '--add-gnu-debuglink=large'],
    'x86.obj guard.obj both.lib': ['', '--strip-debug'],
    // The sections that are associated with a COMDAT go with it.
    'msvc.obj': ['-g -R .text -N overridable'],
    'seh.obj': ['--strip-all'],
    'many-sections.obj': ['', '-R .t$1*'],
    'many-relocations.obj': ['', '--strip-all'],
  });

  refuseEach(() => folder, {
    '--weaken msvc.obj': /--weaken does not apply to COFF/,
    '--compress-debug-sections gnu.obj': /--compress-debug-sections does not apply to COFF/,
    '--subsystem=console msvc.obj': /--subsystem does not apply to relocatable objects/,
    '-N provided msvc.obj': /symbol 'provided' cannot be removed: '\.text' refers to it/,
    '-g -R .data gnu.obj': /section '\.data' cannot be removed: '\.text' refers to its symbol/,
    '-R .rdata x86.exe': /section '\.rdata' cannot be removed: it holds the debug directory/,
    '--update-section=.data=large gnu.obj': /section '\.data' cannot grow from 12 bytes to 70000/,
    '--update-section=.bss=payload gnu.obj': /section '\.bss' has no contents/,
    '--dump-section=.absent=dumped gnu.obj': /^gnu\.obj: section '\.absent' not found/,
  });

  it('keeps COMDAT symbols and mends .llvm_addrsig, so that the object links to the same code', () => {
    const code = (object, entry) => {
      shell(folder, `${LINK} /entry:${entry} ${object} provider.obj /out:linked.exe`);
      return shell(folder, 'llvm-objdump-22 -s -j .text linked.exe');
    };
    const args = ['--strip-unneeded', '--redefine-sym=main=start', 'addrsig.obj', 'lean.obj'];
    assert.equal(binlens('objcopy', args, { cwd: folder }).status, 0);
    assert.equal(code('lean.obj', 'start'), code('addrsig.obj', 'main'));
    const significant = (object) => shell(folder, `llvm-readobj-22 --addrsig ${object}`).match(/(?<=Sym: )\w+/g);
    assert.ok(significant('lean.obj').includes('provided'));
    assert.deepEqual(
      significant('lean.obj'),
      significant('addrsig.obj').filter((name) => name !== 'spare_local'),
    );
  });

  for (const [input, section, names] of [
    ['guard.obj', '.gfids$y', ['first', 'second']],
    ['seh.obj', '.sxdata', ['_handler']],
  ]) {
    it(`keeps ${section} naming the same symbols when others go`, () => {
      const { out } = dryRun(folder, `--strip-unneeded ${input} out`).files;
      writeFiles(folder, { 'lean.obj': out });
      shell(folder, `llvm-objcopy-22 '--dump-section=${section}=list' ${input} unused`);
      const numbers = dryRun(folder, `--dump-section=${section}=list lean.obj out`).files.list;
      assert.ok(!numbers.equals(fs.readFileSync(path.join(folder, 'list'))), 'no symbol moved');
      const table = shell(folder, 'llvm-objdump-22 -t lean.obj');
      const nameOf = (number) => new RegExp(`^\\[ *${number}\\].* (\\S+)$`, 'm').exec(table)[1];
      assert.deepEqual(names.map((_, index) => nameOf(numbers.readUInt32LE(4 * index))).sort(), names);
    });
  }

  it('warns of a dropped Authenticode signature, and of dropped trailing data', () => {
    const image = Buffer.concat([fs.readFileSync(path.join(folder, 'x86.exe')), Buffer.alloc(16, 1)]);
    writeFiles(folder, { 'installer.exe': image });
    const securityEntry = image.readUInt32LE(0x3c) + 24 + 96 + 4 * 8;
    image.writeUInt32LE(image.length - 16, securityEntry);
    image.writeUInt32LE(16, securityEntry + 4);
    writeFiles(folder, { 'signed.exe': image });
    assert.deepEqual(dryRun(folder, 'x86.exe out').warnings, []);
    assert.match(
      dryRun(folder, 'installer.exe out').warnings.join(),
      /the 16 bytes after its last section are dropped/,
    );
    assert.match(dryRun(folder, 'signed.exe out').warnings.join(), /Authenticode signature is dropped/);
  });

  it('copies an image whose zero-filled section has a raw size but no file offset', () => {
    const image = fs.readFileSync(path.join(folder, 'x86.exe'));
    // This is PointerToRawData.
    image.writeUInt32LE(0, image.indexOf('.data\0') + 20);
    writeFiles(folder, { 'zero-filled.exe': image });
    writeFiles(folder, { 'copy.exe': dryRun(folder, 'zero-filled.exe out').files.out });
    assert.match(shell(folder, 'llvm-objdump-22 -s -j .data copy.exe'), /\.data:\n \w+ 0{8} 0{8} /);
  });

  it('survives damage', () => {
    assertRewritesDamaged(folder, 'msvc.obj', '--strip-unneeded --add-gnu-debuglink=payload');
    assertRewritesDamaged(folder, 'guard.obj', '-g');
    assertRewritesDamaged(folder, 'x86.exe', '--only-keep-debug --add-gnu-debuglink=payload');
  });
});
