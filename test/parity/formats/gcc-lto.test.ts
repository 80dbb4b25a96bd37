import assert from 'node:assert/strict';
import fs from 'node:fs';
import { ArchiveSymbols } from '../../../server/src/engine/archives/symbol-uses';
import { linkerSymbols } from '../../../server/src/engine/formats/gcc-lto/symbols';
import { openObject } from '../../../server/src/engine/formats/registry';
import { SymbolFlag } from '../../../server/src/engine/formats/symbol-table';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCES = {
  'kinds.c': `int set = 1, unset; const int fixed = 3; __attribute__((common)) int shared[10];
    __attribute__((weak)) int spare(void) { return 1; }
    #ifdef __ELF__
    __attribute__((visibility("hidden")))
    #endif
    int secret(void) { return 2; }
    extern int optional __attribute__((weak)); int twice(void);
    static int own(void) { return optional; }
    int entry(void) { return own() + twice(); }`,
  'inline.cc': `template <class T> T next(T step) { static T sum; return sum += step; }
    extern "C" { extern int set; int twice() { return next(set); } int spare() { return 3; } }`,
  'plain.c': 'int plain(void) { return 0; }',
  'main.c': 'int secret(void); int main(void) { return secret() - 2; }',
};
const MINGW = 'x86_64-w64-mingw32-';

describe("GCC's LTO objects", () => {
  needs(...LLVM, 'g++', 'gcc-mingw-w64-x86-64');
  let cwd;
  const open = (name) => openObject(disk.open(`${cwd}/${name}`));
  const indexOf = (archive) => shell(cwd, `llvm-nm-22 -M ${archive} 2>&1 | grep ' in '`);
  const succeed = (tool, line) => {
    const { status, stdout, stderr } = binlens(tool, line.split(' '), { cwd });
    assert.deepEqual([status, stderr], [0, '']);
    return stdout;
  };
  before(() => {
    cwd = scratch(SOURCES);
    shell(
      cwd,
      `gcc -g -flto -c kinds.c inline.cc main.c; gcc -c plain.c; gcc -flto -ffat-lto-objects -c kinds.c -o fat.o
      ld -r kinds.o inline.o -o joined.o; ld -r kinds.o plain.o -o mixed.o
      llvm-objcopy-22 --wildcard -R '.gnu.lto_.ext_symtab*' -R '.gnu.lto_.lto.*' kinds.o old.o
      llvm-objcopy-22 -N __gnu_lto_slim kinds.o unmarked.o
      ${MINGW}gcc -flto -c kinds.c -o kinds.obj; ${MINGW}gcc -flto -ffat-lto-objects -c plain.c -o fat.obj`,
    );
  });

  for (const [prefix, files] of [
    ['', 'kinds.o inline.o fat.o joined.o old.o unmarked.o'],
    [MINGW, 'kinds.obj fat.obj'],
  ]) {
    it(`are listed and indexed as by ${prefix}gcc-nm and gcc-ar`, () => {
      const expected = shell(cwd, `${prefix}gcc-nm -p ${files}`);
      assert.match(expected, / B unset\n/);
      assert.equal(succeed('nm', `--plugin lto.so -p ${files}`), expected);
      shell(cwd, `${prefix}gcc-ar rcs ${prefix}real.a ${files}; llvm-ar-22 rcS ${prefix}late.a ${files}`);
      succeed('ar', `--plugin lto.so --format=gnu -rcs ${prefix}ours.a ${files}`);
      assert.equal(indexOf(`${prefix}ours.a`), indexOf(`${prefix}real.a`));
      succeed('ranlib', `--plugin lto.so ${prefix}late.a`);
      const rows = (archive) => indexOf(prefix + archive).split('\n');
      assert.deepEqual(rows('late.a').sort(), rows('real.a').sort());
    });
  }

  it('need no plugin if they are slim, and otherwise show their machine code', () => {
    assert.equal(succeed('nm', 'kinds.o'), shell(cwd, 'gcc-nm kinds.o'));
    assertSameAsLlvm('nm', ['fat.o'], { cwd });
  });

  it('keep the symbols of ordinary code that was joined with them', () => {
    const table = linkerSymbols(open('mixed.o'));
    const names = shell(cwd, 'gcc-nm -pj kinds.o').split('\n').slice(0, -1);
    assert.deepEqual(
      table.rowsWith(0).map((row) => table.name(row)),
      [...names, 'plain'],
    );
    assert.deepEqual(
      table.rowsWith(SymbolFlag.Hidden).map((row) => table.name(row)),
      ['secret'],
    );
    assert.deepEqual(
      table.rowsWith(SymbolFlag.Common).map((row) => table.sizes[row]),
      [40n],
    );
  });

  it("link after ranlib has mended LLVM's index, and after objcopy has rewritten the archive", () => {
    shell(cwd, 'llvm-ar-22 rcs mended.a kinds.o inline.o; ! gcc main.o mended.a 2>&1');
    succeed('ranlib', 'mended.a');
    succeed('objcopy', 'mended.a copied.a');
    succeed('objcopy', '--strip-debug mended.a stripped.a');
    assert.equal(indexOf('copied.a'), indexOf('mended.a'));
    assert.equal(indexOf('stripped.a'), indexOf('mended.a'));
    shell(cwd, 'gcc main.o mended.a -o app; ./app');
  });

  it('show the archive editor what each member defines, with no duplicate for a COMDAT or a weak symbol', () => {
    const symbols = new ArchiveSymbols();
    ['kinds.o', 'inline.o', 'inline.o'].forEach((name, member) => symbols.add(member, open(name)));
    assert.deepEqual(
      symbols.definersOf('entry').map(({ member }) => member),
      [0],
    );
    const duplicates = symbols.uses
      .filter((use) => symbols.isDuplicate(use))
      .map(({ name, member }) => `${name} ${member}`);
    assert.deepEqual(duplicates.sort(), ['spare 1', 'spare 2', 'twice 1', 'twice 2']);
  });

  it('survive damage', () => {
    assertSurvivesDamage(fs.readFileSync(`${cwd}/kinds.obj`), (source) => linkerSymbols(openObject(source), true));
  });
});
