import assert from 'node:assert/strict';
import fs from 'node:fs';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { openObject } from '../../../server/src/engine/formats/registry';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, shell } from '../../support/commands';
import { askEverything, assertSurvivesDamage } from '../../support/damage';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCE = `int data = 1, table[9] = {1}, *inside = &table[3]; static int zero; _Thread_local int own = 4;
  __attribute__((used, retain, section("greeting"))) const char text[] = "hello";
  __attribute__((import_module("host"), import_name("log"))) void say(const char *);
  __attribute__((weak)) int weak(void) { return zero++ + own; }
  int (*callback)(void) = weak;
  void _start(void) { say(text); data = callback() + *inside; }`;
const FILES = ['a.o', 'pic.o', 'named.wasm', 'shared.wasm', 'threads.wasm'];

for (const architecture of ['wasm32', 'wasm64']) {
  describe(`WebAssembly for ${architecture}`, () => {
    needs(...LLVM);
    let cwd;
    const open = (name) => openObject(disk.open(`${cwd}/${name}`));

    before(() => {
      cwd = scratch({ 'a.c': SOURCE, 'empty.c': '' });
      crossCompile(cwd, architecture, '-g -matomics a.c');
      crossCompile(cwd, `${architecture}-unknown-emscripten`, '-fPIC -fvisibility=default a.c -o pic.o');
      crossCompile(cwd, architecture, 'empty.c');
      shell(
        cwd,
        `link() { wasm-ld-22 -m${architecture} "$@"; }
         link a.o --export=data --build-id=0x0123456789 -o named.wasm; link a.o --export-all --strip-all -Map=map -o stripped.wasm
         link a.o --shared-memory --import-memory --max-memory=1048576 -o threads.wasm
         link --experimental-pic -shared empty.o -o libempty.so; link --experimental-pic -shared pic.o -Bdynamic libempty.so -o shared.wasm`,
      );
    });

    for (const file of FILES) {
      it(`gives LLVM's symbols and sections for ${file}, and survives damage to it`, () => {
        assertSameAsLlvm('nm', ['-a', '-p', '-S', file], { cwd });
        assertSameAsLlvm('size', ['-A', file], { cwd });
        assertSurvivesDamage(fs.readFileSync(`${cwd}/${file}`), (source) => askEverything(openObject(source)), 100);
      });
    }

    it('gives the exports of a stripped module as its symbols, and data at its true address', () => {
      const lines = (text, pattern) => text.split('\n').filter((line) => pattern.test(line));
      const ours = binlens('nm', ['stripped.wasm'], { cwd }).stdout;
      assert.deepEqual(lines(ours, / T /), lines(shell(cwd, 'llvm-nm-22 stripped.wasm'), / T /));
      const [, address] = /^ +([\da-f]+) .*\(greeting\)$/m.exec(fs.readFileSync(`${cwd}/map`, 'latin1'));
      assert.deepEqual(lines(ours, / text$/), [`${address.padStart(8, '0')} D text`]);
    });

    it('reads relocations', () => {
      const rows = open('a.o')
        .relocations()
        .flatMap((table) =>
          [...table.offsets].map((offset, row) => [
            offset,
            table.typeName(row),
            table.targetName(row),
            table.addends[row],
          ]),
        );
      const dumped = shell(cwd, 'llvm-objdump-22 -r a.o').matchAll(/^(\w+) (R_WASM\w+) +(\S+)([+-]\d+)$/gm);
      assert.deepEqual(
        rows,
        [...dumped].map(([, offset, type, name, addend]) => [BigInt(`0x${offset}`), type, name, BigInt(addend)]),
      );
    });

    it('names data segments from the linking section or the name section', () => {
      for (const file of ['a.o', 'named.wasm']) {
        const { address, contents } = open(file)
          .dataSegments()
          .find(({ name }) => name === 'greeting');
        assert.equal(contents.read(0, contents.size).toString(), 'hello\0');
        assert.match(
          shell(cwd, `llvm-nm-22 ${file}`),
          new RegExp(`^0*${address.toString(16)} [dD] (text|greeting)$`, 'm'),
        );
      }
    });

    it('reads the entry, build ID, imports, exports and libraries', () => {
      const module = open('named.wasm');
      const start = BigInt(`0x${/(\w+) T _start/.exec(shell(cwd, 'llvm-nm-22 named.wasm'))[1]}`);
      assert.deepEqual([module.architecture, module.kind, module.entry()], [architecture, 'executable', start]);
      assert.equal(module.buildId().toString('hex'), '0123456789');
      assert.deepEqual(module.imports(), [{ name: 'log', library: 'host', detail: 'function' }]);
      assert.deepEqual(
        module
          .exports()
          .map(({ name, detail, address }) => [name, detail, address])
          .sort(),
        [
          ['_start', 'function', start],
          ['data', 'global', undefined],
          ['memory', 'memory', undefined],
        ],
      );
      assert.deepEqual(open('shared.wasm').neededLibraries(), ['libempty.so']);
    });
  });
}

describe('a WebAssembly component', () => {
  it('is refused by name', () => {
    const source = new MemorySource('app.wasm', Buffer.from('\0asm\x0d\0\x01\0'));
    assert.throws(() => openObject(source), /app\.wasm: it is a WebAssembly component/);
  });
});
