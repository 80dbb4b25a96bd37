import assert from 'node:assert/strict';
import { InputError } from '../../../server/src/engine/bytes/error';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { GRP_COMDAT, SHT } from '../../../server/src/engine/formats/elf/constants';
import { ElfFile } from '../../../server/src/engine/formats/elf/file';
import { assertSameAsLlvm, binlens, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { openSample, SAMPLE_SOURCES, sampleBytes, samples, scrape } from '../../support/object-samples';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const SOURCE = `'${SAMPLE_SOURCES}/symbols.cpp'`;
const open = (name) => new ElfFile(openSample(name));
const readobj = (name, flags) =>
  JSON.parse(shell(samples(), `llvm-readobj-22 --elf-output-style=JSON ${flags} ${name}`))[0];
const bytesOf = (source) => source.read(0, source.size);

function groupsOf(file) {
  return file.sectionHeaders().flatMap((header, section) => {
    if (header.type !== SHT.GROUP) return [];
    const cursor = file.cursorOver(header, 'section group');
    const comdat = (cursor.u32() & GRP_COMDAT) !== 0;
    const members = Array.from({ length: Math.floor(cursor.remaining / 4) }, () => cursor.u32());
    return { section, signature: file.symbols().name(header.info), comdat, members };
  });
}

function relocationsOf(file) {
  return file.relocations().flatMap((table) =>
    Array.from(table.offsets, (offset, row) => {
      const addend = BigInt.asUintN(8 * file.encoding.wordSize, table.addends?.[row] ?? 0n);
      return `${offset} ${table.typeName(row)} ${table.targetName(row) || '-'} ${addend}`;
    }),
  );
}

function assertRelocations(name) {
  const pattern = /^ +(0x\w+) (\S+) (.*?)(?: (0x\w+))?$/gm;
  const expected = scrape(`llvm-readobj-22 -r ${name}`, pattern).map(
    ([offset, type, symbol, addend]) => `${BigInt(offset)} ${type} ${symbol.replace(/@.*/, '')} ${BigInt(addend ?? 0)}`,
  );
  assert.ok(expected.length > 3);
  assert.deepEqual(relocationsOf(open(name)), expected);
}

describe('ELF', () => {
  needs(...LLVM);
  before(samples);

  it('gives a version that is not ASCII as text', () => {
    writeFiles(samples(), { 'accent.c': 'int f(void) { return 0; }', 'accent.map': '"é" { f; };' });
    shell(samples(), 'clang-22 -shared -fuse-ld=lld -Wl,--version-script=accent.map accent.c -o accent.so');
    assert.match(open('accent.so').exports()[0].detail, /^@@"?é"?$/);
  });

  const triples = `i686-linux x86_64-linux x86_64-linux-gnux32 armv7-linux armeb-none-eabi aarch64-linux aarch64_be-linux
    riscv32 riscv64-linux powerpc-linux powerpc64-linux powerpc64le-linux mips-linux mips64-linux mips64el-linux
    s390x-linux sparcv9-linux loongarch64-linux avr msp430 hexagon`;
  for (const triple of triples.split(/\s+/)) {
    it(`reads an object for ${triple}`, () => {
      const name = `${triple}.o`;
      crossCompile(samples(), triple, `-w ${SOURCE} -o ${name}`);
      const file = open(name);
      const { FileSummary, Sections } = readobj(name, '-S');
      assert.deepEqual([file.formatName, file.architecture], [FileSummary.Format, FileSummary.Arch]);
      assert.deepEqual(
        file
          .sections()
          .map((section) => [section.name, `SHT_${section.type}`, section.fileOffset, Number(section.size)]),
        Sections.map(({ Section }) => [Section.Name.Name, Section.Type.Name, Section.Offset, Section.Size]),
      );
      assertRelocations(name);
      assertSameAsLlvm('nm', ['--special-syms', '-f', 'sysv', name], { cwd: samples() });
    });
  }

  it('reads CREL', () => {
    for (const triple of ['x86_64-linux', 'powerpc-linux']) {
      crossCompile(samples(), triple, `-g -Wa,--crel,--allow-experimental-crel ${SOURCE} -o crel.o`);
      assert.ok(
        open('crel.o')
          .sections()
          .some(({ type }) => type === 'CREL'),
      );
      assertRelocations('crel.o');
    }
  });

  for (const triple of ['aarch64-linux', 'armv7-linux']) {
    it(`reads RELR and Android's packing for ${triple}, with or without section headers`, () => {
      const pointers = Array.from({ length: 200 }, (_, i) => (i % 7 === 3 ? '0' : `data + ${i}`));
      writeFiles(samples(), { 'pointers.c': `static char data[200]; char *many[] = {${pointers}};` });
      crossCompile(samples(), triple, `-fPIC pointers.c ${SOURCE}`);
      for (const [packing, type] of [
        ['relr', /^RELR$/],
        ['android', /^ANDROID_RELA?$/],
      ]) {
        shell(samples(), `ld.lld-22 -shared pointers.o symbols.o --pack-dyn-relocs=${packing} -o ${packing}.so`);
        shell(samples(), `llvm-objcopy-22 --strip-sections ${packing}.so headless.so`);
        assert.ok(
          open(`${packing}.so`)
            .sections()
            .some((section) => type.test(section.type)),
        );
        assertRelocations(`${packing}.so`);
        assert.deepEqual(relocationsOf(open('headless.so')), relocationsOf(open(`${packing}.so`)));
        assertSurvivesDamage(sampleBytes(`${packing}.so`), (source) => askEverything(new ElfFile(source)));
      }
    });
  }

  it('answers for a linked file', () => {
    const library = open('library.so');
    assert.equal(library.buildId().toString('hex'), '0123456789abcdef');
    assert.deepEqual(library.neededLibraries(), ['libprovider.so']);
    assert.deepEqual(
      library.imports().sort((a, b) => a.name.localeCompare(b.name)),
      [
        { name: 'elsewhere', library: 'libprovider.so', detail: 'NEW' },
        { name: 'imported', library: 'libprovider.so', detail: 'NEW' },
        { name: 'optional', library: 'libprovider.so', detail: 'OLD, weak' },
      ],
    );
    const [[address]] = scrape('llvm-nm-22 library.so', /^(\w+) T start$/gm);
    const start = library.exports().find(({ name }) => name === 'start');
    assert.deepEqual(start, { name: 'start', address: BigInt(`0x${address}`), detail: '@@V1' });

    const firmware = open('firmware.elf');
    const { ElfHeader, ProgramHeaders } = readobj('firmware.elf', '-h -l');
    assert.equal(firmware.entry(), BigInt(ElfHeader.Entry));
    assert.deepEqual(
      firmware
        .segments()
        .map((segment) => [`PT_${segment.name}`, Number(segment.loadAddress), Number(segment.memorySize)]),
      ProgramHeaders.map(({ ProgramHeader }) => [
        ProgramHeader.Type.Name,
        ProgramHeader.PhysicalAddress,
        ProgramHeader.MemSize,
      ]),
    );
  });

  it('tells the kinds of file apart', () => {
    shell(
      samples(),
      'ld.lld-22 -pie linux.o linux-provider.o -e start -o pie; llvm-objcopy-22 --only-keep-debug pie pie.debug',
    );
    const kinds = ['linux.o', 'library.so', 'firmware.elf', 'pie', 'pie.debug'].map((name) => open(name).kind);
    assert.deepEqual(kinds, ['relocatable', 'library', 'executable', 'executable', 'debug']);
  });

  for (const style of ['sysv', 'gnu']) {
    it(`finds the dynamic tables without section headers, by the ${style} hash table`, () => {
      shell(
        samples(),
        `ld.lld-22 -shared linux.o libprovider.so --version-script library.map --build-id --hash-style=${style} -o whole.so
        llvm-objcopy-22 --strip-sections whole.so headless.so`,
      );
      const [whole, headless] = [open('whole.so'), open('headless.so')];
      assert.equal(headless.sections().length, 0);
      for (const question of ['buildId', 'neededLibraries', 'imports', 'exports'])
        assert.deepEqual(headless[question](), whole[question]());
      const expected = assertSameAsLlvm('nm', ['-D', 'whole.so'], { cwd: samples() });
      assert.equal(binlens('nm', ['-D', 'headless.so'], { cwd: samples() }).stdout, expected);
    });
  }

  it('reads section groups', () => {
    const file = open('linux.o');
    const { Group } = readobj('linux.o', '-g').Groups;
    const members = Group.GroupSections.map(({ Index }) => Index);
    assert.deepEqual(groupsOf(file), [{ section: Group.Index, signature: Group.Signature, comdat: true, members }]);
  });

  it('reads more than 65,280 sections', () => {
    const lines = Array.from({ length: 66000 }, (_, i) => `.section .s${i},"${i % 2 ? 'ax' : 'aw'}"\nf${i}: .byte 0\n`);
    writeFiles(samples(), { 'many.s': lines.join('') });
    shell(samples(), 'llvm-mc-22 -filetype=obj -triple=x86_64-linux many.s -o many.o');
    assert.match(assertSameAsLlvm('nm', ['-f', 'sysv', 'many.o'], { cwd: samples() }), /^f65999 .*\|\.s65999$/m);
  });

  describe('compressed sections', () => {
    const debugInfo = (file) =>
      bytesOf(file.contents(file.sections().find(({ name }) => /^\.z?debug_info$/.test(name))));
    const compressors = {
      zlib: 'llvm-objcopy-22 --compress-debug-sections=zlib',
      zstd: 'llvm-objcopy-22 --compress-debug-sections=zstd',
      zdebug: 'objcopy --compress-debug-sections=zlib-gnu',
    };
    needs('g++');

    for (const [kind, command] of Object.entries(compressors)) {
      it(`expands ${kind}, and refuses it damaged`, () => {
        shell(
          samples(),
          `${command} linux.o packed.o; llvm-objcopy-22 --dump-section .debug_info=plain linux.o unused.o`,
        );
        const file = open('packed.o');
        const section = file.sections().find(({ name }) => name.endsWith('debug_info'));
        assert.ok(section.compressed);
        assert.deepEqual(debugInfo(file), sampleBytes('plain'));
        const damaged = sampleBytes('packed.o').fill(0xff, section.fileOffset + 30, section.fileOffset + 60);
        assert.throws(() => debugInfo(new ElfFile(new MemorySource('damaged', damaged))), InputError);
        assertSurvivesDamage(sampleBytes('packed.o'), (source) => askEverything(new ElfFile(source)), 60);
      });
    }

    it('expands zstd in a 32-bit file, and in the several frames that a linker writes', () => {
      const lines = Array.from({ length: 300_000 }, (_, i) => `${i * i}\n`).join('');
      writeFiles(samples(), { lines, 'large.s': '.section .debug_info\n.incbin "lines"\n' });
      crossCompile(samples(), 'arm', 'large.s');
      shell(samples(), 'ld.lld-22 -shared large.o --compress-debug-sections=zstd -o large.so');
      assert.ok(debugInfo(open('large.so')).equals(Buffer.from(lines)));
    });
  });

  for (const name of ['gnu.o', 'arm.o', 'bare.so', 'firmware.elf']) {
    it(`survives damage to ${name}`, () => {
      assertSurvivesDamage(sampleBytes(name), (source) => {
        const file = new ElfFile(source);
        askEverything(file);
        return [file.kind, groupsOf(file)];
      });
    });
  }
});
