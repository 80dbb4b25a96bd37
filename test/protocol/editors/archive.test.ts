import assert from 'node:assert/strict';
import fs from 'node:fs';
import { shell } from '../../support/commands';
import { editorInputs, pageOf } from '../../support/editors';
import { Server } from '../../support/lsp';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const column = (rows, title) => rows.map((row) => row[title]);

describe('the archive editor', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  let cwd, server;
  const target = (name, edits = []) => ({ file: `${cwd}/${name}`, edits });
  const open = (...args) => pageOf(server, target(...args));
  const added = (name) => ({ file: `${cwd}/${name}`, copy: `${cwd}/${name}` });
  const bytes = (name) => fs.readFileSync(`${cwd}/${name}`);
  const save = (from, name) => server.request('binlens/archive/save', { target: from, destination: `${cwd}/${name}` });

  before(async () => {
    cwd = editorInputs();
    server = await Server.start(cwd);
  });
  after(() => Server.stopAll());

  it('lists members with the sizes that LLVM gives', async () => {
    const rows = await open('three.a').rows('members');
    const expected = shell(cwd, 'llvm-size-22 three.a').trim().split('\n').slice(1);
    assert.deepEqual(
      rows.map(({ text, data, bss, Name }) => [text, data, bss, Name]),
      expected.map((line) =>
        line
          .trim()
          .split(/\s+/)
          .filter((_, at) => [0, 1, 2, 5].includes(at)),
      ),
    );
  });

  it('opens each of two members of one name, and extracts both', async () => {
    for (const [position, name] of [
      [1, 'from_x'],
      [2, 'from_y'],
    ]) {
      const effect = await open('three.a').act('members', 'open', position);
      assert.equal((await pageOf(server, effect.target).rows('symbols'))[0].Name, name);
    }
    const params = { target: target('three.a'), positions: [1, 2], folder: scratch(), overwrite: false };
    assert.deepEqual((await server.request('binlens/archive/extract', params)).written, ['u.o', 'u.2.o']);
    assert.deepEqual(
      ['u.o', 'u.2.o'].map((name) => fs.readFileSync(`${params.folder}/${name}`)),
      ['x/u.o', 'y/u.o'].map(bytes),
    );
    assert.deepEqual(await server.request('binlens/archive/extract', params), {
      written: [],
      existing: ['u.o', 'u.2.o'],
    });
  });

  it('tells who defines and who needs a symbol, and flags duplicates', async () => {
    const uses = async (show, filter) =>
      (await open('three.a').rows({ name: 'symbols', options: { show } }, { filter })).map(
        (row) => `${row['#']} ${row.Use} ${row.Name}`,
      );
    assert.deepEqual(await uses('all', 'from_x'), ['2 defines from_x', '3 needs from_x']);
    assert.deepEqual(await uses('duplicate'), ['2 defines twice', '3 defines twice']);
    assert.deepEqual(await uses('external'), ['1 needs report']);
    const index = shell(cwd, 'llvm-nm-22 --print-armap three.a').match(/^\S+ in \S+$/gm);
    const rows = await open('three.a').rows({ name: 'index', options: { demangle: false } });
    assert.deepEqual(
      rows.map(({ Name, Member }) => `${Name} in ${Member}`),
      index,
    );
  });

  it('takes no inline function for a duplicate', async () => {
    fs.writeFileSync(
      `${cwd}/inline.cpp`,
      'inline int once() { static int n; return n++; }\nint NAME() { return once(); }',
    );
    for (const triple of ['x86_64-linux-gnu', 'x86_64-pc-windows-msvc']) {
      shell(
        cwd,
        `for n in a b; do clang-22 --target=${triple} -DNAME=$n -c inline.cpp -o $n.o; done; llvm-ar-22 rc ${triple}.a a.o b.o`,
      );
      assert.equal((await open(`${triple}.a`).facts()).Duplicates, '0');
    }
  });

  it('saves edits as the archive that llvm-ar makes of the same members', async () => {
    const edits = [
      { kind: 'add', files: [added('report.o'), added('odd.o')] },
      { kind: 'delete', positions: [1] },
      { kind: 'replace', position: 0, with: added('later.o') },
      { kind: 'move', positions: [2, 3], by: -1 },
    ];
    assert.deepEqual(column(await open('three.a', edits).rows('members'), 'Name'), [
      'later.o',
      'report.o',
      'odd.o',
      'u.o',
    ]);
    await save(target('three.a', edits), 'saved.a');
    shell(cwd, 'llvm-ar-22 qc expected.a later.o report.o odd.o y/u.o');
    assert.deepEqual(bytes('saved.a'), bytes('expected.a'));
  });

  it('marks the missing member of a thin archive, and saves once it is deleted', async () => {
    shell(
      cwd,
      'cp report.o gone.o; llvm-ar-22 qc --thin thin.a gone.o x/u.o; rm gone.o; llvm-ar-22 qc --thin expected-thin.a x/u.o y/u.o',
    );
    assert.deepEqual(column(await open('thin.a').rows('members'), 'Format'), ['missing', 'elf64-x86-64']);
    const before = bytes('thin.a');
    await assert.rejects(save(target('thin.a'), 'thin.a'), /gone\.o/);
    assert.deepEqual(bytes('thin.a'), before);
    await save(
      target('thin.a', [
        { kind: 'delete', positions: [0] },
        { kind: 'add', files: [added('y/u.o')] },
      ]),
      'thin.a',
    );
    assert.deepEqual(bytes('thin.a'), bytes('expected-thin.a'));
  });

  it('lists what comes before damage, and offers no edit', async () => {
    fs.writeFileSync(`${cwd}/cut.a`, bytes('three.a').subarray(0, -50));
    const { problems, actions } = await open('cut.a').page();
    assert.match(problems[0], /truncated.*offset 0x/);
    assert.deepEqual(actions, []);
    assert.deepEqual(column(await open('cut.a').rows('members'), 'Name'), ['shapes.o', 'u.o']);
  });

  it("shows an import library's DLL, symbols and ordinals", async () => {
    const notes = column(await open('report.lib').rows('members'), 'Note');
    assert.deepEqual(notes.slice(-2), ['report: code from report.dll', 'by_number: code from report.dll, ordinal 7']);
  });

  describe('of a Rust library', () => {
    needs('rustc-web');

    it('labels the metadata, and lets an unreadable member fail alone', async () => {
      fs.writeFileSync(`${cwd}/r.rs`, '#[inline(never)] pub fn twice(v: u32) -> u32 { v * 2 }');
      shell(cwd, `rustc --crate-type=rlib r.rs; head -c 40 report.o > bad.o; llvm-ar-22 qS libr.rlib bad.o 2>&1`);
      const formats = column(await open('libr.rlib').rows('members'), 'Format');
      assert.deepEqual([formats[0], formats.at(-1)], ['Rust metadata', 'unreadable']);
      assert.match((await open('libr.rlib').view('symbols')).problems[0], /bad\.o/);
      assert.match((await open('libr.rlib').rows('symbols', { filter: 'twice' }))[0].Name, /^r::twice/);
    });
  });
});
