import assert from 'node:assert/strict';
import fs from 'node:fs';
import { parseOptions } from '../../../server/src/engine/arguments/options';
import { OBJCOPY_OPTIONS, STRIP_OPTIONS } from '../../../server/src/engine/rewrite/arguments/tables';
import { ELF_TARGETS } from '../../../server/src/engine/rewrite/targets';
import { llvm, shell } from '../../support/commands';
import { assertRefused, assertWritesAsLlvm, inProcess, succeed, withInputs } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const FILES = {
  data: 'four',
  note: Buffer.from('040000000400000009000000616263000a0b0c0d', 'hex'),
  names: '# a comment\n  optional  \n\ngröße # another\nunreferenced\n',
  locals: '_ZL12unreferenced\nnever_used\n',
  pairs: 'total \t sum # a comment\n\ngröße size\n',
};

/** Each line must make a difference to the copy of its input. */
const EDITS = {
  'parts.o': [
    '-g',
    '-S',
    '--strip-unneeded',
    '-x',
    '-X',
    '--strip-all-gnu --allow-broken-links',
    '--strip-non-alloc --keep-section=.comment',
    '-g --keep-file-symbols',
    '-R .comment -R .note*',
    '-R .debug_* -R !.debug_line*',
    '--regex -R \\.(comment|note.*)',
    '-j .data -j .spare',
    '-R .symtab --allow-broken-links',
    '-N _ZL12unreferenced -N never_used',
    '--strip-symbols locals',
    '--strip-unneeded-symbol never_used --strip-unneeded-symbol total',
    '--strip-unneeded-symbols locals',
    '-L total -L tentative -L provided',
    '--localize-symbols names',
    '--localize-hidden',
    '--globalize-symbol _ZL7counter',
    '--globalize-symbols locals',
    '-G total',
    '--keep-global-symbols names',
    '-W total -W provided',
    '--weaken-symbols names',
    '--weaken --skip-symbol total',
    '--prefix-symbols p_ --skip-symbols names',
    '--remove-symbol-prefix _Z',
    '-w -L [c-o]* -L !conc?aled',
    '--regex -W (total|[[:lower:]]+ed)',
    '--redefine-sym total=optional --redefine-sym optional=total',
    '--redefine-syms pairs',
    '--set-symbol-visibility total=protected --set-symbols-visibility names=internal',
    '--add-symbol a=.data:4,weak,object,hidden --add-symbol b=0x10,function,debug --new-symbol-visibility protected',
    '--add-section .extra=data --add-section .note.extra=note --verify-note-sections',
    '--add-section .note.odd=data --no-verify-note-sections',
    '--update-section .llvm_addrsig=data',
    '--rename-section .text.total=.fast --rename-section .bss=.noinit,alloc,load,readonly',
    '--prefix-alloc-sections .boot',
    '--set-section-flags .spare=alloc,code,merge,strings,exclude,large --set-section-flags .bss=contents',
    '--set-section-flags .data=noload,debug,data,rom,share,READONLY',
    '--set-section-type .spare=14 --set-section-alignment .data=0x100',
    '--change-section-address .text*=0x1000 --adjust-section-vma .text.total+0100',
    '--remove-note 1',
    '--remove-note one/0x1 --remove-note one/2',
    '--only-keep-debug',
  ],
  'lld.elf': [
    '-g',
    '-S',
    '-S -K main',
    '-S --keep-symbols names',
    '--strip-all-gnu',
    '--strip-unneeded',
    '--strip-sections',
    '--strip-non-alloc',
    '--only-keep-debug',
    '-R .rodata',
    '-j .text',
    '--update-section .text=data',
    '--add-gnu-debuglink ./data',
    '--change-section-lma *+0x1000',
    '--change-start 8 --set-start 0x100 --adjust-start -0x10 --change-start 1',
  ],
  'bfd.elf': ['-g', '-S', '--only-keep-debug', '-x', '--change-section-lma *-0x1000'],
  'relocs.elf': ['-g', '-S', '--strip-unneeded', '-x'],
  'gcc.o': ['-g', '--strip-unneeded', '--only-keep-debug', '-R .group', '-G total'],
  'crel.o': ['-g', '--rename-section .text.total=.fast', '-O elf32-powerpc'],
  'i386.o': ['-g', '-O elf64-x86-64'],
  'thumbv7em.o': ['-S', '--strip-unneeded', '-x'],
  'aarch64_be.o': ['--strip-unneeded', '--add-gnu-debuglink data'],
  'powerpc.o': ['-g', '-F elf32-powerpcle'],
  'mips64el.o': ['-g'],
  'split.o': ['--strip-dwo', '--extract-dwo', '--split-dwo parts.dwo'],
  'zlib.o': ['--decompress-debug-sections', '--compress-sections .debug_info=none', '-R .comment'],
  'zstd.elf': ['--decompress-debug-sections'],
  'partition.so': ['--extract-main-partition', '--extract-partition second'],
  'parts.a': ['-g -D', '--redefine-sym total=sum', '--localize-hidden'],
};

