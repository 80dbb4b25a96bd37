import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm, shell } from '../../support/commands';
import { assertWritesAsLlvm, inProcess, succeed } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

/** Returns a folder with the file `in`, which yaml2obj makes of `body`. */
function elf(body, { bits = 64, type = 'ET_EXEC' } = {}) {
  const machine = bits === 64 ? 'EM_X86_64' : 'EM_386';
  const header = `FileHeader: { Class: ELFCLASS${bits}, Data: ELFDATA2LSB, Type: ${type}, Machine: ${machine} }`;
  const cwd = scratch({ 'in.yaml': `--- !ELF\n${header}${body}\n`, data: 'data' });
  shell(cwd, 'yaml2obj-22 in.yaml -o in');
  return cwd;
}

const TEXT = "{ Name: .text, Type: SHT_PROGBITS, Flags: [SHF_ALLOC], Address: 0x1000, Content: 'c3c3' }";
const sectionsOf = (cwd, file) => shell(cwd, `llvm-readobj-22 -S ${file} 2>&1`).match(/(?<= Name: )\S+|warning/g);

describe('objcopy on unusual ELF files', () => {
  needs(...LLVM);

  it("writes the sections' names where a segment holds them, as in Go programs", () => {
    const cwd = elf(`
Sections: [${TEXT}, { Name: .shstrtab, Type: SHT_STRTAB }, { Name: .debug_info, Type: SHT_PROGBITS, Size: 4 }]
ProgramHeaders: [{ Type: PT_LOAD, VAddr: 0x1000, FirstSec: .text, LastSec: .shstrtab }]`);
    succeed(cwd, 'objcopy -S in smaller', inProcess);
    assert.deepEqual(sectionsOf(cwd, 'smaller'), ['.text', '.shstrtab']);
    succeed(cwd, 'objcopy -S --add-section .with_a_rather_long_name=data in larger', inProcess);
    assert.deepEqual(sectionsOf(cwd, 'larger'), ['.text', '.shstrtab', '.with_a_rather_long_name']);
  });

  it('gives a debug file its notes, however far into their segment they were', () => {
    const cwd = elf(`
Sections:
  - { Name: .note.gnu.build-id, Type: SHT_NOTE, Flags: [SHF_ALLOC], Address: 0x3000, Offset: 0x2000, AddressAlign: 4,
      Notes: [{ Name: GNU, Type: NT_GNU_BUILD_ID, Desc: 'feedc0de' }] }
ProgramHeaders:
  - { Type: PT_LOAD, VAddr: 0x1000, Offset: 0, Align: 0x1000, FirstSec: .note.gnu.build-id, LastSec: .note.gnu.build-id }`);
    succeed(cwd, 'objcopy --only-keep-debug in out', inProcess);
    assert.match(shell(cwd, 'llvm-readelf-22 -n out'), /Build ID: feedc0de/);
  });

  it('gives a debug file its program headers, where they came last in the input', () => {
    const cwd = elf(`
Sections: [${TEXT}, { Name: .big, Type: SHT_PROGBITS, Flags: [SHF_ALLOC], Size: 4096 }]
ProgramHeaders: [{ Type: PT_LOAD, VAddr: 0x1000, FirstSec: .text, LastSec: .text }]`);
    const bytes = fs.readFileSync(`${cwd}/in`);
    // This is `e_phoff`.
    bytes.writeUInt32LE(bytes.length, 32);
    fs.writeFileSync(`${cwd}/in`, Buffer.concat([bytes, bytes.subarray(64, 64 + 56)]));
    succeed(cwd, 'objcopy --only-keep-debug in out', inProcess);
    assert.match(shell(cwd, 'llvm-readelf-22 -l out'), /LOAD +0x\w+ 0x0+1000 /);
  });

  it('refuses what has no room in a segment', () => {
    const cwd = elf(
      `
Sections: [${TEXT}, { Name: .bss, Type: SHT_NOBITS, Flags: [SHF_ALLOC], Address: 0x1002, Size: 0x10000 }]
ProgramHeaders: [{ Type: PT_LOAD, VAddr: 0xfac, Offset: 0, FirstSec: .text, LastSec: .bss }]`,
      { bits: 32 },
    );
    assert.throws(() => succeed(cwd, 'objcopy -O elf64-x86-64 in out', inProcess), /in: it cannot become ELF64/);
    assert.throws(
      () => succeed(cwd, 'objcopy --set-section-flags .bss=alloc,load in out', inProcess),
      /in: section '\.bss' cannot be given contents/,
    );
  });

  it('takes a load address from a segment that is not loaded only for a raw binary', () => {
    const cwd = elf(`
Sections: [${TEXT}, { Name: .data, Type: SHT_PROGBITS, Flags: [SHF_ALLOC], Address: 0x1010, Content: '01' }]
ProgramHeaders: [{ Type: PT_NOTE, VAddr: 0x1010, PAddr: 0x1040, FirstSec: .data, LastSec: .data }]`);
    for (const format of ['binary', 'ihex', 'srec']) assertWritesAsLlvm(cwd, `objcopy -O ${format} in out`, inProcess);
  });

  describe('with an object', () => {
    let cwd;
    before(() => {
      const names = ['.debug_str', "'a[b'", 'ab', 'x.dwo'];
      const others = names.map((name) => `{ Name: ${name}, Type: SHT_PROGBITS, Size: 64 }`);
      cwd = elf(`\nSections: [${TEXT}, ${others}]\nSymbols: [{ Name: f, Section: .text }]`, { type: 'ET_REL' });
    });

    for (const options of [
      '-R .symtab --add-symbol new=1',
      '--decompress-debug-sections --compress-sections .debug_str=zlib',
      '--compress-debug-sections --compress-sections .debug*=none',
    ]) {
      it(`${options} writes what LLVM writes`, () => {
        const headers = (runner) => {
          succeed(cwd, `objcopy ${options} in out`, runner);
          // Compressed sizes can differ, and with them the offsets.
          return shell(cwd, 'llvm-readobj-22 -Ss out').replace(/^ *(Offset|Size): .*/gm, '');
        };
        assert.equal(headers(inProcess), headers(llvm));
      });
    }

    it('takes a malformed wildcard literally, and warns of that and of a repeated file', () => {
      fs.copyFileSync(`${cwd}/in`, `${cwd}/copy`);
      const { status, stderr } = binlens('strip', ['-g', '-R', 'a[b', 'copy', 'copy', 'copy'], { cwd });
      assert.equal(status, 0);
      assert.deepEqual(stderr.split('\n'), [
        "binlens strip: warning: 'a[b' is not a wildcard: a '[' is not closed, so it is taken literally",
        "binlens strip: warning: 'copy' was already specified",
        '',
      ]);
      assert.deepEqual(sectionsOf(cwd, 'copy'), ['.text', 'ab', 'x.dwo', '.symtab', '.strtab', '.shstrtab']);
    });

    it("gives a .dwo file the input's date with -p, but not a dumped section", () => {
      fs.utimesSync(`${cwd}/in`, 1_000_000, 2_000_000);
      succeed(cwd, 'objcopy -p --split-dwo=split --dump-section=.text=dumped in out');
      assert.equal(fs.statSync(`${cwd}/split`).mtimeMs, 2_000_000_000);
      assert.ok(fs.statSync(`${cwd}/dumped`).mtimeMs > 2_000_000_000);
    });
  });
});
