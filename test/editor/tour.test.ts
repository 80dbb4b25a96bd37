import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { ROOT } from '../support/commands';
import { scratch } from '../support/scratch';
import { becomes, sharedWindow } from '../support/vscode';
import { marksOn } from '../support/vscode/marks';
import { editorPage } from '../support/vscode/page';

describe('the walkthrough and the examples', () => {
  const editor = sharedWindow();
  const page = editorPage(editor);
  const cursor = () =>
    editor.evaluate((vscode) => {
      const active = vscode.window.activeTextEditor;
      return active?.document.lineAt(active.selection.active.line).text.trim();
    });
  const shows = (text) => editor.page.locator('.editor-group-container.active').getByText(text).first().waitFor();
  let folder;

  before(async () => {
    folder = scratch();
    fs.cpSync(path.join(ROOT, 'examples'), folder, { recursive: true });
    await editor.setFolders(folder);
  });

  it('draws each step with its picture', async () => {
    await editor.runCommand('binlens: Get Started');
    for (const { title, media } of manifest.contributes.walkthroughs[0].steps) {
      await editor.page.locator('.getting-started-step .step-title', { hasText: title }).click();
      const picture = editor.page.getByAltText(media.altText);
      await becomes(() => picture.evaluate((image) => image.naturalWidth > 0), true);
    }
  });

  it("shows GCC's coverage, sampled heat and a fault's line", async () => {
    await editor.open(`${folder}/gcc/leap.c`);
    await becomes(() => marksOn(editor, 5, 12), ['uncovered', 'covered']);
    assert.equal(await editor.statusText('skipped'), '');
    await editor.open(`${folder}/firmware/adc.c`);
    await shows(/52%.of.all.work/);
    await editor.open(`${folder}/firmware/fault.log`);
    await shows(/adc\.c:8/);
  });

  it('leads from firmware and from a PDB to their sources', async () => {
    for (const [file, tab, name, line] of [
      ['firmware/sensor.elf', 'Symbols', 'crc32', /^uint32_t crc32\(/],
      ['windows/orders.pdb', 'Types', 'shop::Order', /^struct Order/],
    ]) {
      await editor.open(`${folder}/${file}`);
      await page.tab(tab);
      await page.cell(name).dblclick();
      await becomes(cursor, line);
    }
  });

  it('has a task that converts the firmware', async () => {
    await editor.execute('workbench.action.tasks.runTask', 'Make sensor.hex');
    await becomes(() => fs.readFileSync(`${folder}/firmware/sensor.hex`, 'latin1'), /^:020000040800F2\r?\n:10400000/);
  });
});