const OTHER_LINES = [
  'objcopy parts.o',
  'objcopy --dump-section .rodata=rodata --dump-section .comment=comment -R .comment parts.o out',
  'objcopy -I elf32-i386 -B arm --keep-undefined --subsystem console parts.o out',
  'objcopy -I binary -O elf64-x86-64 --new-symbol-visibility hidden ./data out',
  'objcopy -I binary -O elf32-littlearm --rename-section .data=.rodata,alloc,readonly data out',
  'objcopy -I binary data out',
  'objcopy -O binary --gap-fill 0xff --pad-to 0x8000 lld.elf out',
  'strip lld.elf parts.o',
  'strip -s -o out lld.elf',
  'strip --no-strip-all -R .comment lld.elf',
  'strip -R .comment --keep-section .debug_str -K main --keep-file-symbols lld.elf',
  'strip -d -D parts.o',
  'strip -S --keep-undefined -T parts.o',
  'strip --strip-unneeded parts.o',
  'strip --strip-all-gnu --allow-broken-links parts.o',
  'strip --strip-sections lld.elf',
  'strip --only-keep-debug lld.elf',
  'strip -x parts.o',
  'strip -X parts.o',
  'strip -w -N never* parts.o',
  'strip --regex -N never.* parts.o',
];

/** What cannot be compared byte for byte, or only with a clock. The other files of this folder test them. */
// prettier-ignore
const TESTED_APART = [
  'help', 'version', 'extract-section', 'preserve-dates', 'disable-deterministic-archives', 'ihex-linear',
  'compress-debug-sections', 'build-id-link-dir', 'build-id-link-input', 'build-id-link-output',
];

