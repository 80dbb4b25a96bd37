import assert from 'node:assert/strict';
import fs from 'node:fs';
import { MemorySource } from '../../../server/src/engine/bytes';
import { ElfFile } from '../../../server/src/engine/formats/elf/file';
import { assertSameAsLlvm, binlens, CLI, llvm, shell } from '../../support/commands';
import { sampleBytes, samples } from '../../support/object-samples';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';

/** Asserts that LLVM fails too, and returns what binlens still printed. */
function assertFails(tool, line, message) {
  const args = line.split(' ');
  const { status, stdout, stderr } = binlens(tool, args, { cwd: samples() });
  assert.match(stderr, message);
  assert.equal(status, 1);
  assert.equal(llvm(tool, args, { cwd: samples() }).status, 1);
  return stdout;
}

describe('nm and size on bad input', () => {
  needs(...LLVM);
  before(samples);

  before(() => {
    writeFiles(samples(), {
      'cut.o': sampleBytes('linux.o').subarray(0, 500),
      'cut.a': sampleBytes('linux.a').subarray(0, -200),
      'cut-universal': sampleBytes('universal').subarray(0, -200),
      empty: '',
    });
    shell(
      samples(),
      'llvm-ar-22 rcS damaged.a linux.o cut.o arm.o; cp arm.o gone.o; llvm-ar-22 rcT gone.a gone.o linux.o; rm gone.o',
    );
  });

  for (const [tool, sign] of [
    ['nm', /T start/],
    ['size', /linux\.o/],
  ]) {
    it(`${tool} names each file that it cannot read, and goes on`, () => {
      const message =
        /missing\.o: No such file.*\n.*notes\.txt: .*not recognized.*\n.*empty: .*\n.*cut\.o: truncated.*section header/;
      assert.match(assertFails(tool, 'missing.o notes.txt empty cut.o linux.o', message), sign);
    });

    it(`${tool} lets a damaged or missing member fail alone`, () => {
      assert.match(assertFails(tool, 'damaged.a', /damaged\.a\(cut\.o\): truncated/), /linux\.o[^]*arm\.o/);
      assert.match(assertFails(tool, 'gone.a', /gone\.a\(gone\.o\): .*No such file/), sign);
      assert.match(assertFails(tool, 'cut.a', /cut\.a: truncated.*linux-provider\.o/), sign);
    });

    it(`${tool} lets a truncated slice fail alone`, () => {
      assert.match(
        assertFails(tool, '--arch=all cut-universal', /cut-universal: truncated.*slice for arm64/),
        /x86_64/,
      );
    });

    it(`${tool} says which architectures there are`, () => {
      assertFails(tool, '--arch=ppc universal', /universal: .*architecture ppc, only x86_64, arm64/);
      assertFails(tool, '--arch=x86_64 macos.o', /macos\.o: .*architecture x86_64, only arm64/);
      assertFails(tool, '--arch=z80 macos.o', /unknown architecture named 'z80'/);
    });

    it(`${tool} refuses unknown options and values`, () => {
      assertFails(tool, '--frobnicate linux.o', /unknown argument '--frobnicate'/);
      assertFails(tool, '--format=xml linux.o', /--format takes one of/);
      assertFails(tool, '--radix=7 linux.o', /--radix takes one of/);
    });
  }

  it('nm -D warns of damaged version tables, and lists the symbols without versions', () => {
    const cwd = scratch({ 'a.c': 'int puts(const char *); int greet(void) { return puts("hi"); }', map: 'V1 { *; };' });
    shell(
      cwd,
      `clang-22 -shared -fPIC -Wl,--version-script=map a.c -o full.so; printf x > short
      llvm-objcopy-22 -R .gnu.version_r full.so no-needs.so; llvm-objcopy-22 -R .gnu.version_d full.so no-definitions.so
      llvm-objcopy-22 --update-section .gnu.version=short full.so cut.so`,
    );
    const odd = fs.readFileSync(`${cwd}/full.so`);
    const full = new ElfFile(new MemorySource('full.so', odd));
    const { index } = full.sections().find(({ name }) => name === '.gnu.version');
    odd[full.header.shoff + 64 * index + 32]++; // The low byte of sh_size.
    writeFiles(cwd, { 'odd.so': odd });
    const args = ['-D', 'no-needs.so', 'no-definitions.so', 'cut.so', 'odd.so', 'full.so'];
    const { status, stdout, stderr } = binlens('nm', args, { cwd });
    assert.deepEqual([status, stdout], [0, llvm('nm', args, { cwd }).stdout]);
    assert.match(stdout, / T greet\n[^]* T greet@@V1\n/);
    assert.match(
      stderr,
      /^.*warning: no-needs\.so: .*\n.*warning: no-definitions\.so: .*\n.*warning: cut\.so: .*\n.*warning: odd\.so: .*\n$/,
    );
  });

  it('nm -M warns of a damaged ARM64EC index, and goes on', () => {
    const cwd = scratch({ 'd.def': 'LIBRARY d.dll\nEXPORTS\nopen_it\n' });
    shell(cwd, 'llvm-dlltool-22 -m arm64ec -d d.def -l d.lib');
    const bytes = fs.readFileSync(`${cwd}/d.lib`);
    // The member's header and the count come before the number of the first symbol's member.
    bytes.writeUInt16LE(99, bytes.indexOf('/<ECSYMBOLS>/') + 64);
    writeFiles(cwd, { 'd.lib': bytes });
    const { status, stdout, stderr } = binlens('nm', ['-M', 'd.lib'], { cwd });
    assert.deepEqual([status, stdout], [0, llvm('nm', ['-M', 'd.lib'], { cwd }).stdout]);
    assert.match(stderr, /warning: d\.lib: the index places symbol 0 in no member/);
  });

  it('nm -M takes an index of no bytes as empty', () => {
    const member = `${'/'.padEnd(16)}${'0'.padEnd(12)}0     0     ${'0'.padEnd(8)}${'0'.padEnd(10)}\`\n`;
    const cwd = scratch({ 'empty.a': `!<arch>\n${member}` });
    assert.deepEqual(binlens('nm', ['-M', 'empty.a'], { cwd }), llvm('nm', ['-M', 'empty.a'], { cwd }));
  });

  it('nm gives no type to a symbol whose section has a damaged name', () => {
    const cwd = scratch({
      'a.yaml': `--- !ELF
FileHeader: {Class: ELFCLASS32, Data: ELFDATA2LSB, Type: ET_REL, Machine: EM_386}
Sections: [{Name: .table, Type: SHT_PROGBITS, Flags: [SHF_ALLOC], ShName: 900}]
Symbols: [{Name: own, Section: .table}, {Name: spare, Section: .table, Binding: STB_WEAK}]`,
    });
    shell(cwd, 'yaml2obj-22 a.yaml -o a.o');
    assert.match(assertSameAsLlvm('nm', ['a.o'], { cwd }), /\? spare/);
  });

  it('names the formats that stay out, in an archive too', () => {
    const cwd = scratch({
      'a.c': 'int one = 1;',
      'old.tbd': '--- !tapi-tbd\ntbd-version: 4\n',
      'new.tbd': '{ "tapi_tbd_version": 5 }',
    });
    shell(
      cwd,
      `clang-22 --target=powerpc64-ibm-aix -c a.c -o aix.o; clang-22 --target=powerpc-ibm-aix -flto -c a.c -o aix.bc
      clang-22 --target=s390x-ibm-zos -c a.c -o zos.o; llvm-ar-22 rc big.a aix.o; llvm-ar-22 --format=gnu rcS gnu.a aix.o`,
    );
    const refusal = (tool, line) => {
      const { status, stderr } = binlens(tool, line.split(' '), { cwd });
      assert.equal(status, 1);
      return stderr;
    };
    assert.match(
      refusal('nm', 'aix.o zos.o big.a gnu.a old.tbd new.tbd'),
      /aix\.o: XCOFF.*\n.*zos\.o: GOFF.*\n.*big\.a: AIX big.*\n.*gnu\.a\(aix\.o\): XCOFF.*(\n.*\.tbd: .*text stubs.*){2}\n$/,
    );
    assert.match(refusal('ar', 'rc new.a zos.o'), /zos\.o: GOFF files .* not supported/);
    assert.match(refusal('ar', 'rc new.a aix.bc'), /aix\.bc: .*big archive/);
    assert.equal(fs.existsSync(`${cwd}/new.a`), false);
  });

  it('refuses what does not apply', () => {
    assertFails('nm', '-D macos.o', /macos\.o: .*no dynamic symbol table/);
    assertFails('nm', '--no-llvm-bc linux.bc', /linux\.bc: .*bitcode/);
    assertFails('nm', '--no-dyldinfo --add-dyldinfo classic', /cannot be used with/);
    assertFails('size', 'linux.bc', /linux\.bc: .*bitcode/);
  });

  it('ends quietly when the pipe closes', () => {
    const script = `{ '${process.execPath}' '${CLI}' nm $(yes linux.a | head -500) 2>errors || true; } | head -2; cat errors`;
    assert.equal(shell(samples(), script), '\nlinux.o:\n');
  });
});
