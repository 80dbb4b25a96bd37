import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, llvm, shell } from '../../support/commands';
import { sampleBytes, samples } from '../../support/object-samples';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const OBJECTS = 'linux.o macos.o windows.o wasm.o arm.o linux.bc macos.bc i686.bc gnu.o darwin.o';
const LINKED = 'library.so firmware.elf windows.exe module.wasm chained classic provider.dylib';
const ARCHIVES = 'linux.a macos.a windows.a wasm.a arm.a mixed.a thin.a demo.lib';
const UNIVERSAL = 'universal universal.a single';
const EVERYTHING = `${OBJECTS} ${LINKED} ${ARCHIVES} ${UNIVERSAL}`;

const check = (line, options = {}) =>
  assertSameAsLlvm('nm', line.split(' ').filter(Boolean), { cwd: samples(), ...options });

describe('nm', () => {
  needs(...LLVM);
  before(samples);

  const onEveryFormat = [
    ...[
      '',
      '-B',
      '-P',
      '--portability',
      '-m',
      '-j',
      '-f sysv',
      '-f posix',
      '--format=darwin -a',
      '--format just-symbols',
    ],
    ...['-a', '--debug-syms -p', '--special-syms', '-U', '--defined-only -g', '--extern-only', '-W', '--no-weak -S'],
    ...['-u', '--undefined-only -m', '-u -P', '-u -f sysv'],
    ...[
      '-n',
      '-v -r',
      '--numeric-sort -a',
      '--no-sort -r',
      '--reverse-sort -a',
      '--size-sort',
      '--size-sort --print-size',
    ],
    ...['-C', '--demangle -f sysv', '-C --no-demangle', '-t d -S', '--radix=o -P', '-tx'],
    ...['-A', '-o -P', '--print-file-name -f sysv', '-M', '--print-armap -A', '-x', '-x -a -P', '-gnSC'],
    ...['--export-symbols', '--export-symbols -r -W', '-X 32', '-X64', '-X 32_64', '-X any'],
    ...['--without-aliases', '--no-rsrc --add-inlinedinfo', '--arch=all', '--arch all -A', '--arch=all -f sysv'],
  ];
  for (const flags of onEveryFormat)
    it(`${flags || 'without options'}, on every format`, () => check(`${flags} ${EVERYTHING}`));

  const cases = [
    ...['linux.o', 'macos.o -m', 'windows.a', 'universal', 'single', '--no-llvm-bc mixed.a'],
    ...['-D library.so libprovider.so bare.so', '--dynamic -C -n -f sysv library.so', '-D -U -p libprovider.so'],
    ...[
      '--arch=arm64 universal universal.a macos.o',
      '--arch=arm64,x86_64 universal',
      '-arch x86_64 -arch arm64 -A universal.a',
    ],
    ...[
      '-s __TEXT __text macos.o chained linux.o',
      '-s __DATA __data -m darwin.o classic',
      '-a -s __TEXT __text classic',
    ],
    ...['--dyldinfo-only classic stripped chained Kit', '--dyldinfo-only -m -p classic', '--dyldinfo-only -x stripped'],
    ...['--add-dyldinfo classic stripped', '--add-dyldinfo -m -n stripped', '--no-dyldinfo stripped'],
  ];
  for (const line of cases) it(line, () => check(line));

  it('takes the spellings of older versions', () => {
    assert.equal(binlens('nm', ['--just-symbol-name', 'linux.o'], { cwd: samples() }).stdout, check('-j linux.o'));
    assert.match(binlens('nm', ['--help-list']).stdout, /--numeric-sort/);
  });

  it('reads standard input, a response file, and a.out by default', () => {
    check('-A -', { input: sampleBytes('arm.o') });
    writeFiles(samples(), { 'nm.rsp': '-n\r\n"linux.o"\n', 'a.out': sampleBytes('firmware.elf') });
    check('@nm.rsp');
    check('');
  });

  it('adds the dyld info by itself where the file says that its table lacks symbols', () => {
    const bytes = sampleBytes('stripped');
    bytes.writeUInt32LE(bytes.readUInt32LE(24) | 0x4000000, 24);
    writeFiles(samples(), { incomplete: bytes });
    assert.match(check('incomplete'), /redacted function/);
    assert.doesNotMatch(check('--no-dyldinfo incomplete'), /redacted function/);
  });

  it('orders equal symbols as LLVM does', () => {
    const symbols = Array.from(
      { length: 700 },
      (_, i) => `{Name: 'n${(i * i) % 13} [${i}]', Section: ${i % 3 ? '.text' : '.data'}}`,
    );
    const yaml = `--- !ELF
FileHeader: {Class: ELFCLASS64, Data: ELFDATA2LSB, Type: ET_REL}
Sections:
  - {Name: .text, Type: SHT_PROGBITS, Flags: [SHF_ALLOC, SHF_EXECINSTR]}
  - {Name: .data, Type: SHT_PROGBITS, Flags: [SHF_ALLOC, SHF_WRITE]}
Symbols: [${symbols.join(', ')}]`;
    writeFiles(samples(), { 'ties.yaml': yaml });
    shell(samples(), 'yaml2obj-22 ties.yaml -o ties.o');
    for (const flags of ['', '-r', '-n', '--size-sort -r']) check(`${flags} ties.o`);
  });

  it('says when a file has no symbols, unless --quiet', () => {
    for (const args of [['bare.so'], ['--quiet', 'bare.so'], ['-D', 'linux.o']]) {
      assert.deepEqual(binlens('nm', args, { cwd: samples() }), llvm('nm', args, { cwd: samples() }));
    }
  });

  it('warns once that Mach-O has no sizes', () => {
    assert.equal(binlens('nm', ['-S', 'macos.a'], { cwd: samples() }).stderr.match(/always zero/g).length, 1);
  });

  it('prints the true address where LLVM prints 0, when sorting by size', () => {
    const actual = binlens('nm', ['--size-sort', '-P', 'library.so'], { cwd: samples() });
    assert.equal(actual.stdout, check('--size-sort -S -P library.so'));
  });
});
