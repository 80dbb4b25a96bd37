import assert from 'node:assert/strict';
import { InputError } from '../../../server/src/engine/bytes';
import { readStatements } from '../../../server/src/engine/formats/bitcode/assembly-statements';
import { openObject } from '../../../server/src/engine/formats/registry';
import { disk } from '../../../server/src/host/disk';
import { shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const PORTABLE = String.raw`
  .set fallback, real
  .globl first, second, needed, level
  first: second : /* hidden:
    still: */ "two words": .long first + 4, far - first
  level = 3
  .equiv same, other
  .comm block, 8, 2
  .ascii "not; a: label # \" here:"
  .macro entry name, target=usual
    .globl \name
    \name\()_end: \name: .long \target
  .endm
  .macro unused
    never:
  .endm
  entry plain
  entry custom, target=special
  .irp suffix, a, b
    each_\suffix:
  .endr
  .rept 0
    nowhere:
  .endr
  .if level * 2 > 7
    large:
    .if 1
      nested:
    .endif
  .elseif (level & 1) && 0x10 == 16
    odd:
  .else
    even:
  .endif
  .ifndef first
    missing:
  .endif`;

const BY_TARGET = {
  'x86_64-linux-gnu': `call callee@PLT; one: lock incl counter(%rip) # comment:
    movq $table+8, %rax; rep stosb; jmp *%rdx
    .symver real, real@V1; .symver first, first@@V2; .symver inner, inner@@@V3; .symver outer, outer@@@V3`,
  'aarch64-linux-gnu': 'bl callee; adrp x0, page; add x0, x0, :lo12:low; mov x1, #2; two: br x1 // comment:',
  'arm64-apple-macos': `b _callee ; comment:
    adrp x0, _page@PAGE %% three: ret
    .lazy_reference _lazy
    .zerofill __DATA,__bss,_zeros,4,2`,
  'armv7-linux-gnueabi': 'bl callee; four: bx lr @ comment:\n.word slot(GOT)',
  'riscv64-linux-gnu': 'call callee; lui a0, %hi(high); five: ret # comment:',
};

describe('top-level assembly in bitcode without a symbol table', () => {
  needs(...LLVM);

  for (const [triple, own] of Object.entries(BY_TARGET)) {
    it(`has LLVM's symbols for ${triple}`, () => {
      const quoted = `${PORTABLE}\n${triple.includes('linux') ? '.weak fallback, absent' : ''}\n${own}`
        .replaceAll('\\', '\\5C')
        .replaceAll('"', '\\22');
      const cwd = scratch({
        'a.ll': `target triple = "${triple}"\n${quoted.replace(/.+/g, 'module asm "$&"')}
          define void @real() { ret void }
          define internal void @inner() { ret void }
          declare void @outer()`,
      });
      const expected = shell(cwd, 'llvm-as-22 a.ll; llvm-nm-22 a.bc | cut -c10- | sed "s/^[- ]*//"');
      assert.match(expected, /^U special$/m);
      const table = openObject(disk.open(`${cwd}/a.bc`)).symbols();
      const actual = table.rowsWith(0).map((row) => `${String.fromCharCode(table.letters[row])} ${table.name(row)}`);
      assert.deepEqual(actual.sort(), expected.trimEnd().split('\n').sort());
    });
  }

  it('passes over megabytes of data in a string', () => {
    const text = `before: .ascii "${'ab\\0'.repeat(3e6)}"; after:`;
    const labels = readStatements(text, { comment: '#', separator: ';' }, 'a.bc').filter(
      (each) => each.operation === ':',
    );
    assert.deepEqual(
      labels.map(({ operands }) => operands),
      ['before', 'after'],
    );
  });

  it('refuses macros that never end', () => {
    for (const text of ['.macro m; m; .endm; m', `.rept 1 << 40; x = ${'1'.padEnd(999)}+ 1; .endr`]) {
      assert.throws(() => readStatements(text, { comment: '#', separator: ';' }, 'a.bc'), InputError);
    }
  });
});
