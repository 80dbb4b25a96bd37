import assert from 'node:assert/strict';
import fs from 'node:fs';
import { parseOptions } from '../../../server/src/engine/arguments/options';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { SourceBuilder } from '../../../server/src/engine/bytes/source-builder';
import { objcopyJob } from '../../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../../server/src/engine/rewrite/arguments/tables';
import { elfRewriter } from '../../../server/src/engine/rewrite/elf/rewriter';
import { planRewrite } from '../../../server/src/engine/rewrite/rewrite';
import { verifyRewrite } from '../../../server/src/engine/rewrite/verify/verify';
import { disk } from '../../../server/src/host/disk';
import { DryRun } from '../../../server/src/workspace/rewrite/dry-run';
import { ROOT, run, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const MARKER = 'bytes that the program reads';
const SOURCES = {
  'app.c': `const char text[] = "${MARKER}"; int counter = 1, zeros[9]; int main(void) { return counter + zeros[1]; }`,
  'other.c': 'int other = 2;',
  'scripts.s': '.section .debug_gdb_scripts,"a"\n.byte 1\n.section .kept,"a"\n.byte 2',
};
const BUILD = `
  cc() { clang-22 -c -g -fno-addrsig --target=$1 "\${@:2}"; }
  cc x86_64-linux app.c -o elf.o; cc x86_64-linux other.c; cc x86_64-linux scripts.s
  cc i386-linux app.c -o i386.o; cc powerpc-linux app.c -o powerpc.o
  cc x86_64-pc-windows-msvc app.c -o coff.obj; cc wasm32 app.c -o wasm.o
  for arch in arm64 x86_64; do cc $arch-apple-macos13 app.c -o $arch.o; done
  ld.lld-22 -e main elf.o -o elf; llvm-objcopy-22 --strip-sections elf headless
  lld-link-22 /nodefaultlib /entry:main /subsystem:console coff.obj /out:pe.exe
  ld64.lld-22 -arch arm64 -platform_version macos 13 13 arm64.o -o macho
  wasm-ld-22 --no-entry --export-all wasm.o -o module.wasm
  llvm-lipo-22 -create arm64.o x86_64.o -output universal
  for name in elf i386 powerpc arm64; do llvm-ar-22 rc $name.a $name.o; done
  llvm-ar-22 q elf.a other.o; llvm-ar-22 rc short.a elf.o; llvm-ar-22 rcT thin.a elf.o; llvm-ar-22 rc coff.lib coff.obj
  llvm-lipo-22 -create arm64.a -output universal.a`;

/** For each input, how messages name the file, and the section that holds the marker. */
const INPUTS = {
  elf: ['elf', '.rodata'],
  'elf.o': ['elf.o', '.rodata'],
  'elf.a': ['elf.a(elf.o)', '.rodata'],
  'i386.a': ['i386.a(i386.o)', '.rodata'],
  'powerpc.a': ['powerpc.a(powerpc.o)', '.rodata'],
  'pe.exe': ['pe.exe', '.rdata'],
  'coff.lib': ['coff.lib(coff.obj)', '.rdata'],
  macho: ['macho', '__TEXT,__const'],
  universal: ['universal(x86_64)', '__TEXT,__const'],
  'universal.a': ['universal.a(arm64)(arm64.o)', '__TEXT,__const'],
  'module.wasm': ['module.wasm', 'DATA'],
};

describe('the check of a rewritten file', () => {
  needs(...LLVM);
  let folder;
  before(() => shell((folder = scratch(SOURCES)), BUILD));

  const read = (name) => fs.readFileSync(`${folder}/${name}`);
  const editOf = (line) => objcopyJob(parseOptions(OBJCOPY_OPTIONS, `${line} input`.split(' ')), disk).edit;
  const fault = (file, damage) => ({
    message: `${file}: internal fault: ${damage}, so nothing was written. Please report this`,
  });
  /** What a rewriter would give that did this in place of what was asked. */
  const byLlvm = (input, options) => (shell(folder, `llvm-objcopy-22 ${options} ${input} out`), read('out'));
  const verify = (input, options, output) =>
    verifyRewrite(new MemorySource(input, read(input)), new MemorySource('out', output), {
      edit: editOf(options),
      files: disk,
      extraAt: () => undefined,
    });
  const withFlippedBit = (bytes) => {
    const copy = Buffer.from(bytes);
    copy[bytes.indexOf(MARKER) + MARKER.length - 1] ^= 1;
    return copy;
  };

  for (const [input, [file, section]] of Object.entries(INPUTS)) {
    it(`notices a changed bit, a lost section and a cut in ${input}`, () => {
      const sound = byLlvm(input, '-g');
      verify(input, '-g', sound);
      const changed = fault(file, `section '${section}' would have other bytes`);
      assert.throws(() => verify(input, '-g', withFlippedBit(sound)), changed);

      const lacking = byLlvm(input, `-g -R ${section}`);
      assert.throws(() => verify(input, '-g', lacking), fault(file, `section '${section}' would be lost`));
      verify(input, `-g -R ${section}`, lacking);

      const cut = sound.subarray(0, sound.indexOf(MARKER) + 1);
      assert.throws(() => verify(input, '-g', cut), /internal fault: the output could not be read back: /);
    });
  }

  it('notices a section that moves, shrinks, gets another name or is no longer loaded', () => {
    fs.writeFileSync(`${folder}/one`, '\x01');
    for (const [options, damage] of [
      ['--change-section-address .data=0x40', "section '.data' would move from 0x0 to 0x40"],
      ['--update-section .data=one', "section '.data' would have size 1 in place of 4"],
      ['--rename-section .data=.date', "section '.data' would be lost"],
      ['--set-section-flags .data=contents', "section '.data' would no longer be loaded"],
    ]) {
      for (const input of ['elf.o', 'elf.a']) {
        const output = byLlvm(input, options);
        assert.throws(() => verify(input, '-g', output), fault(INPUTS[input][0], damage));
        verify(input, options, output);
      }
    }
  });

  it('goes by the segments where there are no section headers', () => {
    const damaged = withFlippedBit(read('headless'));
    assert.throws(() => verify('headless', '-g', damaged), /the segment at 0x200000 would have other bytes/);
    assert.throws(() => verify('elf', '--strip-sections', damaged), /the segment at 0x200000 would have other bytes/);
    assert.throws(() => verify('elf', '-g', byLlvm('elf', "'--change-section-lma=*+16'")), /0x200000 would move/);
  });

  it('notices a lost member, a lost slice, and damage to the file of a thin archive', () => {
    assert.throws(() => verify('elf.a', '-g', read('short.a')), fault('elf.a', "member 'other.o' would be lost"));
    assert.throws(() => verify('universal', '-g', read('universal.a')), /the slice for x86_64 would be lost/);
    const thin = disk.open(`${folder}/thin.a`);
    const extraAt = () => new MemorySource('elf.o', withFlippedBit(read('elf.o')));
    assert.throws(() => verifyRewrite(thin, thin, { edit: {}, files: disk, extraAt }), /thin\.a\(elf\.o\).*'\.rodata'/);
  });

  it('lets a loaded debug section go with -g, but not with -S', () => {
    const output = byLlvm('scripts.o', '-g');
    verify('scripts.o', '-g', output);
    assert.throws(() => verify('scripts.o', '-S', output), /section '\.debug_gdb_scripts' would be lost/);
  });

  it('does not read what the plan takes unchanged from the input, and does read what it takes from elsewhere', () => {
    const bytes = read('elf');
    const at = bytes.indexOf(MARKER);
    const input = new MemorySource('elf', bytes);
    const { load } = input;
    let readsOfMarker = 0;
    input.load = (offset, length) => {
      if (offset <= at && at < offset + length) readsOfMarker++;
      return load.call(input, offset, length);
    };
    planRewrite(input, { stripAll: true }, disk, 'out');
    assert.equal(readsOfMarker, 0);

    const shifted = new SourceBuilder()
      .range(input)
      .place(at, input, at + 1, 4)
      .toSource('out');
    assert.throws(() => verifyRewrite(input, shifted, { edit: {} }), /'\.rodata' would have other bytes/);
  });

  it("stops the editor's actions", () => {
    const { rewrite } = elfRewriter;
    elfRewriter.rewrite = (source, edit, context) => rewrite(source, { ...edit, ...editOf('-R .data') }, context);
    const dryRun = new DryRun(folder);
    try {
      assert.throws(() => dryRun.run(['--strip-all', 'elf']), fault('elf', "section '.data' would be lost"));
    } finally {
      elfRewriter.rewrite = rewrite;
    }
    assert.equal(dryRun.outputs.size, 0);
  });

  it('keeps the command from writing any file', () => {
    const cwd = scratch({ 'pe.exe': read('pe.exe') });
    const broken = ['-r', require.resolve('tsx/cjs'), `${ROOT}/test/support/broken-rewriter.ts`];
    const args = ['objcopy', '--strip-all', '--dump-section=.text=code', 'pe.exe'];
    const { status, stderr } = run(process.execPath, [...broken, ...args], { cwd });
    assert.equal(stderr, `binlens objcopy: error: ${fault('pe.exe', "section '.rdata' would be lost").message}\n`);
    assert.equal(status, 1);
    assert.deepEqual(fs.readdirSync(cwd), ['pe.exe']);
    assert.deepEqual(fs.readFileSync(`${cwd}/pe.exe`), read('pe.exe'));
  });
});
