import assert from 'node:assert/strict';
import fs from 'node:fs';
import { BlockReader } from '../../../server/src/engine/formats/bitcode/bitstream';
import { BlockId } from '../../../server/src/engine/formats/bitcode/constants';
import { openObject } from '../../../server/src/engine/formats/registry';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, FIXTURES, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { TARGETS } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const MODULE = fs.readFileSync(`${FIXTURES}/objects/globals.ll`, 'utf8');

describe('bitcode', () => {
  needs(...LLVM);
  const assembled = (triple) => {
    const cwd = scratch({ 'a.ll': `target triple = "${triple}"\n${MODULE}` });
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

  it('is what nm lists of an object that embeds it', () => {
    const cwd = scratch({ 'a.c': 'int count = 1; int get(void) { return count; }' });
    shell(
      cwd,
      `clang-22 --target=x86_64-linux-gnu -flto -ffat-lto-objects -c a.c -o elf.o
      clang-22 --target=x86_64-windows-msvc -flto -ffat-lto-objects -c a.c -o coff.o
      clang-22 --target=arm64-apple-macos -fembed-bitcode -c a.c -o macho.o
      clang-22 --target=arm64-apple-macos -fembed-bitcode-marker -c a.c -o marker.o`,
    );
    const files = ['elf.o', 'coff.o', 'macho.o', 'marker.o'];
    assert.equal(assertSameAsLlvm('nm', files, { cwd }).match(/-- T/g).length, 3);
    assert.doesNotMatch(assertSameAsLlvm('nm', ['--no-llvm-bc', ...files], { cwd }), /--/);
  });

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
