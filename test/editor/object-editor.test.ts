import assert from 'node:assert/strict';
import fs from 'node:fs';
import { shell } from '../support/commands';
import { editorInputs, ODD_NAMES } from '../support/editors';
import { needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes, sharedWindow } from '../support/vscode';
import { editorPage } from '../support/vscode/page';

describe('the object editor, on the screen', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  const editor = sharedWindow();
  const page = editorPage(editor);
  const activeFile = () => editor.evaluate((vscode) => vscode.window.activeTextEditor?.document.fileName);
  let cwd;
  before(() => void (cwd = editorInputs()));

  it('opens each format', async () => {
    const formats = {
      'shapes.dll': 'COFF-x86-64',
      'shapes.dylib': 'Mach-O arm64',
      'shapes.wasm': 'WASM',
      'shapes.bc': /bitcode|IR/i,
      'firmware.elf': 'elf32-littlearm',
    };
    for (const [name, format] of Object.entries(formats)) {
      await editor.execute('workbench.action.closeAllEditors');
      await editor.open(`${cwd}/${name}`);
      await becomes(page.title, name);
      await becomes(() => page.fact('Format'), format);
    }
    await becomes(() => page.fact('RAM: bss'), '256 bytes');
  });

  it('opens a file without an extension from the palette, and picks a slice', async () => {
    fs.copyFileSync(`${cwd}/universal.o`, `${cwd}/universal`);
    await editor.runCommand('binlens: Open Binary File…');
    await page.choosePath(`${cwd}/universal`);
    await becomes(() => page.fact('Architecture'), 'x86_64');
    await page.frame().getByLabel('Slice').selectOption('arm64');
    await becomes(() => page.fact('Architecture'), 'aarch64');
  });

  it("opens a file without an extension from the explorer's menu, which a source file's lacks", async () => {
    const folder = scratch({ 'main.c': '', Makefile: '', library: fs.readFileSync(`${cwd}/libshapes.so`) });
    await editor.setFolders(folder);
    for (const name of ['main.c', 'Makefile']) {
      const items = await editor.openExplorerMenu(`${folder}/${name}`);
      assert.doesNotMatch(items.join(), /binlens|Binary/, name);
      await editor.page.keyboard.press('Escape');
    }
    await editor.openExplorerMenu(`${folder}/library`);
    await editor.chooseMenuItem('Open with binlens');
    await becomes(page.title, 'library');
    await becomes(() => page.fact('Kind'), 'shared library');
  });

  it('has the palette offer edits of sections and symbols only while a binary is shown', async () => {
    const offered = () => editor.commandsOffered('binlens: Rename');
    await editor.open(`${cwd}/shapes.cpp`);
    await becomes(offered, []);
    await editor.open(`${cwd}/shapes.o`);
    await becomes(page.title, 'shapes.o');
    await becomes(offered, ['binlens: Rename Section…', 'binlens: Rename Symbol…']);
  });

  it('offers the text editor for a file that only shares the extension', async () => {
    await editor.open(`${cwd}/model.obj`);
    await becomes(page.title, 'This is a Wavefront 3D model.');
    await page.button('Open as Text').click();
    await becomes(activeFile, `${cwd}/model.obj`);
  });

  it('filters and sorts, keeps its place when hidden, and follows a rebuild', async () => {
    const names = () => page.column('Name');
    fs.copyFileSync(`${cwd}/shapes.o`, `${cwd}/live.o`);
    await editor.open(`${cwd}/live.o`);
    await page.tab('Symbols');
    await page.button('Use Regular Expression').click();
    await page.filter('::[ptv]');
    await becomes(names, ['shapes::perimeter(int)', 'shapes::table']);
    await page.sortBy('Size');
    await becomes(names, ['shapes::table', 'shapes::perimeter(int)']);

    await editor.open(`${cwd}/shapes.cpp`);
    fs.copyFileSync(`${cwd}/later.o`, `${cwd}/live.o`);
    await editor.open(`${cwd}/live.o`);
    await becomes(names, ['shapes::table', 'shapes::volume(int)']);
  });

  it('leads from a symbol to its code, its callee and its source', async () => {
    await editor.open(`${cwd}/libshapes.so`);
    await page.tab('Symbols');
    await page.cell('start').click();
    await page.cell('shapes::area(int)', true).locator('a').click();
    await becomes(() => page.frame().locator('binlens-pane h2').innerText(), 'shapes::area(int)');
    await becomes(async () => (await page.column('Instruction', true)).join(), /imul/);
    await page.grid().press('Enter');
    await becomes(activeFile, `${cwd}/shapes.cpp`);
  });

  it('zooms into the treemap, and compares two builds', async () => {
    await editor.open(`${cwd}/later.o`);
    await page.tab('Size');
    await page
      .frame()
      .locator('.part', { hasText: /^\s*\.data\s/ })
      .click();
    await becomes(() => page.frame().locator('.part .name').allInnerTexts(), ['shapes', '[no symbol]', 'counter']);
    await page.button('Compare with…').click();
    await page.choosePath(`${cwd}/shapes.o`);
    await page.cell('shapes::table').waitFor();
    await page.filter('shapes::table');
    await becomes(() => page.column('Change'), ['+200']);
  });

  it('keeps names that look like markup or formulas as text, in the page and in CSV', async () => {
    await editor.open(`${cwd}/odd.o`);
    await page.tab('Symbols');
    await becomes(() => page.column('Name'), ODD_NAMES);
    await page.cell(ODD_NAMES[0]).click();
    await becomes(() => page.frame().locator('binlens-pane h2').innerText(), ODD_NAMES[0]);
    assert.equal(await page.frame().locator('img').count(), 0);
    await page.button('Export as CSV…').click();
    await page.choosePath(`${cwd}/odd.csv`);
    await becomes(() => fs.readFileSync(`${cwd}/odd.csv`, 'utf8'), /^<img src=x.*\r\n'=1\+2,/m);
  });

  it('reaches the last of a million rows, by the scroll bar and by the keyboard', async () => {
    fs.writeFileSync(`${cwd}/many.s`, '.data\n.rept 999999\n.quad each\n.endr\n.quad last\n');
    shell(cwd, 'llvm-mc-22 -triple=x86_64-linux-gnu -filetype=obj many.s -o many.o');
    const targets = () => page.column('Target');
    await editor.open(`${cwd}/many.o`);
    await page.tab('Relocations');
    await page.cell('each').first().click();
    await page.grid().evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
    await page.cell('last').click();
    await page.grid().press('Home');
    await becomes(async () => (await page.column('Offset'))[0], '0x00000000');
    await page.grid().press('End');
    await becomes(async () => (await targets()).slice(-2), ['each', 'last']);
    await becomes(() => page.grid().locator('[aria-selected=true]').getAttribute('aria-rowindex'), '1000001');
  });
});
