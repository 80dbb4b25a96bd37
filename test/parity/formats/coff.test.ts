import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Archive } from '../../../server/src/engine/formats/archive/archive';
import { objectFormatOf, openObject } from '../../../server/src/engine/formats/registry';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { disk } from '../../../server/src/host/disk';
import { examineMember } from '../../support/archives';
import { assertSameAsLlvm, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const MACHINES = { x86_64: 'i386:x86-64', i686: 'i386', aarch64: 'arm64', thumbv7: 'arm', arm64ec: 'arm64ec' };
const SOURCES = {
  'a.c': `int data = 1, common; static int zero; const int fixed = 2; int *pointer = &data;
    __declspec(dllimport) int open_it(void), by_num(void), later(void);
    __attribute__((weak, section(".a_long_section_name"))) int weak(void) { return zero++; }
    __declspec(dllexport) int exported(void) { return open_it() + by_num() + later() + weak(); }`,
  'helper.c': 'void *__stdcall __delayLoadHelper2(void *descriptor, void *slot) { return 0; }',
  'demo.def': 'LIBRARY demo.dll\nEXPORTS\nopen_it\nby_num @7 NONAME\ntable DATA\nlimit CONSTANT\n',
  'lazy.def': 'LIBRARY lazy.dll\nEXPORTS\nlater\n',
};

const open = (folder, name) => openObject(disk.open(`${folder}/${name}`));
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1).join(' '));

describe('COFF', () => {
  needs(...LLVM);

  for (const [architecture, machine] of Object.entries(MACHINES)) {
    describe(`for ${architecture}`, () => {
      let cwd;
      before(() => {
        cwd = scratch(SOURCES);
        crossCompile(cwd, `${architecture}-pc-windows-msvc`, '-g -gcodeview -fcommon a.c helper.c');
        shell(cwd, `for name in demo lazy; do llvm-dlltool-22 -m ${machine} -d $name.def -l $name.lib; done`);
      });

      it("reads an object's symbols and relocations", () => {
        assertSameAsLlvm('nm', ['-a', '-p', '-S', '--print-armap', 'a.o', 'demo.lib'], { cwd });
        const object = open(cwd, 'a.o');
        const dump = shell(cwd, 'llvm-readobj-22 -r a.o');
        const rows = object
          .relocations()
          .flatMap((table) =>
            [...table.offsets].map(
              (offset, row) => `${offset.toString(16).toUpperCase()} ${table.typeName(row)} ${table.targetName(row)}`,
            ),
          );
        assert.deepEqual(rows, found(dump, /0x(\w+) (IMAGE_REL_\w+) (\S+)/g));
        assert.deepEqual([object.formatName, object.architecture], found(dump, /(?:Format|Arch): (.*)/g));
      });

      it('shows the DLL, symbol, ordinal and kind of each member of an import library', () => {
        const archive = new Archive(disk.open(`${cwd}/demo.lib`), disk);
        const members = archive.members.map((member) => examineMember(archive, member));
        assert.deepEqual(
          members.map(({ role }) => role),
          [...Array(3).fill('object'), ...Array(4).fill('import')],
        );
        assert.deepEqual(
          members.flatMap(({ object }) => object.imports()),
          [
            { name: 'open_it', library: 'demo.dll', detail: 'code' },
            { name: '', library: 'demo.dll', ordinal: 7, detail: 'code' },
            { name: 'table', library: 'demo.dll', detail: 'data' },
            { name: 'limit', library: 'demo.dll', detail: 'const' },
          ],
        );
        assert.match(members[4].object.symbolName, /^[_#]?by_num$/);
        const { source } = members[3].object;
        assertSurvivesDamage(source.read(0, source.size), (damaged) => askEverything(openObject(damaged)), 100);
      });

      // Linking for ARM64EC needs Microsoft's runtime.
      if (architecture === 'arm64ec') return;

      it("reads an image's imports, exports, base relocations and PDB", () => {
        const exports = '/export:onward=other.target /export:data,@9,NONAME,DATA';
        shell(
          cwd,
          `lld-link-22 /dll /entry:exported /debug /delayload:lazy.dll ${exports} a.o helper.o demo.lib lazy.lib /out:a.dll`,
        );
        const image = open(cwd, 'a.dll');
        const dump = shell(
          cwd,
          'llvm-readobj-22 -h --coff-imports --coff-exports --coff-basereloc --coff-debug-directory a.dll',
        );
        const number = (name) => BigInt(found(dump, new RegExp(`${name}: (0x\\w+)`, 'g'))[0]);
        const base = number('ImageBase');

        assert.equal(image.kind, 'library');
        assert.equal(image.entry(), base + number('AddressOfEntryPoint'));
        assert.deepEqual(image.neededLibraries(), ['demo.dll', 'lazy.dll']);
        const slots = base + number('ImportAddressTableRVA');
        assert.deepEqual(image.imports(), [
          { name: '', ordinal: 7, library: 'demo.dll', slot: slots },
          { name: 'open_it', library: 'demo.dll', slot: slots + BigInt(image.encoding.wordSize) },
          { name: 'later', library: 'lazy.dll', detail: 'delay-loaded', slot: base + number('ImportAddressTable') },
        ]);
        const hex = (address) => `0x${(address - base).toString(16).toUpperCase()}`;
        assert.deepEqual(
          image
            .exports()
            .map(({ ordinal, name, address, forwardsTo }) => `${ordinal} ${name} ${forwardsTo ?? hex(address)}`),
          found(dump, /Ordinal: (\d+)\s+Name: (.*)\s+(?:RVA|ForwardedTo): (\S+)/g),
        );
        assert.deepEqual(
          [...image.relocations()[0].offsets].map(hex),
          found(dump, /Type: (?!ABSOLUTE).*\s+Address: (\w+)/g),
        );

        const [guid] = found(dump, /PDBGUID: \{\w+-\w+-\w+-(\w+)-(\w+)/g);
        assert.equal(image.buildId().toString('hex', 8), `${guid.replace(' ', '').toLowerCase()}01000000`);
        assert.equal(image.pdbReference().path, `${cwd}/a.pdb`);
        assertSameAsLlvm('size', ['-A', 'a.dll', 'a.o'], { cwd });
        assertSameAsLlvm('size', ['a.dll', 'a.o'], { cwd });
        for (const name of ['a.o', 'a.dll']) {
          assertSurvivesDamage(fs.readFileSync(`${cwd}/${name}`), (source) => askEverything(openObject(source)), 100);
        }
      });
    });
  }

  it('reads a bigobj, and more relocations than 16 bits can count', () => {
    const sections = Array.from({ length: 66000 }, (_, i) => `.section s${i},"dr"`).join('\n');
    const cwd = scratch({ 'big.s': `${sections}\n.globl last\nlast:\n.rept 70000\n.long elsewhere\n.endr\n` });
    crossCompile(cwd, 'windows', 'big.s');
    const object = open(cwd, 'big.o');
    assert.equal(object.header.bigObj, true);
    assertSameAsLlvm('nm', ['big.o'], { cwd });
    const [table] = object.relocations();
    assert.deepEqual(
      [table.name, table.count, table.offsets.at(-1), table.targetName(0)],
      ['s65999', 70000, 279996n, 'elsewhere'],
    );
  });

  it('does not take text or zeros for an object', () => {
    for (const text of ['db = connect(host, port, user, password)\n', '\0'.repeat(100), 'MZ'.padEnd(100)]) {
      assert.equal(objectFormatOf(new MemorySource('other', Buffer.from(text))), undefined);
    }
  });
});
