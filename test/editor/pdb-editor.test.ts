import assert from 'node:assert/strict';
import fs from 'node:fs';
import { shell } from '../support/commands';
import { hex8, rvaOf, windowsBuild } from '../support/layouts';
import { needs } from '../support/requirements';
import { becomes, sharedWindow } from '../support/vscode';
import { editorPage } from '../support/vscode/page';

describe('the PDB editor and layouts, on the screen', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  const editor = sharedWindow();
  const page = editorPage(editor);
  const caret = () =>
    editor.evaluate((vscode) => {
      const active = vscode.window.activeTextEditor;
      return active && `${active.document.fileName}:${active.selection.active.line + 1}`;
    });
  const paneTitle = () => page.frame().locator('binlens-pane:visible h2').innerText();
  const members = () =>
    page
      .frame()
      .locator('.members:visible tbody tr')
      .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim()).join(' ')));
  let cwd;
  before(() => void (cwd = windowsBuild()));

  it('names its image, and leads from a function and from an address to the source', async () => {
    await editor.setFolders(cwd);
    await editor.open(`${cwd}/app.pdb`);
    await becomes(() => page.fact('Matches'), 'app.exe');
    await page.tab('Functions');
    await page.cell('count').dblclick();
    await becomes(caret, `${cwd}/app.c:14`);

    await editor.open(`${cwd}/app.pdb`);
    await page.tab('Address');
    await page
      .frame()
      .getByLabel('Addresses')
      .fill(hex8(0x140000000 + rvaOf(cwd, 'app.pdb', 'main')));
    await page.frame().getByLabel('Addresses').press('Enter');
    await page.cell('main').dblclick();
    await becomes(caret, `${cwd}/app.c:17`);
  });

  it('ranks types, draws a layout to scale, and follows links there and back', async () => {
    await editor.open(`${cwd}/records.pdb`);
    await page.tab('Types');
    await page.frame().getByLabel('Rank by waste').check();
    await becomes(async () => (await page.column('Name'))[0], 'Nested');
    await page.cell('Nested').click();
    await page.frame().getByRole('link', { name: 'Rec' }).first().click();
    await becomes(paneTitle, 'struct Rec');
    await becomes(members, ['0 1 char tag', '1 7 <hole>', '8 8 double v', '16 2 short n', '18 6 <padding>']);
    const bytes = await page
      .frame()
      .locator('.strip .block')
      .evaluateAll((blocks) =>
        blocks.map((block) => Math.round((24 * block.offsetWidth) / block.parentElement.offsetWidth)),
      );
    assert.deepEqual(bytes, [1, 7, 8, 2, 6]);
    await page.button('Back').click();
    await page.tab('Declaration');
    await becomes(() => page.frame().locator('.listing:visible').innerText(), /struct Nested \{\n[^]*Rec more\[3\];/);
  });

  it('shows the same view for DWARF in the object editor', async () => {
    shell(cwd, 'clang-22 --target=x86_64-linux-gnu -g -w -c records.cpp');
    await editor.open(`${cwd}/records.o`);
    await page.tab('Types');
    await page.filter('Lines');
    await becomes(() => page.column('Name'), ['Lines']);
    await page.cell('Lines').click();
    await becomes(
      async () => (await members()).slice(1, 3),
      ['60 8 char across[8]crosses a cache line', 'cache line 1, from 64'],
    );
    await page.frame().getByLabel('Cache line').selectOption('128');
    await becomes(() => page.frame().locator('.strip').count(), 2);
  });

  it('offers the text editor for a protein, and not for a .NET PDB', async () => {
    fs.writeFileSync(`${cwd}/net.pdb`, 'BSJB\x01\0\x01\0\0\0\0\0');
    fs.writeFileSync(`${cwd}/1abc.pdb`, 'HEADER    HYDROLASE\nATOM      1  N   MET A   1\n');
    await editor.open(`${cwd}/net.pdb`);
    await becomes(page.title, /^This is a \.NET portable PDB/);
    assert.equal(await page.button('Open as Text').count(), 0);
    await editor.execute('workbench.action.closeAllEditors');
    await editor.open(`${cwd}/1abc.pdb`);
    await becomes(page.title, /^This is a Protein Data Bank structure/);
    await page.button('Open as Text').click();
    await becomes(caret, `${cwd}/1abc.pdb:1`);
  });
});
