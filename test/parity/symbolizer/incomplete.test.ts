import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Cursor, MemorySource } from '../../../server/src/engine/bytes';
import { fixedAddress } from '../../../server/src/engine/formats/dwarf/expressions';
import { SymbolizableModule } from '../../../server/src/engine/symbolize/module';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, llvm, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { build, rowAddresses } from './inputs';

/** The frames of each address, as `llvm-addr2line -fi` prints them but for discriminators. */
function framesOf(module, addresses) {
  const frames = addresses
    .trim()
    .split('\n')
    .flatMap((address) => module.frames(BigInt(address)));
  return frames.map(({ linkageName, name, file, line }) => `${linkageName ?? name}\n${file}:${line}\n`).join('');
}

function llvmFrames(cwd, file, input) {
  return llvm('addr2line', ['-fi', '-e', file], { cwd, input }).stdout.replace(/ \(discriminator \d+\)/g, '');
}

describe('addresses that are offsets from another', () => {
  needs(...LLVM);

  it('give the frames that plain addresses give', () => {
    const cwd = build('clang-22 -O2 -g -mllvm -minimize-addr-in-v5=Disabled chain.c -o plain');
    const addresses = rowAddresses(cwd, 'plain');
    const expected = llvmFrames(cwd, 'plain', addresses);
    assert.match(expected, /^inner$/m);
    for (const flags of ['Expressions', 'Expressions -gsplit-dwarf', 'Form', 'Ranges']) {
      shell(cwd, `clang-22 -O2 -g -mllvm -minimize-addr-in-v5=${flags} chain.c -o out`);
      assert.equal(framesOf(new SymbolizableModule(`${cwd}/out`, disk), addresses), expected, flags);
    }
  });

  it('may add or subtract a constant of any form, and nothing else', () => {
    const unit = { indexedAddress: (index) => 1000 * index };
    const valueOf = (operations) =>
      fixedAddress(new Cursor(Buffer.from(`a102${operations}`, 'hex'), { file: 'expression' }), unit);
    const cases = {
      '': 2000,
      '2305': 2005,
      '3522': 2005,
      '08ff22': 2255,
      '09ff22': 1999,
      '0a00011c': 1744,
      '0c0000010022': 67536,
      '0ffeffffffffffffff22': 1998,
      '108001221178222301': 2121,
      '35': undefined,
      '351e': undefined,
      '06': undefined,
      '9f': undefined,
    };
    for (const [operations, value] of Object.entries(cases)) assert.equal(valueOf(operations), value, operations);
  });
});