describe('objcopy and strip on ELF', () => {
  needs(...LLVM, 'g++');

  for (const [input, edits] of Object.entries(EDITS)) {
    it(`edit ${input} as LLVM does`, () => {
      const folder = withInputs([input], FILES);
      const copy = assertWritesAsLlvm(folder, `objcopy ${input} out`, inProcess).out.bytes;
      for (const edit of edits) {
        const { out } = assertWritesAsLlvm(folder, `objcopy ${edit} ${input} out`, inProcess);
        assert.ok(!out.bytes.equals(copy), `${edit} changes nothing, so it proves nothing`);
      }
    });
  }

  it('write the files that LLVM writes, in place and beside the input', () => {
    const folder = withInputs(['parts.o', 'lld.elf'], FILES);
    for (const line of OTHER_LINES) assertWritesAsLlvm(folder, line);
  });

  it('have a case for every option', () => {
    const lines = [...Object.values(EDITS).flatMap((edits) => edits.map((edit) => `objcopy ${edit}`)), ...OTHER_LINES];
    for (const [tool, table] of Object.entries({ objcopy: OBJCOPY_OPTIONS, strip: STRIP_OPTIONS })) {
      const own = lines.map((line) => line.split(' ')).filter(([first]) => first === tool);
      const used = own.flatMap((words) => parseOptions(table, words).occurrences.map(({ name }) => name));
      const untested = Object.keys(table).filter((name) => !used.includes(name) && !TESTED_APART.includes(name));
      assert.deepEqual(untested, []);
    }
  });

  it("know every option in LLVM's help", () => {
    for (const tool of ['objcopy', 'strip']) {
      const listed = (text) => text.match(/(?<=^ {2}(?:-[\w-]+, )*)--?[\w-]+/gm);
      const ours = listed(succeed('.', `${tool} --help`).stdout);
      assert.deepEqual(
        listed(llvm(tool, ['--help']).stdout).filter((name) => !ours.includes(name)),
        [],
      );
    }
  });

  it('write every target', () => {
    const folder = withInputs(['parts.o']);
    for (const target of [...ELF_TARGETS.keys(), 'elf64-x86-64-freebsd'].filter(
      (name) => name !== 'elf64-tradlittlemips',
    )) {
      assertWritesAsLlvm(folder, `objcopy -g -O ${target} parts.o out`, inProcess);
    }
    assertWritesAsLlvm(withInputs(['mips64el.o']), 'objcopy -O elf64-tradlittlemips mips64el.o out');
  });

  it('number more than 65,280 sections', () => {
    const sections = Array.from({ length: 65300 }, (_, i) => `.section .s${i},"a"\ns${i}: .byte 1\n`);
    const folder = scratch({ 'many.s': sections.join('') });
    shell(folder, 'llvm-mc-22 -filetype=obj -triple=x86_64-linux many.s -o many.o; rm many.s');
    for (const edit of ['-R .s7', '-R .s1??', '-w -N s65???']) assertWritesAsLlvm(folder, `objcopy ${edit} many.o`);
  });

  for (const format of ['zlib', 'zstd']) {
    it(`compress with ${format} what LLVM decompresses to the same bytes`, () => {
      const cwd = withInputs(['parts.o', 'powerpc.o']);
      for (const [input, option] of [
        ['parts.o', `--compress-debug-sections=${format}`],
        ['powerpc.o', `--compress-sections=.debug_[a-l]*=${format} --compress-sections=.debug_info=none`],
      ]) {
        const [ours, theirs] = [undefined, llvm].map((runner) => {
          succeed(cwd, `objcopy ${option} ${input} packed`, runner);
          const headers = succeed(cwd, 'readobj -S packed', llvm).stdout.replace(/^ *(Offset|Size): .*\n/gm, '');
          succeed(cwd, 'objcopy --decompress-debug-sections packed', llvm);
          return { headers, unpacked: fs.readFileSync(`${cwd}/packed`) };
        });
        assert.match(ours.headers, /SHF_COMPRESSED/);
        assert.deepEqual(ours, theirs);
      }
    });
  }

  it('refuse to break a reference, and name it', () => {
    const cwd = withInputs(['parts.o', 'lld.elf', 'parts.a'], { ...FILES, large: Buffer.alloc(1 << 16) });
    for (const [line, message] of [
      ['-N initialised parts.o', /symbol 'initialised' cannot be removed, because section '.rela.text.total'/],
      ['-N initialised parts.a', /parts.a\(parts.o\): symbol 'initialised'/],
      ['-g -R .rela.text.total -N _Z5twiceIiET_S0_ parts.o', /symbol '_Z5twiceIiET_S0_' .* section '.group'/],
      ['-R .spare parts.o', /section '.spare' cannot be removed, because .* symbol 'spare'/],
      ['-R .symtab parts.o', /section '.symtab' cannot be removed, because section '.rela/],
      ['-R .dynstr lld.elf', /section '.dynstr' cannot be removed, because section '.dynsym'/],
      ['-R .shstrtab lld.elf', /sections' names/],
      ['--update-section .text=large lld.elf', /section '.text' is in a segment, so it cannot grow/],
      ['--update-section .bss=data parts.o', /section '.bss' cannot be updated/],
      ['--dump-section .bss=bss parts.o', /section '.bss' cannot be dumped/],
      ['--dump-section .data=first --dump-section .none=second parts.o', /no section '.none'/],
      ['--add-section .note.odd=names parts.o', /section '.note.odd' is not a note/],
      ['--add-section .extra=missing parts.o', /missing: No such file/],
      ['--compress-sections .text=zlib lld.elf', /section '.text' is in a segment/],
      ['--change-section-address .text+4 lld.elf', /only a relocatable object/],
      ['--change-section-address .text-4 parts.o', /section '.text' cannot be moved below 0/],
      ['--set-section-flags .data=large -O elf32-i386 parts.o', /only for x86-64/],
      ['--extract-partition none lld.elf', /no partition named 'none'/],
      ['--extract-section .text=text parts.o', /--extract-section does not apply to ELF files/],
    ]) {
      assertRefused(cwd, `objcopy ${line}`, message);
    }
  });
});
