import assert from 'node:assert/strict';
import fs from 'node:fs';
import { BlockReader } from '../../../server/src/engine/formats/bitcode/bitstream';
import { BlockId } from '../../../server/src/engine/formats/bitcode/constants';
import { openObject } from '../../../server/src/engine/objects/open';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { TARGETS } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const MODULE = String.raw`
module asm ".globl from_assembly"
module asm "from_assembly:"
@variable = global i64 -81985529216486895
@constant = constant [2 x i32] [i32 1, i32 2]
@private = private global i32 1
@internal = internal global i32 1
@common = common global i32 0
@weak = weak_odr global i32 0
@maybe = extern_weak global i32
@inlined = available_externally global i32 0
@imported = external dllimport global i32
@0 = global i32 3
@note = global i32 1, section "llvm.metadata"
@llvm.used = appending global [1 x ptr] [ptr @internal], section "llvm.metadata"
@element = alias i32, getelementptr (i32, ptr @constant, i32 1)
@within = alias i8, getelementptr (i8, ptr @function, i32 1)
@again = alias i8, ptr @within
@chosen = ifunc void (), ptr @choose
define ptr @choose() { ret ptr @function }
define void @function() { call void @llvm.trap() ret void }
define void @"\01verbatim"() { ret void }
define void @"?cpp@@YAXXZ"() { ret void }
define linkonce_odr hidden void @hidden() { ret void }
declare x86_stdcallcc void @standard(i32, i64, i8, double)
declare x86_fastcallcc void @fast(ptr, float)
declare x86_vectorcallcc void @vector(<4 x float>, i16)
declare x86_stdcallcc void @variadic(i32, ...)
declare void @llvm.trap()
`;

describe('bitcode', () => {
  needs(...LLVM);
  const assembled = (triple) => {
    const cwd = scratch({ 'a.ll': `target triple = "${triple}"${MODULE}` });
    // Joining files leaves the symbol table out, so that the symbols must come from the modules' records.
    shell(
      cwd,
      'opt-22 a.ll -o table.bc; llvm-cat-22 -b table.bc -o records.bc; llvm-cat-22 -b table.bc table.bc -o two.bc',
    );
    return cwd;
  };

  for (const triple of [
    ...Object.values(TARGETS),
    'i686-pc-windows-msvc',
    'i686-pc-linux-gnu',
    'mips-unknown-linux-gnu',
  ]) {
    it(`has LLVM's symbols for ${triple}, with a symbol table or without`, () => {
      const cwd = assembled(triple);
      const hasTable = (name) => openObject(disk.open(`${cwd}/${name}`)).blocks.some(({ id }) => id === BlockId.SYMTAB);
      assert.deepEqual([hasTable('table.bc'), hasTable('records.bc')], [true, false]);
      assertSameAsLlvm('nm', ['-a', '-p', 'table.bc', 'records.bc', 'two.bc'], { cwd });
      assertSameAsLlvm('nm', ['-m', 'table.bc', 'records.bc'], { cwd });
    });
  }

  it('decodes every record of every block, with 64 bits exact', () => {
    const cwd = assembled(TARGETS.linux);
    const records = (block) => {
      const rows = [];
      const reader = new BlockReader(block);
      for (let seen = 0, more = true; more;) {
        more = reader.next();
        while (seen < reader.blocks.length) rows.push(...records(reader.blocks[seen++]));
        if (more) rows.push(reader.operands.map((_, i) => BigInt.asIntN(64, reader.exactOperand(i))).join());
      }
      return rows;
    };
    const dump = shell(cwd, 'llvm-bcanalyzer-22 --dump table.bc');
    const expected = [...dump.matchAll(/^ +<(?!BLOCKINFO)\w+([^>]*)\/>/gm)].map(([, fields]) =>
      [...fields.matchAll(/op\d+=(\S+)/g)].map(([, value]) => value).join(),
    );
    assert.ok(expected.includes(String(2n * 81985529216486895n + 1n)));
    assert.deepEqual(openObject(disk.open(`${cwd}/table.bc`)).blocks.flatMap(records), expected);
  });

  it('survives damage', () => {
    for (const triple of [TARGETS.macos, 'i686-pc-windows-msvc']) {
      const cwd = assembled(triple);
      for (const name of ['table.bc', 'records.bc']) {
        assertSurvivesDamage(fs.readFileSync(`${cwd}/${name}`), (source) => askEverything(openObject(source)));
      }
    }
  });
});
