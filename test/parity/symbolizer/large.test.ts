import assert from 'node:assert/strict';
import { assertSameAsLlvm, llvm } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { build, rowAddresses } from './inputs';

const FUNCTIONS = 1000;
const LONG_NAME = `long_${'n'.repeat(70_000)}`;

/** One unit that is too large to be read whole at first, with a name and a constant that overflow any window. */
const SOURCE = [
  'volatile int sink;',
  'static inline __attribute__((always_inline)) int leaf(int x) { if (x & 4) sink = x; return sink * x; }',
  'static inline __attribute__((always_inline)) int twig(int x) { while (sink) x += leaf(x); return x; }',
  ...Array.from({ length: FUNCTIONS }, (_, i) => {
    const name = i === 300 ? LONG_NAME : `f${i}`;
    const constant =
      i === 600 ? `const struct { int n[18000]; } table = { { [17999] = 1 } }; x += table.n[17999];` : '';
    return `int ${name}(int x) { ${constant}\n  return twig(x + ${i}) + leaf(x); }`;
  }),
  'int main(void) { return 0; }',
].join('\n');

const BUILDS = {
  'GCC, with one long sequence and names among the DIEs': 'gcc -O1 -g -fno-merge-debug-strings large.c -o out',
  'clang, in 64-bit DWARF 4':
    'clang-22 -O1 -gdwarf-4 -gdwarf64 -fdebug-info-for-profiling -ffunction-sections large.c -o out',
};

for (const [name, script] of Object.entries(BUILDS)) {
  describe(`a large unit from ${name}`, () => {
    needs(...LLVM, 'g++');
    let cwd, rows;

    before(() => {
      cwd = build(script, { 'large.c': SOURCE });
      rows = rowAddresses(cwd, 'out').trim().split('\n');
      const length = /Compile Unit: length = (\w+)/.exec(llvm('dwarfdump', ['-r', '0', 'out'], { cwd }).stdout)[1];
      assert.ok(Number(length) > 128 << 10);
    });

    it('answers a few scattered addresses, and then more', () => {
      const scattered = Array.from({ length: 200 }, (_, i) => rows[(i * 7919 + 3000) % rows.length]);
      assert.match(assertSameAsLlvm('symbolizer', ['-e', 'out', ...scattered], { cwd }), /^leaf$/m);
    });

    for (const [tool, flags] of [
      ['symbolizer', '--inlines'],
      ['symbolizer', '--no-inlines -p'],
      ['symbolizer', '--functions=short -s'],
      ['addr2line', '-s'],
      ['addr2line', '-fip'],
    ]) {
      it(`answers a batch out of order, with repeats and strays, as ${tool} ${flags}`, () => {
        const start = BigInt(rows.toSorted()[0]) - 100n;
        const bytes = Array.from({ length: 3000 }, (_, i) => `0x${(start + BigInt((i * 7919) % 2500)).toString(16)}`);
        const input = [...bytes, ...rows.filter((_, i) => i % 5 === 0), '0x100001200', ''].join('\n');
        assertSameAsLlvm(tool, [...flags.split(' '), '-e', 'out'], { cwd, input });
      });
    }
  });
}