describe('a .debug_aranges that is wrong', () => {
  needs(...LLVM);
  /** Each unit's table has a header, one range and a terminator. */
  const [TABLE_SIZE, UNIT, START, LENGTH] = [48, 6, 16, 24];
  let cwd, addresses, expected;

  before(() => {
    const script =
      'clang-22 -O1 -g -gdwarf-aranges first.c second.c -o out; objcopy --dump-section .debug_aranges=table out';
    cwd = build(script, {
      'first.c': 'int other(int);\nint main(int n, char **v) {\n  int a = other(n);\n  return other(a)\n    + a;\n}\n',
      'second.c': 'int other(int x) {\n  return x * x\n    + 7;\n}\n',
    });
    addresses = rowAddresses(cwd, 'out');
    expected = llvmFrames(cwd, 'out', addresses);
    assert.match(expected, /first\.c:4[^]*second\.c:3/);
  });

  function edited(edit) {
    const [file, table] = ['out', 'table'].map((name) => fs.readFileSync(`${cwd}/${name}`));
    assert.equal(table.length, 2 * TABLE_SIZE);
    const at = file.indexOf(table);
    edit(file.subarray(at, at + TABLE_SIZE), file.subarray(at + TABLE_SIZE));
    return file;
  }

  const EDITS = {
    "lies inside another unit's function": (first, second) => {
      second.writeBigUInt64LE(first.readBigUInt64LE(START) + 4n, START);
      first.writeBigUInt64LE(4n, LENGTH);
    },
    'reaches over the next unit': (first) => first.writeBigUInt64LE(0x1000n, LENGTH),
    'leaves out part of a unit': (first) => first.writeBigUInt64LE(1n, LENGTH),
    'names the wrong unit': (first, second) => second.copy(first, UNIT, UNIT, UNIT + 4),
    'names no unit': (first) => first.writeUInt32LE(3, UNIT),
    'is cut short': (first) => first.writeUInt32LE(0x10000),
  };
  for (const [name, edit] of Object.entries(EDITS)) {
    it(`changes no answer where it ${name}`, () => {
      const module = new SymbolizableModule(new MemorySource('out', edited(edit)), disk);
      assert.equal(framesOf(module, addresses), expected);
      const [{ address, size }] = module.symbolsNamed('main');
      const rows = module.lineRows({ start: address, end: address + size });
      assert.equal(
        rows.reduce((sum, row) => sum + row.size, 0),
        Number(size),
      );
    });
  }

  it('changes no answer of a batch', () => {
    fs.writeFileSync(`${cwd}/stale`, edited(Object.values(EDITS)[0]));
    const input = addresses.repeat(10);
    const { stdout } = binlens('symbolizer', ['-e', 'stale'], { cwd, input });
    assert.equal(stdout, llvm('symbolizer', ['-e', 'out'], { cwd, input }).stdout);
  });

  it('is reported where a list goes on after its terminator', () => {
    const file = edited((first) => first.copyWithin(START + 16, START, START + 16).fill(0, START, START + 16));
    const module = new SymbolizableModule(new MemorySource('out', file), disk);
    assert.equal(framesOf(module, addresses), expected);
    assert.match(module.notes[0].message, /^out: .*after its terminator/);
  });
});

describe('DWARF without one of its sections', () => {
  needs(...LLVM, 'g++');

  for (const [compiler, sections] of [
    ['clang-22 -gdwarf-4', ['str', 'loc', 'line']],
    ['clang-22 -gdwarf-5', ['str']],
    ['gcc -gdwarf-5', ['str', 'loclists', 'line_str']],
  ]) {
    it(`gives what is left of ${compiler}, and names the section`, () => {
      const cwd = build(`${compiler} -O2 chain.c -o whole`);
      const addresses = rowAddresses(cwd, 'whole');
      const table = /(\w+) B table/.exec(llvm('nm', ['whole'], { cwd }).stdout)[1];
      const input = `${addresses}${addresses.replace(/^0x/gm, 'FRAME 0x')}DATA 0x${table}\n`;
      for (const section of sections) {
        shell(cwd, `llvm-objcopy-22 -R .debug_${section} whole out`);
        const { stdout, stderr } = binlens('symbolizer', ['-e', 'out'], { cwd, input });
        assert.equal(stdout, llvm('symbolizer', ['-e', 'out'], { cwd, input }).stdout, section);
        assert.match(stderr, RegExp(`^.*warning: out: the section .debug_${section} is missing or empty\n$`));
      }
    });
  }

  it('keeps every line without .debug_str_offsets', () => {
    const cwd = build('clang-22 -O2 -g chain.c -o whole; llvm-objcopy-22 -R .debug_str_offsets whole out');
    const input = rowAddresses(cwd, 'whole');
    const { stdout } = binlens('addr2line', ['-i', '-e', 'out'], { cwd, input });
    assert.equal(stdout, llvm('addr2line', ['-i', '-e', 'whole'], { cwd, input }).stdout);
  });

  it('takes a lone .dwo file for a package without an index', () => {
    const cwd = build('clang-22 -O2 -g -gsplit-dwarf -c chain.c; clang-22 chain.o -o out; mv chain.dwo moved');
    const input = rowAddresses(cwd, 'out');
    assert.match(assertSameAsLlvm('symbolizer', ['--dwp=moved', '-e', 'out'], { cwd, input }), /^inner$/m);
  });
});
