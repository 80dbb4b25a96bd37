import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCE =
  'extern int far;\nint other(void);\n\nstatic int zero;\nint main(void) {\n  return other() + far + zero++;\n}\n';

describe('nm --line-numbers', () => {
  needs(...LLVM);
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

  for (const line of ['-l a.o', '-l -P a.o', '--line-numbers program', '-l -f sysv arm.o']) {
    it(line, () => assert.match(assertSameAsLlvm('nm', line.split(' '), { cwd }), /main.*\t.*a\.c:5\n/));
  }
});
