import assert from 'node:assert/strict';
import fs from 'node:fs';
import { shell } from '../../support/commands';
import { pageOf } from '../../support/editors';
import { damageStream, hex8, rvaOf, windowsBuild } from '../../support/layouts';
import { Server } from '../../support/lsp';
import { needs } from '../../support/requirements';

const textOf = (tokens) => tokens.map(({ text }) => text).join('');

describe('the PDB editor', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  let cwd, server, app;
  const open = (name) => pageOf(server, { file: `${cwd}/${name}` });
  const only = (name) => ({ filter: `^${name}$`, isRegex: true });
  const paneOf = (page, view, name) =>
    page.ask('detail', { query: { view: { name: view }, ...only(name) }, position: 0 });
  const lookUp = (page, addresses) => page.rows({ name: 'address', options: { addresses } });
  before(async () => {
    cwd = windowsBuild();
    shell(
      cwd,
      `mkdir symbols old; cp app.pdb symbols/renamed.pdb; cp app.exe old/
      lld-link-22 /debug /nodefaultlib /subsystem:console /entry:main helper.obj app.obj /out:other.exe /pdb:old/app.pdb; rm other.exe
      clang-22 --target=x86_64-linux-gnu -g -w -c app.c`,
    );
    server = await Server.start(cwd);
    app = open('app.pdb');
  });
  after(() => Server.stopAll());

  it('gives the identity that LLVM reads, and the image that it matches', async () => {
    const facts = await app.facts('summary');
    assert.equal((await app.page()).editor, 'pdb');
    assert.ok(shell(cwd, 'llvm-pdbutil-22 dump -summary app.pdb').includes(`GUID: ${facts.GUID}\n`));
    assert.deepEqual([facts.Matches, facts.Machine, facts.Modules], ['app.exe', 'x86_64', '3']);
    assert.match((await open('symbols/renamed.pdb').facts('summary')).Matches, /^\.\..*app\.exe$/);
    const stale = await open('old/app.pdb').facts('summary');
    assert.deepEqual([stale.Matches, stale['Does not match']], ['none', 'app.exe']);
  });

  it('lists modules with their files and functions', async () => {
    const { tabs } = await paneOf(app, 'modules', '.*helper.obj');
    const digest = shell(cwd, 'md5sum helper.c').slice(0, 32);
    assert.deepEqual(await app.rows(tabs[0].view), [{ Path: 'C:\\build\\app\\helper.c', Checksum: `MD5 ${digest}` }]);
    assert.deepEqual(
      (await app.rows(tabs[1].view)).map(({ Name }) => Name),
      ['helper'],
    );
    assert.equal((await app.rows('files')).length, 2);
  });

  it('leads from functions, globals, publics, types and files to the source in the workspace', async () => {
    for (const [view, name, line] of [
      ['functions', 'count', 14],
      ['globals', 'rec', 6],
      ['globals', 'holder', 7],
      ['publics', 'main', 17],
      ['publics', 'table', 8],
      ['types', 'Holder', 2],
      ['files', '.*app.c', 1],
    ]) {
      const effect = await app.act(view, 'source', 0, only(name));
      assert.deepEqual(effect, { kind: 'source', file: `${cwd}/app.c`, line: line - 1 }, name);
    }
    const [table] = await app.rows('globals', only('table'));
    const RVA = hex8(rvaOf(cwd, 'app.pdb', 'table'));
    assert.deepEqual(table, { Name: 'table', Type: 'int[100]', Kind: 'variable', Size: '400', RVA, Module: 'app.obj' });
  });

  it('links declarations to one another', async () => {
    const [line] = (await app.view((await paneOf(app, 'functions', 'count')).tabs[0].view)).lines;
    assert.equal(textOf(line), 'static int count(Rec* from, char tag);');
    const { title, tabs } = line.find(({ link }) => link).link;
    assert.equal(title, 'struct Rec');
    const declaration = (await app.view(tabs[1].view)).lines.map(textOf);
    assert.deepEqual(declaration.slice(1), ['struct Rec {', '  char tag;', '  double v;', '  short n;', '};']);
  });

  it('ranks and lays out types, from a PDB, an image and DWARF alike', async () => {
    for (const page of [app, open('app.exe'), open('app.o')]) {
      assert.ok((await page.page()).tabs.some(({ label }) => label === 'Types'));
      const view = { name: 'types', options: { rank: true } };
      const ranked = await page.rows(view, { sort: (await page.view(view)).sort });
      assert.deepEqual(
        ranked.map((row) => [row.Name, row.Size, row.Wasted]),
        [
          ['Holder', '40', '17'],
          ['Rec', '24', '13'],
        ],
      );
      const { lines } = await page.view((await paneOf(page, 'types', 'Rec')).tabs[0].view);
      const drawn = lines.map(({ category, start, end }) => `${category} ${start}-${end}`);
      assert.deepEqual(drawn, ['member 0-1', 'hole 1-8', 'member 8-16', 'member 16-18', 'hole 18-24']);
      assert.equal((await page.rows({ name: 'types', options: { show: 'typedef' } }))[0].Name, 'RecPointer');
    }
  });

  it('looks up addresses with and without the base, with inlined calls', async () => {
    const [main, table] = ['main', 'table'].map((name) => rvaOf(cwd, 'app.pdb', name));
    const forms = [
      main.toString(16),
      hex8(0x140000000 + main),
      `app.exe+${hex8(main)}`,
      `1:${(main - 0x1000).toString(16)}`,
    ];
    const found = await lookUp(app, `${forms.join(' ')}, ${hex8(table + 8)} 0x7ff600001000 nonsense`);
    assert.deepEqual(
      found.map((row) => row.Symbol),
      ['main', 'main', 'main', 'main', 'table + 0x8', '', ''],
    );
    assert.deepEqual([found[0].Source, found[0].Note], ['app.c:17', 'taken as an RVA']);
    assert.equal(found[1].Note, "from the image's base, 0x140000000");
    const call = /^([\da-f]+):.*call.*\n(?![^]*call)/m.exec(shell(cwd, 'llvm-objdump-22 -d app.exe'))[1];
    assert.deepEqual(
      (await lookUp(app, call)).map((row) => row.Source),
      ['app.c:12', 'app.c:18'],
    );
  });

  it('shows the bytes of a stream', async () => {
    const { tabs } = await paneOf(app, 'streams', '/src/files/.*');
    assert.equal((await app.rows(tabs[0].view))[0].Text, '<AutoVisualizer/');
  });

  it('lets a damaged stream fail alone', async () => {
    damageStream(`${cwd}/app.pdb`, 2, `${cwd}/no-types.pdb`);
    const noTypes = open('no-types.pdb');
    assert.match((await noTypes.view('summary')).problems.join(), /stream 2.*offset 0x/);
    await assert.rejects(noTypes.view('types'), /stream 2/);
    assert.equal((await noTypes.rows('globals', only('table')))[0].Type, '');

    const [{ Stream }] = await app.rows('streams', { filter: 'app.obj' });
    damageStream(`${cwd}/app.pdb`, Stream, `${cwd}/no-module.pdb`);
    const functions = await open('no-module.pdb').rows('functions');
    assert.deepEqual(functions.map(({ Name, RVA }) => `${Name} ${RVA !== ''}`).sort(), [
      'count false',
      'helper true',
      'main false',
    ]);
    await assert.rejects(
      open('no-module.pdb').act('functions', 'source', 0, only('main')),
      new RegExp(`stream ${Stream}`),
    );

    damageStream(`${cwd}/app.pdb`, 3, `${cwd}/no-dbi.pdb`);
    assert.equal((await open('no-dbi.pdb').rows('types', only('Rec')))[0].Wasted, '13');
  });

  it('opens a PDB that has none of the optional streams', async () => {
    shell(cwd, `echo 'PdbStream: { Age: 1 }' > bare.yaml; llvm-pdbutil-22 yaml2pdb bare.yaml -pdb=bare.pdb`);
    for (const view of ['modules', 'files', 'functions', 'globals', 'publics', 'types']) {
      assert.deepEqual(await open('bare.pdb').rows(view), []);
    }
    assert.deepEqual((await open('bare.pdb').view('summary')).problems, []);
  });

  it('says what a .NET or a protein file is', async () => {
    fs.writeFileSync(`${cwd}/net.pdb`, 'BSJB\x01\0\x01\0\0\0\0\0\x0c\0\0\0PDB v1.0\0\0\0\0');
    fs.writeFileSync(`${cwd}/1abc.pdb`, 'HEADER    HYDROLASE\nATOM      1  N   MET A   1\n');
    const [net, protein] = [await open('net.pdb').page(), await open('1abc.pdb').page()];
    assert.match(net.message, /^This is a \.NET portable PDB/);
    assert.match(protein.message, /^This is a Protein Data Bank structure/);
    assert.deepEqual([net.isText, protein.isText], [false, true]);
  });
});
