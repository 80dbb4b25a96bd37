import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, llvm, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';
import { assertRewritesDamaged, compareEach, refuseEach, dryRun, SOURCES } from './compare';

const link = (arch) => `ld64.lld-22 -arch ${arch} -platform_version macos 13 13 -undefined dynamic_lookup`;
const CODE_DIRECTORY = Buffer.from('fade0c02', 'hex');
const MORE_SOURCES = {
  'swift.s': `
    .globl _main, "_$s4main3fooyyF"
    _main: ret
    "_$s4main3fooyyF": ret
    .section __DATA,__objc_imageinfo,regular,no_dead_strip
    .long 0, 0x740`,
  'alias.s': '.globl _alias, _a_first\n_a_first: ret\n_local: ret\n_alias = _elsewhere\n',
  'powerpc.yaml': `--- !mach-o
IsLittleEndian: false
FileHeader: { magic: 0xFEEDFACE, cputype: 18, cpusubtype: 0, filetype: 1, ncmds: 2, sizeofcmds: 148, flags: 0 }
LoadCommands:
  - { cmd: LC_SEGMENT, cmdsize: 124, segname: '', vmaddr: 0, vmsize: 4, fileoff: 176, filesize: 4, maxprot: 7, initprot: 7, nsects: 1, flags: 0,
      Sections: [{ sectname: __text, segname: __TEXT, addr: 0, size: 4, offset: 176, align: 2, reloff: 180, nreloc: 1, flags: 0x80000400,
        reserved1: 0, reserved2: 0, reserved3: 0, content: '48000001',
        relocations: [{ address: 0, symbolnum: 0, pcrel: true, length: 2, extern: true, type: 3, scattered: false, value: 0 }] }] }
  - { cmd: LC_SYMTAB, cmdsize: 24, symoff: 188, nsyms: 2, stroff: 212, strsize: 8 }
LinkEditData:
  NameList: [{ n_strx: 1, n_type: 1, n_sect: 0, n_desc: 0, n_value: 0 }, { n_strx: 4, n_type: 15, n_sect: 1, n_desc: 0, n_value: 0 }]
  StringTable: ['', _u, _f, '']
`,
  'empty.c': '',
  globals: '_main\n_spare_function # and a comment\n',
  locals: '_spare_local\n',
  pairs: '_main _start\n',
};

/** By the layout of a code directory in Apple's cs_blobs.h. */
function readSignature(bytes) {
  const start = bytes.lastIndexOf(CODE_DIRECTORY);
  const [flags, hashes, name, , pages, limit] = [3, 4, 5, 6, 7, 8].map((word) => bytes.readUInt32BE(start + 4 * word));
  const pageSize = 1 << bytes[start + 39];
  const hashOf = (page) =>
    createHash('sha256')
      .update(bytes.subarray(page * pageSize, Math.min((page + 1) * pageSize, limit)))
      .digest();
  const isValid =
    pages === Math.ceil(limit / pageSize) &&
    limit === bytes.lastIndexOf(Buffer.from('fade0cc0', 'hex')) &&
    Array.from({ length: pages }, (_, page) => hashOf(page)).every((hash, page) =>
      hash.equals(bytes.subarray(start + hashes + 32 * page, start + hashes + 32 * (page + 1))),
    );
  return {
    isValid,
    isAdHoc: (flags & 2) !== 0,
    identifier: bytes.toString('utf8', start + name, bytes.indexOf(0, start + name)),
  };
}

