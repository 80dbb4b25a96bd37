import assert from 'node:assert/strict';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { MachOFile } from '../../../server/src/engine/formats/macho/file';
import { objectFormatOf } from '../../../server/src/engine/formats/registry';
import { listSlices, pickSlice } from '../../../server/src/engine/formats/slices';
import { listSymbols } from '../../../server/src/engine/symbols/symbol-listing';
import { assertSameAsLlvm, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { openSample, sampleBytes, samples, scrape } from '../../support/object-samples';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const open = (name) => new MachOFile(openSample(name));
const rowsOf = (table, describe) => Array.from(table.offsets, (offset, row) => describe(offset, row));

/** No assembler here targets PowerPC's Darwin. */
const BIG_ENDIAN = `--- !mach-o
IsLittleEndian: false
FileHeader: {magic: 0xFEEDFACE, cputype: 18, cpusubtype: 0, filetype: 1, ncmds: 2, sizeofcmds: 148, flags: 0}
LoadCommands:
  - {cmd: LC_SEGMENT, cmdsize: 124, segname: '', vmaddr: 0, vmsize: 8, fileoff: 176, filesize: 8, maxprot: 7, initprot: 7,
     nsects: 1, flags: 0, Sections: [{sectname: __text, segname: __TEXT, addr: 0, size: 8, offset: 176, align: 2,
     reloff: 184, nreloc: 1, flags: 0x80000400, reserved1: 0, reserved2: 0, content: '4800000160000000', relocations: [
     {address: 0, symbolnum: 1, pcrel: true, length: 2, extern: true, type: 3, scattered: false, value: 0}]}]}
  - {cmd: LC_SYMTAB, cmdsize: 24, symoff: 192, nsyms: 2, stroff: 216, strsize: 8}
LinkEditData:
  NameList: [{n_strx: 1, n_type: 15, n_sect: 1, n_desc: 0x80, n_value: 4}, {n_strx: 4, n_type: 1, n_sect: 0, n_desc: 1, n_value: 0}]
  StringTable: ['', _f, _g, '']
`;

/** No linker here exports single symbols again. */
const REEXPORT = `--- !mach-o
FileHeader: {magic: 0xFEEDFACF, cputype: 0x1000007, cpusubtype: 3, filetype: 8, ncmds: 1, sizeofcmds: 48, flags: 0, reserved: 0}
LoadCommands:
  - {cmd: LC_DYLD_INFO_ONLY, cmdsize: 48, rebase_off: 0, rebase_size: 0, bind_off: 0, bind_size: 0, weak_bind_off: 0,
     weak_bind_size: 0, lazy_bind_off: 0, lazy_bind_size: 0, export_off: 80, export_size: 13}
LinkEditData:
  ExportTrie: {TerminalSize: 0, Children: [{TerminalSize: 3, NodeOffset: 8, Name: _far, Flags: 8, Other: 0, ImportName: ''}]}
`;

describe('Mach-O', () => {
  needs(...LLVM);
  before(samples);

  before(() => {
    writeFiles(samples(), { 'ppc.yaml': BIG_ENDIAN });
    shell(samples(), 'yaml2obj-22 ppc.yaml -o ppc.o');
  });

  it('lists each image of a kernel collection', () => {
    const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
    const header = (type, count, size) => words(0xfeedfacf, 0x1000007, 3, type, count, size, 0, 0);
    const entry = (offset, name) => [words(0x80000035, 40, 0, 0, offset, 0, 32, 0), Buffer.from(name.padEnd(8, '\0'))];
    // An image of 80 bytes with one absolute symbol, whose tables are located from the start of the collection.
    const image = (offset, name) => [
      ...[header(11, 1, 24), words(2, 24, offset + 56, 1, offset + 72, 8)],
      ...[words(1, 3, offset, 0), Buffer.from(`\0${name}`.padEnd(8, '\0'))],
    ];
    const parts = [
      header(12, 2, 80),
      entry(112, 'kernel'),
      entry(192, 'driver'),
      image(112, '_boot'),
      image(192, '_probe'),
    ];
    writeFiles(samples(), { collection: Buffer.concat(parts.flat()) });
    assert.match(
      assertSameAsLlvm('nm', ['collection'], { cwd: samples() }),
      /kernel: \n.*A _boot\n\n.*driver: \n.*A _probe\n/,
    );
  });

  it('lists a symbol that is exported again under its own name as an alias and as undefined', () => {
    writeFiles(samples(), { 'again.yaml': REEXPORT });
    shell(samples(), 'yaml2obj-22 again.yaml -o again.dylib');
    assert.match(assertSameAsLlvm('nm', ['--dyldinfo-only', 'again.dylib'], { cwd: samples() }), / U _far\n/);
  });

  for (const name of ['macos.o', 'intel.o', 'darwin.o', 'ppc.o']) {
    it(`reads the sections and relocations of ${name}`, () => {
      const file = open(name);
      assert.deepEqual([[file.formatName]], scrape(`llvm-readobj-22 ${name}`, /^Format: (.*)/gm));
      const sections = scrape(
        `llvm-readobj-22 -S ${name}`,
        /Name: (\S+).*\n +Segment: (\S+).*\n +Address: (\w+)\n +Size: (\w+)/g,
      );
      assert.deepEqual(
        file.sections().map((section) => [section.name, section.segment, section.address, section.size]),
        sections.map(([section, segment, address, size]) => [section, segment, BigInt(address), BigInt(size)]),
      );
      const relocations = scrape(`llvm-readobj-22 -r ${name}`, /^ +(0x\w+) \d \d \S+ (\w+) \d (\S+)$/gm);
      assert.ok(relocations.length > 0);
      assert.deepEqual(
        file
          .relocations()
          .flatMap((table) => rowsOf(table, (offset, row) => [offset, table.typeName(row), table.targetName(row)])),
        relocations.map(([offset, type, target]) => [
          BigInt(offset),
          type,
          target.replace(/^0x.*/, (hex) => hex.toLowerCase()),
        ]),
      );
    });
  }

  it('lists a big-endian file', () => {
    assertSameAsLlvm('nm', ['-m', 'ppc.o'], { cwd: samples() });
    assertSameAsLlvm('size', ['-m', '-l', 'ppc.o'], { cwd: samples() });
  });

  for (const [name, library] of [
    ['classic', '/L/Kit.framework/Versions/A/Kit'],
    ['chained', '/usr/lib/libprovider.A.dylib'],
  ]) {
    it(`answers for the ${name} program`, () => {
      const file = open(name);
      const [[uuid]] = scrape(`llvm-dwarfdump-22 --uuid ${name}`, /UUID: (\S+)/g);
      assert.equal(file.buildId().toString('hex'), uuid.replaceAll('-', '').toLowerCase());
      assert.equal(file.entry(), BigInt(`0x${scrape(`llvm-nm-22 ${name}`, /^(\w+) T _start$/gm)}`));
      assert.equal(file.kind, 'executable');
      assert.deepEqual(file.neededLibraries(), [library]);
      assert.deepEqual(
        file
          .imports()
          .filter((entry) => entry.library === library)
          .map((entry) => `${entry.name} ${entry.detail}`)
          .sort(),
        ['_elsewhere undefined', '_imported undefined', '_optional weak'],
      );
      const exported = scrape(`llvm-objdump-22 --macho --exports-trie ${name}`, /^(0x\w+) +(\S+)( \[weak_def\])?/gm);
      assert.deepEqual(
        file.exports(),
        exported.map(([address, symbol, weak]) => ({ name: symbol, address: BigInt(address), detail: weak && 'weak' })),
      );
    });
  }

  const fixups = [
    ['classic', 'rebase', '--rebase', /^__\S+ +\S+ +(0x\w+) +pointer()$/gm],
    ...['bind', 'lazy bind', 'weak bind'].map((table) => [
      'classic',
      table,
      `--${table.replace(' ', '-')}`,
      /^__\S+ +\S+ +(0x\w+) .* (\w+)(?: \(weak_import\))?$/gm,
    ]),
    ['chained', 'chained fixups', '--dyld-info', /^__\S+ +\S+ +(0x\w+) \w+ +(?:rebase.*|bind +\S+ +\S+ +(\w+).*)$/gm],
  ];
  for (const [name, tableName, flag, pattern] of fixups) {
    it(`reads the ${tableName} table`, () => {
      const table = open(name)
        .relocations()
        .find((candidate) => candidate.name === tableName);
      const expected = scrape(`llvm-objdump-22 --macho ${flag} ${name}`, pattern);
      assert.deepEqual(
        rowsOf(table, (offset, row) => [offset, table.targetName(row)]),
        expected.map(([address, symbol]) => [BigInt(address), symbol ?? '']),
      );
    });
  }

  it("gives a dSYM's debug info, and no bytes for the program's sections", () => {
    shell(
      samples(),
      'dsymutil-22 --flat chained -o chained.dwarf; llvm-objcopy-22 --dump-section __DWARF,__debug_str=strings macos.o unused.o',
    );
    const contents = (file, wanted) => file.contents(file.sections().find(({ name }) => name === wanted));
    const file = open('chained.dwarf');
    assert.deepEqual([file.kind, file.buildId()], ['debug', open('chained').buildId()]);
    assert.equal(contents(file, '__text').size, 0);
    assert.ok(contents(file, '__debug_str').head(1000).includes('replaceable'));
    assert.deepEqual(contents(open('macos.o'), '__debug_str').head(10_000), sampleBytes('strings'));
  });

  it('lists and picks the slices of a universal binary', () => {
    shell(samples(), 'llvm-lipo-22 -create -fat64 classic chained -output universal64');
    for (const name of ['universal', 'universal64']) {
      const source = openSample(name);
      assert.deepEqual(
        listSlices(source).map(({ arch }) => arch),
        ['x86_64', 'arm64'],
      );
      assert.deepEqual(pickSlice(source, 'arm64').head(Infinity), sampleBytes('chained'));
      assert.throws(() => pickSlice(source), /must be chosen: the file holds x86_64, arm64/);
      assert.throws(() => pickSlice(source, 'i386'), /no slice for i386/);
    }
    assert.deepEqual(pickSlice(openSample('single')).head(Infinity), sampleBytes('darwin.o'));
  });

  it('does not take a Java class for a universal binary', () => {
    assert.equal(objectFormatOf(new MemorySource('A.class', Buffer.from('cafebabe00000041', 'hex'))), undefined);
  });

  for (const name of ['darwin.o', 'ppc.o', 'macos.o', 'classic', 'chained', 'single']) {
    it(`survives damage to ${name}`, () => {
      const read = (source) => {
        const file = new MachOFile(pickSlice(source));
        askEverything(file);
        listSymbols(file, { dyldInfo: 'add' });
      };
      // Most of a linked file is padding, so it takes more rounds to hit the tables.
      assertSurvivesDamage(sampleBytes(name), read, 2000);
    });
  }
});
