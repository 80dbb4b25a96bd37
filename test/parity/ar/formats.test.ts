import assert from 'node:assert/strict';
import { assertArchivesLikeLlvm } from '../../support/archives';
import { shell } from '../../support/commands';
import { crossCompile, TARGETS } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCES = {
  'first.c': `int data = 1, zero; const int fixed = 2; static int local; extern int elsewhere;
    __attribute__((weak)) int weak(void) { return local++; }
    __attribute__((visibility("hidden"))) int hidden(void) { return elsewhere; }`,
  'second_with_a_long_name.cpp': 'inline int shared() { return 1; } int data; int use() { return shared(); }',
  'none.c': 'static int nothing;',
  'odd.txt': 'odd',
};
const OBJECTS = 'first.o second_with_a_long_name.o';

describe('the archives that ar writes, beside LLVM', () => {
  needs(...LLVM);
  const compiled = (target, flags = '') => {
    const folder = scratch(SOURCES);
    crossCompile(folder, target, `${flags} first.c second_with_a_long_name.cpp none.c`);
    return folder;
  };

  for (const target of [...Object.keys(TARGETS), 'i686-pc-windows-msvc', 'arm64ec-pc-windows-msvc']) {
    for (const flags of ['', '-flto=thin']) {
      it(`are the same for ${target} ${flags}`, () => {
        const inputs = compiled(target, flags);
        assertArchivesLikeLlvm(inputs, `qc new.a ${OBJECTS} odd.txt first.o`);
        assertArchivesLikeLlvm(inputs, 'm old.a first.o', { setup: `ar rc old.a ${OBJECTS}` });
        assertArchivesLikeLlvm(inputs, 'old.a', { tool: 'ranlib', setup: `ar rcS old.a ${OBJECTS}` });
      });
    }
  }

  for (const format of ['default', 'gnu', 'bsd', 'darwin', 'coff']) {
    it(`are the same with --format=${format}`, () => {
      const inputs = compiled('linux');
      const twice = `odd.txt ${OBJECTS} ${OBJECTS}`;
      for (const members of ['', 'odd.txt', 'none.o', twice])
        assertArchivesLikeLlvm(inputs, `qc --format=${format} new.a ${members}`);
      assertArchivesLikeLlvm(inputs, `--format ${format} qcS new.a ${twice}`);
      assertArchivesLikeLlvm(inputs, 'tvO old.a', { setup: `ar qc --format=${format} old.a ${twice}` });
    });
  }

  for (const format of ['gnu', 'darwin']) {
    it(`keep the 64-bit index of ${format}`, () => {
      const setup = `SYM64_THRESHOLD=1 ar rc --format=${format} old.a ${OBJECTS}; grep -qE 'SYM64|SYMDEF_64' old.a`;
      assertArchivesLikeLlvm(compiled('linux'), 'm old.a first.o', { setup });
    });
  }

  it('can be thin in the COFF format', () => {
    assertArchivesLikeLlvm(compiled('windows'), `rcT --format=coff new.a ${OBJECTS}`);
  });

  for (const machine of ['i386', 'i386:x86-64', 'arm64', 'arm64ec']) {
    it(`index an import library for ${machine}`, () => {
      const inputs = scratch({
        'd.def': 'LIBRARY demo.dll\nEXPORTS\nopen_it\n?f@@YAXXZ\nby_num @7 NONAME\ntable DATA\n',
      });
      shell(inputs, `llvm-dlltool-22 -m ${machine} -d d.def -l d.lib`);
      assertArchivesLikeLlvm(inputs, 'qcL new.lib d.lib');
      assertArchivesLikeLlvm(inputs, 'dN 4 d.lib demo.dll');
      assertArchivesLikeLlvm(inputs, 'qcL new.lib d.lib', { setup: 'for i in 1 2 3; do ar d d.lib demo.dll; done' });
    });
  }

  it('take damaged bitcode with a warning, but not for Apple or Windows', () => {
    const inputs = compiled('linux', '-flto');
    const setup = 'truncate -s 100 none.o';
    const { stderr } = assertArchivesLikeLlvm(inputs, 'rc new.a none.o first.o', { setup });
    assert.match(stderr, /warning: none\.o: truncated.*left out of the index/);
    for (const format of ['darwin', 'coff'])
      assertArchivesLikeLlvm(inputs, `rc --format=${format} new.a none.o`, { setup, status: 1 });
  });
});