describe('objcopy on Mach-O', () => {
  needs(...LLVM);
  let folder;
  const read = (name) => fs.readFileSync(path.join(folder, name));
  const ours = (tool, line) => binlens(tool, line.split(' '), { cwd: folder });

  before(() => {
    folder = scratch({ ...SOURCES, ...MORE_SOURCES });
    shell(
      folder,
      `cc() { clang-22 -c --target=$1 "\${@:2}"; }
      for arch in arm64 x86_64 i386; do cc $arch-apple-macos13 -g main.c -o $arch.o; done
      cc armv7-apple-ios9 -g main.c -o armv7.o
      for name in provider.c swift.s alias.s; do cc arm64-apple-macos13 $name; done
      cc x86_64-apple-macos13 empty.c -o empty.o; cc i386-apple-macos13 empty.c -o empty32.o
      yaml2obj-22 powerpc.yaml -o powerpc.o
      ${link('arm64')} -headerpad 400 -fixup_chains arm64.o -o app
      ${link('arm64')} arm64.o -o tight
      ${link('arm64')} swift.o -o swift
      ${link('x86_64')} -headerpad 400 -no_fixup_chains -dylib x86_64.o -o lib.dylib
      dsymutil-22 --flat app -o app.dwarf
      llvm-ar-22 rc --format=darwin arm64.a arm64.o provider.o
      llvm-ar-22 rc --format=darwin x86_64.a x86_64.o
      llvm-lipo-22 -create app lib.dylib -output universal
      llvm-lipo-22 -create arm64.a x86_64.a -output universal.a
      llvm-ar-22 rc --format=darwin nested.a universal provider.o`,
    );
  });

  compareEach(() => folder, {
    'arm64.o i386.o app lib.dylib universal': [
      '',
      '--strip-all',
      '--strip-all --keep-undefined',
      '--strip-debug',
      '--add-section=__NEW,__payload=payload --add-section=__NEW,__large=large',
      '--update-section=__DATA,__data=payload',
      '--redefine-sym=_main=_start --redefine-sym=_provided=_other',
      '--redefine-syms=pairs',
      '--localize-symbol=_main',
      '--localize-symbols=globals',
      '-w -L _s* -L !_spare_function',
      '--regex -L _(main|shared_counter)',
      '-g --globalize-symbol=_helper',
      '-g --globalize-symbols=locals',
      '--keep-global-symbol=_main',
      '--keep-global-symbols=globals',
      '--weaken',
      '--weaken-symbol=_main',
      '--weaken-symbols=globals',
      '--weaken --skip-symbol=_main',
      '--weaken --skip-symbols=globals',
    ],
    'arm64.o app': ['--dump-section=__TEXT,__text=dumped', '-S -j __TEXT,__text -j __DATA,*'],
    'arm64.o x86_64.o': ['-R __DWARF,__apple* -R __LD,__compact_unwind'],
    'app lib.dylib universal': ['--discard-all', '-R __TEXT,__unwind_info', '--add-section=__DATA,__payload=payload'],
    'x86_64.o armv7.o arm64.a universal.a': ['', '--strip-debug', '--strip-all'],
    // These have no symbol table.
    'empty.o empty32.o': ['', '-R __TEXT,__text', '--add-section=__NEW,__payload=payload'],
    'nested.a': ['', '--strip-all'],
    'powerpc.o': ['', '--redefine-sym=_u=_other', '--strip-all'],
  });

  refuseEach(() => folder, {
    '--strip-unneeded app': /--strip-unneeded does not apply to Mach-O/,
    '--only-keep-debug app': /--only-keep-debug does not apply to Mach-O/,
    '-O binary app': /--output-target does not apply to Mach-O/,
    '-g -R __DATA,__data arm64.o': /section '__DATA,__data' cannot be removed: '__TEXT,__text' refers to its symbol/,
    '-g -R __TEXT,__text arm64.o': /section '__TEXT,__text' cannot be removed: '__LD,__compact_unwind' refers to it/,
    '--add-section=.data=payload app': /'\.data' is not a Mach-O section name/,
    '--add-section=__NEW,__a=payload tight': /would overwrite section '__TEXT,__text'/,
    '--update-section=__DATA,__data=large app': /'__DATA,__data' cannot grow/,
    '--dump-section=__DATA,__absent=dumped app': /^app: section '__DATA,__absent' not found/,
  });

  it("strips Swift's symbols with -T", () => {
    for (const line of ['-T swift -o out', '-T -x swift -o out']) {
      assert.equal(llvm('strip', line.split(' '), { cwd: folder }).status, 0);
      const expected = read('out');
      assert.equal(ours('strip', line).status, 0);
      assert.ok(read('out').equals(expected), line);
    }
    assert.match(shell(folder, 'llvm-nm-22 swift'), /\$s4main/);
    assert.doesNotMatch(shell(folder, 'llvm-nm-22 out'), /\$s4main/);
  });

  it('rebuilds an ad-hoc signature, which is then valid', () => {
    assert.deepEqual(ours('strip', 'app -o stripped'), { status: 0, stdout: '', stderr: '' });
    assert.ok(read('stripped').length < read('app').length);
    assert.deepEqual(readSignature(read('stripped')), { isValid: true, isAdHoc: true, identifier: 'stripped' });
  });

  it("warns that a developer's signature is lost", () => {
    const signed = read('app');
    signed.writeUInt32BE(0, signed.lastIndexOf(CODE_DIRECTORY) + 12);
    writeFiles(folder, { signed });
    const { status, stderr } = ours('strip', 'signed');
    assert.equal(status, 0);
    assert.match(stderr, /warning: signed: its developer's code signature is replaced by an ad-hoc signature/);
    assert.deepEqual(readSignature(read('signed')), { isValid: true, isAdHoc: true, identifier: 'signed' });
  });

  it('keeps the local symbols that relocations need, so that the object links to the same code', () => {
    const code = (object) =>
      shell(folder, `${link('arm64')} ${object} provider.o -o linked; llvm-objdump-22 -s -j __text linked`);
    assert.equal(ours('strip', '-x arm64.o -o lean.o').status, 0);
    assert.match(shell(folder, 'llvm-nm-22 lean.o'), / t _helper/);
    assert.doesNotMatch(shell(folder, 'llvm-nm-22 lean.o'), /_spare_local/);
    assert.equal(code('lean.o'), code('arm64.o'));
  });

  it("keeps a dSYM's headers and DWARF", () => {
    writeFiles(folder, { 'copy.dwarf': dryRun(folder, 'app.dwarf out').files.out });
    const dump = (name) => shell(folder, `llvm-dwarfdump-22 --debug-info --debug-line ${name} | tail -n +2`);
    assert.match(dump('copy.dwarf'), /spare_function/);
    assert.equal(dump('copy.dwarf'), dump('app.dwarf'));
  });

  it('keeps an indirect symbol pointing at its name', () => {
    writeFiles(folder, {
      'renamed.o': dryRun(folder, '--redefine-sym=_a_first=_a_much_longer_z alias.o out').files.out,
    });
    assert.match(shell(folder, 'llvm-nm-22 renamed.o'), /_alias \(indirect for _elsewhere\)/);
  });

  it('leaves the debug map alone when a symbol becomes global', () => {
    writeFiles(folder, { global: dryRun(folder, '--globalize-symbol=_helper app out').files.out });
    assert.match(shell(folder, 'llvm-nm-22 -a global'), /FUN _helper\n[^]*T _helper|T _helper\n[^]*FUN _helper/);
  });

  it('warns when a new section shifts the numbers of others', () => {
    assert.match(
      dryRun(folder, '--add-section=__TEXT,__a=payload app out').warnings.join(),
      /keep their old section numbers/,
    );
    assert.deepEqual(dryRun(folder, '--add-section=__NEW,__a=payload app out').warnings, []);
  });

  it('survives damage', () => {
    assertRewritesDamaged(folder, 'arm64.o', '-x --add-section=__NEW,__a=payload');
    assertRewritesDamaged(folder, 'i386.o', '-g');
    assertRewritesDamaged(folder, 'lib.dylib', '-S');
  });
});
