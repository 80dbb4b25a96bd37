import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCE =
  'extern int far;\nint other(void);\n\nstatic int zero;\nint main(void) {\n  return other() + far + zero++;\n}\n';

describe('nm --line-numbers', () => {
  needs(...LLVM, 'g++');
  let cwd;
  before(() => {
    cwd = scratch({ 'a.c': SOURCE, 'b.c': 'int far;\nint other(void) { return 0; }\n' });
    shell(
      cwd,
      `clang-22 -g -c a.c b.c; clang-22 a.o b.o -o program
      clang-22 -g -ffunction-sections --target=thumbv7m-none-eabi -c a.c -o arm.o`,
    );
  });

  it('tells apart variables at the same offset of different sections', () => {
    shell(cwd, `printf 'int set = 1;\\nint unset;\\n' > c.c; clang-22 -g -c c.c`);
    assert.match(binlens('nm', ['-l', 'c.o'], { cwd }).stdout, / set\t.*c\.c:1\n.* unset\t.*c\.c:2\n/);
  });

  it('gives no symbol the line of a variable that the linker discarded', () => {
    const folder = scratch({
      // gold leaves each static variable at its offset in the section, and other linkers leave them all at 0.
      'dropped.c': `${Array.from({ length: 40 }, (_, i) => `static char part${i}[1024] = {1};`).join('\n')}
        char whole[1 << 16] = {1};`,
      'main.c': `__thread int counter = 1;
        int kept = 2;
        __attribute__((weak)) int hook(void) { return kept; }
        int main(void) { return counter + hook() + *(volatile int *)"text"; }`,
      'firmware.c': 'int vectors[1 << 14] __attribute__((section(".vectors"))) = {1};',
      'firmware.ld': 'SECTIONS { .vectors 0 : { KEEP(*(.vectors)) } }',
    });
    shell(
      folder,
      `gcc -g -c dropped.c main.c firmware.c
      for linker in bfd gold; do gcc -fuse-ld=$linker -Wl,--gc-sections dropped.o main.o -o $linker; done
      ld.lld-22 --gc-sections -T firmware.ld -e 0 dropped.o firmware.o -o firmware`,
    );
    const { stdout } = binlens('nm', ['-l', 'bfd', 'gold', 'firmware'], { cwd: folder });
    assert.doesNotMatch(stdout, /dropped\.c/);
    assert.equal(stdout.match(/ kept\t.*main\.c:2\n/g).length, 2);
    assert.match(stdout, / vectors\t.*firmware\.c:1\n/);
  });

  for (const line of ['-l a.o', '-l -P a.o', '--line-numbers program', '-l -f sysv arm.o']) {
    it(line, () => assert.match(assertSameAsLlvm('nm', line.split(' '), { cwd }), /main.*\t.*a\.c:5\n/));
  }
});
