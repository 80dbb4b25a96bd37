import assert from 'node:assert/strict';
import fs from 'node:fs';
import { InputError } from '../../../server/src/engine/bytes/error';
import { PdbFile } from '../../../server/src/engine/formats/pdb/file';
import { pdbTypes } from '../../../server/src/engine/layout/codeview-sources';
import { declarationOf } from '../../../server/src/engine/layout/declaration';
import { RecordLayouts } from '../../../server/src/engine/layout/layout';
import { openTypes } from '../../../server/src/engine/layout/open';
import { openObject } from '../../../server/src/engine/formats/registry';
import { DebugSearch } from '../../../server/src/engine/symbolize/debug-search';
import { disk } from '../../../server/src/host/disk';
import { binlens, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { layoutsOf, windowsBuild } from '../../support/layouts';
import { needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

describe('binlens layout', () => {
  needs('clang-22', 'lld-22', 'llvm-22', 'rustc-web');
  let cwd;
  const layout = (...args) => binlens('layout', args, { cwd });
  const cc = 'clang-22 --target=x86_64-linux-gnu -g -w -fdebug-compilation-dir=.';
  before(() => {
    cwd = windowsBuild();
    shell(cwd, `${cc} -fstandalone-debug -c records.cpp; ${cc} -c app.c`);
  });

  it('draws the same struct from a PDB, its image, a COFF object and DWARF', () => {
    for (const file of ['app.pdb', 'app.exe', 'app.obj', 'app.o']) {
      const [title, ...rest] = layout(file, 'Rec').stdout.split('\n');
      assert.match(title, /^struct Rec {2}\/\/ .*app\.c:1$/);
      assert.deepEqual(rest, [
        '  offset    size',
        '       0       1  char tag',
        '       1       7  <hole>',
        '       8       8  double v',
        '      16       2  short n',
        '      18       6  <padding>',
        '24 bytes, 13 wasted (54%): 7 in 1 hole, 6 of padding. Reordering its members would make it 16 bytes.',
        '',
      ]);
    }
  });

  it('ranks by what is wasted in members and arrays too', () => {
    // Nested has four Recs of 13, and 7 bytes after each of its two chars.
    assert.match(layout('records.o').stdout, /^ +wasted.*\n +66 +112 +7 +7 {2}struct Nested\n/);
    assert.match(layout('records.o', '--sort=size').stdout, /^.*\n +0 +132 +0 +0 {2}struct Lines\n/);
    const names = JSON.parse(layout('records.o', '--sort=name', '--json').stdout).map(({ name }) => name);
    assert.deepEqual(names, names.toSorted());
    const { Either, Tagged, Tight, Empty } = layoutsOf(cwd, 'records.pdb');
    assert.deepEqual([Either.wasted, Tagged.wasted, Tight.wasted, Empty.wasted], [5, 6, 0, 0]);
  });

  it('marks cache lines, and opens members', () => {
    assert.match(
      layout('records.o', 'Lines').stdout,
      /across\[8\] {2}\/\/ crosses.*\n +-+ {2}cache line 1, from 64\n +68 /,
    );
    assert.doesNotMatch(layout('records.o', 'Lines', '--cache-line=256').stdout, /cache line/);
    assert.match(layout('app.o', 'Holder', '--expand').stdout, /16 +24 {2}Rec first\n +16 +1 {4}char tag\n/);
  });

  it('finds a type without its scope, by its template, by a typedef and by a pattern', () => {
    const names = (...args) => Object.keys(layoutsOf(cwd, 'records.pdb', ...args));
    assert.deepEqual(names('Corner'), ['geo::Shape::Corner']);
    assert.deepEqual(names('Vector', 'struct Plain'), ['geo::Vector<double,2>', 'Plain']);
    assert.deepEqual(names('geo::Vector<double, 2>'), ['geo::Vector<double,2>']);
    assert.deepEqual(names('-E', '^Holds').sort(), ['HoldsAligned', 'HoldsDiamond']);
    assert.deepEqual(Object.keys(layoutsOf(cwd, 'records.o', 'Plain')), ['Plain']);
  });

  it('writes declarations that compile back to the same layouts', () => {
    const names = ['Rec', 'Nested', 'Either', 'Tagged', 'Lines', 'Root', 'North', 'South', 'Diamond'];
    const shape = ({ size, parts }) => [
      size,
      parts.filter(({ name }) => name).map(({ name, offset }) => [name, offset]),
    ];
    for (const [file, flags] of [
      ['records.pdb', '--target=x86_64-pc-windows-msvc -gcodeview'],
      ['records.o', '--target=x86_64-linux-gnu'],
    ]) {
      const uses = names.map((name) => `${name} *use${name};`).join('');
      writeFiles(cwd, { 'again.cpp': layout(file, '--declaration', ...names).stdout + uses });
      shell(cwd, `clang-22 ${flags} -g -fstandalone-debug -c again.cpp -o again.o`);
      const shapes = (from) => Object.values(layoutsOf(cwd, from, ...names)).map(shape);
      assert.deepEqual(shapes('again.o'), shapes(file));
    }
  });

  it('spells declarators, methods and enumerators as the source does', () => {
    const expected = [
      'const char* const* names;',
      'int (*table[2])(char, double);',
      'short (*grid)[3][4];',
      'int Rec::* field;',
      'void (Rec::*method)(int);',
      'const volatile Rec& rec;',
      'static int made;',
      'virtual ~Shape();',
      'static int count();',
      'Minus = -1,',
      'enum geo::Unit : unsigned char {',
      'Metre = 200,',
    ];
    for (const file of ['records.pdb', 'records.o']) {
      const lines = layout(file, '-d', 'Shape', 'Sign', 'Unit').stdout.split(/\n */);
      assert.deepEqual(
        expected.filter((line) => !lines.includes(line)),
        [],
      );
    }
  });

  it('takes a base from another unit, and invents no hole where there is none to take', () => {
    const base = 'struct Base { virtual ~Base(); char b[20]; };\n';
    writeFiles(cwd, { 'use.cpp': `${base}struct Use : Base { int u; } use;`, 'key.cpp': `${base}Base::~Base() {}` });
    shell(
      cwd,
      `${cc} -fPIC -c use.cpp key.cpp; ld.lld-22 -shared use.o key.o -o both.so; llvm-ar-22 qc two.a key.o app.o`,
    );
    const alone = layoutsOf(cwd, 'use.o').Use;
    assert.deepEqual([alone.wasted, alone.parts[0].size], [0, null]);
    assert.match(alone.caveats[0], /does not describe Base.*-fstandalone-debug/);
    const linked = layoutsOf(cwd, 'both.so').Use;
    assert.deepEqual([linked.caveats, linked.parts.map(({ offset }) => offset)], [[], [0, 0, 8, 28]]);
    assert.deepEqual(Object.keys(layoutsOf(cwd, 'two.a')).sort(), ['Base', 'Holder', 'Rec']);
  });

  it('follows a debug link and a Mach-O debug map', () => {
    shell(
      cwd,
      `ld.lld-22 -e main --unresolved-symbols=ignore-all app.o -o app; llvm-objcopy-22 --only-keep-debug app app.debug
      llvm-objcopy-22 -g --add-gnu-debuglink=app.debug app
      clang-22 --target=arm64-apple-macos13 -g -w -c app.c -o mac.o
      ld64.lld-22 -arch arm64 -platform_version macos 13 13 -undefined dynamic_lookup mac.o -o mac`,
    );
    for (const file of ['app', 'mac']) assert.equal(layoutsOf(cwd, file).Rec.wasted, 13);
  });

  it('finds the types that MSVC leaves in a PDB, or in the object of a precompiled header', () => {
    const object = (name, section, types) => {
      const header = 'header: { Machine: IMAGE_FILE_MACHINE_AMD64, Characteristics: [] }';
      const sections = `sections: [{ Name: '${section}', Characteristics: [], ${types} }]`;
      writeFiles(cwd, { 'in.yaml': `--- !COFF\n${header}\n${sections}\nsymbols: []\n` });
      shell(cwd, `yaml2obj-22 in.yaml -o ${name}`);
    };
    const struct = (name, index, size, memberType) => `
      { Kind: LF_FIELDLIST, FieldList: [{ Kind: LF_MEMBER, DataMember: { Attrs: 3, Type: ${memberType}, FieldOffset: 0, Name: m } }] },
      { Kind: LF_STRUCTURE, Class: { MemberCount: 1, Options: [None], FieldList: ${index}, Name: ${name},
        UniqueName: '', DerivationList: 0, VTableShape: 0, Size: ${size} } }`;

    const [guid] = /\{.*\}/.exec(shell(cwd, 'llvm-pdbutil-22 dump -summary app.pdb'));
    const server = (id) =>
      `Types: [{ Kind: LF_TYPESERVER2, TypeServer2: { Guid: '${id}', Age: 1, Name: 'C:\\x\\app.pdb' } }]`;
    object('zi.obj', '.debug$T', server(guid));
    assert.equal(layoutsOf(cwd, 'zi.obj').Rec.wasted, 13);
    object('stale.obj', '.debug$T', server(guid.replace(/\w/g, '0')));
    assert.match(layout('stale.obj').stderr, /app\.pdb, which is missing or from another build/);

    const end = '{ Kind: LF_ENDPRECOMP, EndPrecomp: { Signature: 7 } }';
    object('pch.obj', '.debug$P', `PrecompTypes: [${struct('Shared', 0x1000, 4, 0x74)}, ${end}]`);
    const uses = '{ StartTypeIndex: 4096, TypesCount: 2, Signature: 7, PrecompFilePath: pch.obj }';
    object(
      'yu.obj',
      '.debug$T',
      `Types: [{ Kind: LF_PRECOMP, Precomp: ${uses} }, ${struct('Own', 0x1002, 8, 0x1001)}]`,
    );
    const { Own } = layoutsOf(cwd, 'yu.obj');
    assert.deepEqual([Own.parts[0].type, Own.parts[0].size, Own.padding], ['Shared', 4, 4]);
  });

  it("puts Rust's fields in the order of memory, and the variants of an enum over one another", () => {
    const source = 'pub struct S { a: u8, b: u64, c: u16 }\npub enum E { A(u32), B(u8) }\npub fn f(_s: &S, _e: &E) {}';
    writeFiles(cwd, { 'r.rs': source });
    shell(cwd, 'rustc -g -Awarnings --crate-type=lib --emit=obj r.rs');
    const { 'r::S': struct, 'r::E': choice } = layoutsOf(cwd, 'r.o');
    assert.deepEqual([struct.size, struct.wasted, struct.parts[0].name], [16, 5, 'b']);
    assert.deepEqual([choice.size, choice.wasted], [8, 2]);
  });

  it('passes over a unit that has only a header', () => {
    writeFiles(cwd, { 'empty.s': '.section .debug_info\n.long 7\n.short 4\n.long 0\n.byte 8\n' });
    shell(cwd, `${cc} -g0 -c empty.s; ld.lld-22 -r empty.o app.o -o joined.o`);
    assert.equal(layoutsOf(cwd, 'joined.o').Rec.size, 24);
  });

  it('reads the slice that is named', () => {
    writeFiles(cwd, { 'pointer.c': 'struct P { char c; void *p; } p;' });
    shell(
      cwd,
      `for arch in i386 x86_64; do clang-22 --target=$arch-apple-macos10.13 -g -c pointer.c -o $arch.o; done
      llvm-lipo-22 -create i386.o x86_64.o -output universal`,
    );
    const sizes = ['i386', 'x86_64'].map(
      (arch) => JSON.parse(layout('universal', 'P', '--json', `--arch=${arch}`).stdout)[0].size,
    );
    assert.deepEqual(sizes, [8, 16]);
  });

  it('looks for the PDB in a debug folder', () => {
    shell(
      cwd,
      `lld-link-22 /debug /nodefaultlib /entry:main /subsystem:console /force:unresolved app.obj /out:far.exe 2>/dev/null
      mkdir store; mv far.pdb store`,
    );
    assert.equal(layout('far.exe', 'Rec').status, 1);
    assert.match(layout('far.exe', 'Rec', '--debug-file-directory=store').stdout, /^24 bytes, 13 wasted/m);
  });

  it('says what is wrong', () => {
    shell(cwd, `${cc} -g0 -c app.c -o bare.o; ${cc} -gsplit-dwarf -c app.c -o split.o; printf BSJB0000 > net.pdb`);
    for (const [args, message] of [
      [['app.pdb', 'Nothing'], /app\.pdb: it defines no type named 'Nothing'/],
      [['app.pdb', 'Colour'], /is no struct, class or union; try --declaration/],
      [['bare.o'], /bare\.o: it describes no struct.*build with -g/],
      [['split.dwo'], /split DWARF, which is read through its program/],
      [['net.pdb'], /\.NET portable PDB/],
      [['app.o', '--cache-line=0'], /--cache-line takes a number of bytes/],
    ]) {
      const { status, stderr } = layout(...args);
      assert.match(stderr, message);
      assert.equal(status, 1);
    }
  });

  it('survives damage', () => {
    const search = new DebugSearch(disk, {}, () => {});
    const readAll = (catalog) => {
      const layouts = new RecordLayouts();
      for (const type of catalog?.scan() ?? []) {
        if (type instanceof InputError) throw type;
        declarationOf(type);
        type.source();
        if (type.kind !== 'record') continue;
        const layout = layouts.of(type);
        layouts.rows(layout, { members: true });
        layouts.caveats(layout);
        layouts.reorderedSize(layout);
      }
    };
    const rounds = Number(process.env.LAYOUT_ROUNDS ?? 100);
    const bytes = (name) => fs.readFileSync(`${cwd}/${name}`);
    assertSurvivesDamage(bytes('records.pdb'), (source) => readAll(pdbTypes(new PdbFile(source))), rounds);
    for (const name of ['records.o', 'records.obj']) {
      assertSurvivesDamage(bytes(name), (source) => readAll(openTypes(openObject(source), search)), rounds);
    }
  });
});
