import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readableName } from '../../../server/src/engine/demangle/demangle';
import { assertSameAsLlvm, binlens, CLI } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { asLines, symbolsOf } from './symbols';

const CLANG = 'clang++-22 -std=c++23 -fblocks -w -c';
const GCC = 'g++ -std=c++23 -w -c';
const RUSTC = 'rustc --crate-type lib --emit obj';

/** Also asserts that LLVM demangles most of the mangled names, since agreeing to leave them would prove little. */
function assertSameNames(names, args = []) {
  const lines = assertSameAsLlvm('cxxfilt', args, { input: asLines(names) }).split('\n');
  const countMangled = (list) => list.filter((name) => /^_+[ZR]/.test(name)).length;
  assert.ok(countMangled(lines) < 0.1 * countMangled(names));
}

describe('cxxfilt on what clang emits', () => {
  needs(...LLVM, 'g++');
  for (const fixture of ['declarations.cpp', 'expressions.cpp', 'library.cpp', 'module.cppm']) {
    it(fixture, () => {
      const names = symbolsOf(CLANG, fixture);
      assertSameNames(names);
      assertSameNames(names, ['--no-params']);
    });
  }
  it('for macOS', () =>
    assertSameNames(symbolsOf(`${CLANG} --target=arm64-apple-macos13`, 'declarations.cpp'), ['-_']));
});

describe('cxxfilt on what GCC emits', () => {
  needs(...LLVM, 'g++');
  for (const fixture of ['declarations.cpp', 'expressions.cpp', 'library.cpp']) {
    it(fixture, () => assertSameNames(symbolsOf(GCC, fixture)));
  }
});

describe('cxxfilt on what rustc emits', () => {
  needs(...LLVM, 'rustc-web');
  it('in the v0 scheme', () => assertSameNames(symbolsOf(`${RUSTC} -C symbol-mangling-version=v0`, 'names.rs')));

  it('in its default scheme, which the editor makes readable', () => {
    const names = symbolsOf(RUSTC, 'names.rs');
    assertSameNames(names);
    const readable = names.map(readableName);
    assert.ok(readable.includes('names::instantiate'));
    assert.ok(readable.some((name) => /^<names::größe::Maß<(T|u8)> as names::Area>::area$/.test(name)));
  });
});

describe('cxxfilt', () => {
  needs(...LLVM);
  const WORDS = [
    ...['_Z1fv', '__Z1fv', '___Z1fv', '._Z1fv', '_Z1fIiEvT_.cold', '_Z1x.1', '_Z1xE', '_ZThn8_1fv', '_ZZ1fvE1gv'],
    ...['i', '_i', '.i', 'PKc', '3foo', 'main', '__imp__Z1fv', '___imp__Z1fv', '__imp_i', '?f@@YAXXZ', '"_Z1fv"'],
    ...[
      '_RNvC1a1b',
      '__RNvC1a1b',
      '_RNvC1a1b.llvm.1',
      '_Dmain',
      '_D3foo3bari',
      '_D3foo3barQi6__initZ',
      '_D3foo3barFZv',
    ],
  ];
  const TEXT = '"_Z1fv" _Z1fv, "_Z1gv _Z1hv" a$_Z1fv (_Z1fv@plt+0x8)\r\n\n\xff\0_Z2\xc3\xa9v _Z1fv';

  for (const args of [
    [],
    ['-_'],
    ['--strip-underscore', '-n'],
    ['--no-strip-underscore', '-_'],
    ['-p'],
    ['-t'],
    ['--types', '-_p'],
    ['--quote'],
    ['-s', 'gnu'],
    ['--format=auto'],
  ]) {
    it(`takes arguments and text with [${args.join(' ')}]`, () => {
      assertSameAsLlvm('cxxfilt', [...args, ...WORDS]);
      assertSameAsLlvm('cxxfilt', args, { input: asLines([...WORDS, TEXT]).subarray(0, -1) });
    });
  }

  it('spells every pair of binary operators as LLVM does', () => {
    const codes = 'pl mi ml dv rm an or eo aS dV ls rs rS eq lt gt ge ss aa oo cm ds pm dt pt ix'.split(' ');
    const pairs = codes.flatMap((a) => codes.flatMap((b) => [`${a}${b}1x1y1z`, `${a}1x${b}1y1z`]));
    assertSameNames(pairs.flatMap((pair) => [`_Z1fDT${pair}E`, `_Z1f1AIX${pair}EE`, `_Z1f1AIDT${pair}EE`]));
  });

  it('spells names that need other languages or targets as LLVM does', () => {
    assertSameNames([
      ...['_Z1fPU11objcproto1P11objc_object', '_Z1fU11objcproto1P1A', '_Z1fDv4_p', '_Z1fDAsDSDRmDdDh', '_Z1fu3fooTs1A'],
      ...['_Z1fPDwiEFvvE', '_ZN1Av11xEv', '_ZN1AUb0_E', '_ZNSdC1Ev', '_ZGR1x', '_Z1fDTu8__uuidoftiE', '_Z1fDK1CIiE'],
      ...['_Z1fDTtl1AdXLi1ELi2Edx1x1yEE', '_Z1fILd0000000000000001ELf7f800000EEvv', '_Z1fDTmcM1AiadL_Z1xE8EE'],
    ]);
  });

  it('joins a line that spans several reads', () => {
    assertSameNames(['_ZN3foo3barEv '.repeat(20000), '_Z1fv']);
  });

  it('answers each line before the next arrives', async () => {
    const child = spawn(process.execPath, [CLI, 'cxxfilt']);
    try {
      for (const name of ['f', 'g']) {
        child.stdin.write(`_Z1${name}v\n`);
        assert.equal(String(await once(child.stdout, 'data')), `${name}()\n`);
      }
    } finally {
      child.stdin.end();
    }
    assert.deepEqual(await once(child, 'exit'), [0, null]);
  });

  it('refuses an unknown option', () => {
    const { status, stderr } = binlens('cxxfilt', ['--bad']);
    assert.equal(status, 1);
    assert.match(stderr, /unknown argument '--bad'/);
  });
});
