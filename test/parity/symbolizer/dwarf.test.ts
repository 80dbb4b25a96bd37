import assert from 'node:assert/strict';
import fs from 'node:fs';
import { AT } from '../../../server/src/engine/formats/dwarf/constants';
import { SymbolizableModule } from '../../../server/src/engine/symbolize/module';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, llvm } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { LLVM, needs } from '../../support/requirements';
import { build, rowAddresses } from './inputs';

const CLANG = 'clang-22 -O2 -g chain.c -o out';
const BARE = `${CLANG} -nostdlib -static -fuse-ld=lld -Wl,-e,main`;

const BUILDS = {
  'DWARF 2 from GCC': 'g++ -O2 -gdwarf-2 nested.cc -o out',
  'DWARF 5 from GCC, with lambdas and local classes': 'g++ -O2 -g nested.cc -o out',
  '64-bit DWARF 4, compressed': `${CLANG} -gdwarf-4 -gdwarf64 -gz -ffunction-sections`,
  'DWARF 5 with discriminators': `${CLANG} -fdebug-info-for-profiling -ffunction-sections`,
  'a kernel at the top of memory': `${BARE} -gdwarf-4 -ffunction-sections -fPIC -Wl,--image-base=0xc000000000000000`,
  'a RISC-V object': `${CLANG} -c --target=riscv64`,
  'a big-endian MIPS object': `${CLANG} -c --target=mips`,
  'a Mach-O object': `${CLANG} -c --target=arm64-apple-macos13`,
  'a COFF object': `${CLANG} -c --target=i686-w64-mingw32`,
  'a Wasm module': `${CLANG} --target=wasm32 -nostdlib -Wl,--no-entry,--export-all`,
};

describe('DWARF', () => {
  needs(...LLVM, 'g++');

  for (const [name, script] of Object.entries(BUILDS)) {
    it(`gives LLVM's frames for ${name}`, () => {
      const cwd = build(script);
      // LLVM loses the start file that GCC stores as an implicit constant.
      const style = name.includes('5 from GCC') ? '-p' : '--verbose';
      const text = assertSameAsLlvm('symbolizer', [style, '-e', 'out'], { cwd, input: rowAddresses(cwd, 'out') });
      assert.match(text, /inner|twice/);
    });
  }

  it("counts a Wasm object's addresses from the bodies of its functions", () => {
    const cwd = build(`${CLANG} -c --target=wasm32`);
    const input = Array.from({ length: 300 }, (_, address) => `${address}\n`).join('');
    // Short names come from DWARF alone. Among the symbols, LLVM takes a variable's for code at the same offset.
    assert.match(assertSameAsLlvm('symbolizer', ['--functions=short', '-e', 'out'], { cwd, input }), /^inner$/m);
  });

  const DEAD_CODE = {
    'dead.c': 'void dead(void) { __asm__(".space 20000"); }\nvoid kept(void) {}\n',
    'm.c': 'void kept(void);\nint main(void) { kept(); return 0; }\n',
  };

  it('passes over code that --gc-sections discarded', () => {
    const cwd = build('gcc -g -ffunction-sections dead.c m.c -fuse-ld=bfd -Wl,--gc-sections -o out', DEAD_CODE);
    assert.equal(binlens('addr2line', ['-fs', '-e', 'out', 'main'], { cwd }).stdout, 'main\nm.c:2\n');
  });

  it('keeps address 0 for firmware that has code there', () => {
    const link = '-nostdlib -static -fuse-ld=bfd -Wl,--gc-sections,-e,main,-Ttext=0,--build-id=none';
    const cwd = build(`gcc -g -ffunction-sections m.c dead.c ${link} -o out`, DEAD_CODE);
    const { stdout } = binlens('addr2line', ['-fs', '-e', 'out', '0', 'kept'], { cwd });
    assert.equal(stdout, 'main\nm.c:2\nkept\ndead.c:2\n');
  });

  it('tells apart the sections of an object, which all start at 0', () => {
    const cwd = build('clang-22 -g -ffunction-sections -c chain.c');
    const { stdout } = binlens('addr2line', ['-fs', '-e', 'chain.o', 'main', 'inner'], { cwd });
    assert.equal(stdout, 'main\nchain.c:21\ninner\nchain.c:4\n');
  });

  it("lists units, a function's rows and DIEs", () => {
    const cwd = build(CLANG);
    const module = new SymbolizableModule(`${cwd}/out`, disk);
    const [{ address, size }] = module.symbolsNamed('outer');
    const unit = module.compileUnits().find(({ name }) => name === `${cwd}/chain.c`);
    assert.equal(unit.ranges[0].start, address);

    const rows = module.lineRows({ start: address, end: address + size });
    assert.equal(
      rows.reduce((sum, row) => sum + row.size, 0),
      Number(size),
    );
    const starts = rows.map(({ offset }) => (address + BigInt(offset)).toString(16));
    const expected = llvm('addr2line', ['-e', 'out', ...starts], { cwd }).stdout;
    assert.equal(rows.map(({ file, line }) => `${file}:${line}\n`).join(''), expected);

    const [{ root }] = module.debugInfo.dwarf.units();
    const names = [...root.children()].map((die) => die.string(AT.name));
    for (const name of ['table', 'calls', 'inner', 'outer', 'main']) assert.ok(names.includes(name), name);
  });

  for (const compile of ['clang-22 -gdwarf-5 -c', 'gcc -gdwarf-4 -shared -fPIC -nostdlib -Wl,-N']) {
    it(`survives damage to the output of ${compile}`, () => {
      const cwd = build(`${compile} -O2 -ffunction-sections chain.c -o out`);
      const addresses = rowAddresses(cwd, 'out').trim().split('\n').map(BigInt);
      const read = (source) => {
        const module = new SymbolizableModule(source, disk);
        for (const address of addresses) module.frames(address);
        module.locals(addresses[0]);
        module.data(0n);
        module.compileUnits();
        module.lineRows({ start: addresses[0], end: addresses[0] + 400n });
      };
      assertSurvivesDamage(fs.readFileSync(`${cwd}/out`), read, 1000);
    });
  }
});
