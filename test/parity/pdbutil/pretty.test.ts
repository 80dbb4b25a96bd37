import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm, shell } from '../../support/commands';
import { damageStream, hex8, rvaOf, windowsBuild } from '../../support/layouts';
import { needs } from '../../support/requirements';

describe('pdbutil pretty', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  let cwd;
  before(() => void (cwd = windowsBuild()));

  /** What follows the summary. */
  function pretty(args, file = 'app.pdb') {
    const { status, stdout, stderr } = binlens('pdbutil', ['pretty', ...args.split(' '), file], { cwd });
    assert.equal(status, 0, stderr);
    return stdout.split('\n').slice(5).join('\n');
  }
  const lastWords = (text) => [...text.matchAll(/^ {2}\w.*?(\w+)(\(.*|\[\d+\])?$/gm)].map(([, name]) => name);
  const classes = (args) =>
    [...pretty(`-classes -class-definitions=none ${args}`, 'records.pdb').matchAll(/^ {4}\w+ (\S+)/gm)].map(
      ([, name]) => name,
    );

  it('prints what the native reader of LLVM gets right as it does', () => {
    for (const args of [
      '-compilands -arrays -vtshapes -funcsigs app.pdb',
      '-enums -include-types=Unit records.pdb',
      '-enums -no-enum-definitions app.pdb',
      '-injected-sources -injected-source-content app.pdb',
    ]) {
      const lines = ({ stdout }) => stdout.split('\n').filter((line) => line.trim() && !/Enums:/.test(line));
      const all = ['pretty', '-native', ...args.split(' ')];
      assert.deepEqual(lines(binlens('pdbutil', all, { cwd })), lines(llvm('pdbutil', all, { cwd })));
    }
  });

  it('dumps an injected source that is compressed', () => {
    const bytes = fs.readFileSync(`${cwd}/app.pdb`);
    const version = Buffer.alloc(4);
    version.writeUInt32LE(19980827);
    // An entry's compression follows its version, its CRC, its size and three names.
    bytes[bytes.lastIndexOf(version) + 24] = 101;
    fs.writeFileSync(`${cwd}/packed.pdb`, bytes);
    const args = ['pretty', '-native', '-injected-sources', '-injected-source-content', 'packed.pdb'];
    const [ours, theirs] = [binlens, llvm].map((tool) => tool('pdbutil', args, { cwd }).stdout.trimEnd());
    assert.match(theirs, /^Compressed data \(\n {2}0000: /m);
    assert.equal(ours, theirs);
  });

  it('gives Rec its three fields and its holes of 7 and 6 bytes, where LLVM sees only padding', () => {
    const expected = `---TYPES---
  Classes: (Showing 1 items)
    struct Rec [sizeof = 24] {
      data +0x00 [sizeof=1] char tag
      <padding> (7 bytes)
      data +0x08 [sizeof=8] double v
      data +0x10 [sizeof=2] short n
      <padding> (6 bytes)
    }
    Total padding 13 bytes (54.2% of class size)
    Immediate padding 13 bytes (54.2% of class size)

`;
    assert.equal(pretty('-classes -class-definitions=layout -include-types=^Rec$'), expected);
  });

  it('prints bases, their pointers and the other members, to the depth asked for', () => {
    const diamond = (args) => pretty(`-classes -include-types=^Diamond$${args}`, 'records.pdb');
    assert.match(
      diamond(''),
      /\n {6}: public North\n {6}, public South \{\n {6}base \+0x00 \[sizeof=24\] South\n {8}vfptr/,
    );
    assert.match(diamond(''), /ivbase \+0x30 \[sizeof=16\] Root\n/);
    assert.doesNotMatch(diamond(' -class-recurse-depth=1'), /vfptr|vbptr/);
    const shape = (form) => pretty(`-classes -include-types=Shape$ -class-definitions=${form}`, 'records.pdb');
    assert.match(
      shape('all'),
      /static int made\n[^]*typedef unsigned int Id\n[^]*virtual int __cdecl area\(int, \.\.\.\) const = 0/,
    );
    assert.doesNotMatch(shape('layout'), /made|typedef|area/);
    assert.match(pretty('-with-name=Bits', 'records.pdb'), /\+0x04 \[sizeof=4\] unsigned int wide : 17/);
  });

  it('filters and sorts classes', () => {
    // Size, own padding and all padding: Rec 24, 13, 13; Nested 112, 14, 66; Either 16, 5, 5; Lines 132, 0, 0.
    const four = '-include-types=^(Rec|Nested)$ -include-types=^(Either|Lines|Tight)$ -exclude-types=Tight';
    for (const [args, expected] of [
      ['-class-order=name', 'Either Lines Nested Rec'],
      ['-class-order=size', 'Either Rec Nested Lines'],
      ['-class-order=padding -min-class-padding=5', 'Either Rec Nested'],
      ['-class-order=padding-pct', 'Lines Either Rec Nested'],
      ['-class-order=padding-imm -min-class-padding-imm=13', 'Rec Nested'],
      ['-class-order=padding-pct-imm', 'Lines Nested Either Rec'],
      ['-min-class-padding=15', 'Nested'],
      ['-min-class-padding-imm=15', ''],
      ['-min-type-size=113', 'Lines'],
    ]) {
      assert.equal(classes(`${four} ${args}`).join(' '), expected, args);
    }
  });

  it('prints symbols at the addresses that LLVM reads', () => {
    const [main, table] = ['main', 'table'].map((name) => rvaOf(cwd, 'app.pdb', name));
    const text = pretty('-globals -externals');
    assert.match(text, new RegExp(`func \\[${hex8(main)}\\+.* int __cdecl main\\(\\)\n`));
    assert.match(text, /static int __cdecl count\(Rec\* from, char tag\)\n/);
    assert.ok(text.includes(`data [${hex8(table)}, sizeof=400] int table[100]\n`));
    assert.ok(text.includes(`public [${hex8(main)}] main\n`));
    assert.ok(pretty('-externals -load-address=0x140000000').includes(`[${hex8(0x140000000 + main)}] main\n`));
    assert.match(pretty('-lines'), new RegExp(`app\\.c \\(MD5: \\w{32}\\)\n +Line 17, Address: \\[${hex8(main)} - `));
  });

  it('filters and sorts symbols and modules', () => {
    for (const [args, expected] of [
      ['-globals -sym-types=funcs -symbol-order=name', 'count helper main'],
      ['-globals -sym-types=data -symbol-order=size -include-symbols=^[rth] -exclude-symbols=^r', 'table holder'],
      ['-externals -sym-types=funcs -symbol-order=size', 'main helper'],
    ]) {
      assert.equal(lastWords(pretty(args)).join(' '), expected, args);
    }
    assert.match(
      pretty('-module-syms -include-compilands=obj -exclude-compilands=app.obj'),
      /^-+SYMBOLS-+\n.*helper\.obj\n.*helper\(int value\)\n$/,
    );
    assert.match(pretty('-externals', 'records.pdb'), /\?\?_7/);
    assert.doesNotMatch(pretty('-compilands -externals -no-compiler-generated', 'records.pdb'), /\?\?_7|Linker/);
    assert.match(
      pretty('-with-name=main -with-name=none'),
      /\[2 occurrences\] - main\n.*func.*\n.*public.*\n.*\[not found\] - none/,
    );
  });

  it('tells thunks and system libraries apart', () => {
    fs.writeFileSync(`${cwd}/helper.def`, 'LIBRARY system.dll\nEXPORTS\nhelper\n');
    shell(
      cwd,
      `llvm-dlltool-22 -m i386:x86-64 -d helper.def -l system.lib
      lld-link-22 /debug /nodefaultlib /entry:main /subsystem:console /force:unresolved app.obj system.lib /out:user.exe 2>/dev/null`,
    );
    assert.match(
      pretty('-globals -sym-types=thunks', 'user.pdb'),
      /^.*\n {2}thunk \[0x\w+ - 0x\w+\] \(Standard\) helper\n$/,
    );
    assert.match(pretty('-compilands -externals', 'user.pdb'), /system\.dll[^]*helper/);
    assert.doesNotMatch(pretty('-compilands -externals -no-system-libs', 'user.pdb'), /system\.dll|helper/);
  });

  it('has every section under -all, and colour when asked', () => {
    assert.deepEqual(pretty('-all').match(/(?<=^---)\w+/gm), [
      'COMPILANDS',
      'TYPES',
      'SYMBOLS',
      'GLOBALS',
      'EXTERNALS',
    ]);
    assert.equal(pretty('-types'), pretty('-classes -enums -typedefs -funcsigs -pointers -arrays -vtshapes'));
    assert.match(pretty('-typedefs'), /\(1 items\)\n {4}typedef struct Rec\* RecPointer\n$/);
    assert.match(pretty('-pointers'), /\(1 items\)\n {4}struct Rec\*\n$/);
    assert.ok(pretty('-enums -color-output').includes('\x1b[0;1;36mColour\x1b[0m'));
  });

  it('prints the rest where one stream is damaged', () => {
    damageStream(`${cwd}/app.pdb`, 2, `${cwd}/broken.pdb`);
    const { status, stdout, stderr } = binlens('pdbutil', ['pretty', '-types', '-externals', 'broken.pdb'], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, /^.*broken\.pdb: .*stream 2.*\n$/);
    assert.match(stdout, /public \[0x\w+\] main/);
  });
});
