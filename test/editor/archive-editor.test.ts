import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { shell } from '../support/commands';
import { editorInputs } from '../support/editors';
import { needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes, eventually, sharedWindow } from '../support/vscode';
import { editorPage } from '../support/vscode/page';

describe('the archive editor, on the screen', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  const editor = sharedWindow();
  const page = editorPage(editor);
  const names = () => page.column('Name');
  const isDirty = () => editor.evaluate((vscode) => vscode.window.tabGroups.activeTabGroup.activeTab.isDirty);
  const listed = (name = 'three.a') => shell(cwd, `llvm-ar-22 t ${name}`).trim().split('\n');
  const dialogButton = (name) => editor.page.locator('.monaco-dialog-box').getByRole('button', { name, exact: true });
  let cwd;

  beforeEach(async () => {
    cwd = editorInputs();
    await editor.open(`${cwd}/three.a`);
    await becomes(names, ['shapes.o', 'u.o', 'u.o']);
  });
  afterEach(() => editor.execute('workbench.action.revertAndCloseActiveEditor'));

  async function deleteFirst() {
    await page.cell('shapes.o').click();
    await page.grid().press('Delete');
    await becomes(names, ['u.o', 'u.o']);
    await becomes(isDirty, true);
  }

  function backups() {
    const storage = `${editor.home}/data/User/workspaceStorage`;
    return fs
      .readdirSync(storage, { recursive: true })
      .filter((name) => name.endsWith('backup.json'))
      .map((name) => `${storage}/${name}`);
  }

  const backedUpEdits = () =>
    backups().map((file) => JSON.parse(fs.readFileSync(file, 'utf8')).edits.map(({ kind }) => kind));

  it('extracts two members of one name, and opens the second', async () => {
    const folder = scratch();
    await page.cell('u.o').first().click();
    await page.grid().press('Shift+ArrowDown');
    await page.button('Extract…').click();
    await page.choosePath(`${folder}/`);
    await becomes(() => fs.readdirSync(folder), ['u.2.o', 'u.o']);

    await page.cell('u.o').last().dblclick();
    await becomes(page.title, 'three.a(u.o)');
    await page.tab('Symbols');
    await becomes(names, ['from_y', 'from_x', 'twice']);
  });

  it('edits, undoes and saves, and undoes past the save', async () => {
    await deleteFirst();
    await editor.execute('undo');
    await becomes(names, ['shapes.o', 'u.o', 'u.o']);
    await becomes(isDirty, false);
    await editor.execute('redo');
    await becomes(names, ['u.o', 'u.o']);

    await page.button('Add Files…').click();
    await page.choosePath(`${cwd}/report.o`);
    await page.cell('report.o').click();
    await page.grid().press('Alt+ArrowUp');
    await becomes(names, ['u.o', 'report.o', 'u.o']);
    await editor.execute('workbench.action.files.save');
    await becomes(isDirty, false);
    shell(cwd, 'llvm-ar-22 qc expected.a x/u.o report.o y/u.o; cmp expected.a three.a');

    for (let edit = 0; edit < 3; edit++) await editor.execute('undo');
    await becomes(names, ['shapes.o', 'u.o', 'u.o']);
    await editor.execute('workbench.action.files.save');
    await becomes(listed, ['shapes.o', 'u.o', 'u.o']);
  });

  it('reverts, and asks before it saves over what a build has written meanwhile', async () => {
    await deleteFirst();
    await editor.execute('workbench.action.files.revert');
    await becomes(names, ['shapes.o', 'u.o', 'u.o']);

    await deleteFirst();
    shell(cwd, 'llvm-ar-22 q three.a report.o');
    const cancelled = editor.execute('workbench.action.files.save');
    await dialogButton('Cancel').click();
    await cancelled;
    assert.deepEqual([await isDirty(), listed().length], [true, 4]);
    const saved = editor.execute('workbench.action.files.save');
    await dialogButton('Overwrite').click();
    await saved;
    assert.deepEqual(listed(), ['u.o', 'u.o']);
  });

  it('keeps unsaved edits through a restart, and then saves them', async () => {
    await editor.configure('files.hotExit', 'onExitAndWindowClose');
    await deleteFirst();
    await page.button('Add Files…').click();
    await page.choosePath(`${cwd}/report.o`);
    await becomes(names, ['u.o', 'u.o', 'report.o']);
    shell(cwd, 'llvm-ar-22 qc expected.a x/u.o y/u.o report.o; rm report.o');
    await becomes(backedUpEdits, [['delete', 'add']]);
    await editor.reload();

    await becomes(names, ['u.o', 'u.o', 'report.o']);
    assert.deepEqual([await isDirty(), listed()], [true, ['shapes.o', 'u.o', 'u.o']]);
    await editor.execute('workbench.action.files.save');
    await becomes(isDirty, false);
    shell(cwd, 'cmp expected.a three.a');
  });

  it('keeps the latest edit through a refresh of the page, when VS Code remembers an older backup or none', async () => {
    await editor.configure('files.hotExit', 'onExitAndWindowClose');
    const offer = editor.page.locator('.notification-toast', { hasText: 'three.a had unsaved edits' });
    async function refresh(edits, expected) {
      await becomes(backedUpEdits, [edits]);
      await editor.refresh();
      await eventually(async () => {
        if (await offer.isVisible()) await offer.getByRole('button', { name: 'Restore Edits' }).click();
        assert.deepEqual([await names(), await isDirty()], [expected, true]);
      });
    }
    async function save() {
      await editor.execute('workbench.action.files.save');
      await becomes(isDirty, false);
      await becomes(backedUpEdits, []);
    }
    await deleteFirst();
    await becomes(backedUpEdits, [['delete']]);
    await editor.reload();
    await becomes(names, ['u.o', 'u.o']);
    await save();

    await page.cell('u.o').first().click();
    await page.grid().press('Delete');
    await refresh(['delete', 'delete'], ['u.o']);
    await editor.screenshot('archive-after-refresh');
    await save();
    assert.deepEqual(listed(), ['u.o']);
  });

  it('offers the edits of a backup that VS Code has forgotten', async () => {
    await deleteFirst();
    await becomes(backedUpEdits, [['delete']]);
    const folder = path.dirname(backups()[0]);
    const copy = scratch();
    fs.cpSync(folder, copy, { recursive: true });
    await editor.execute('workbench.action.revertAndCloseActiveEditor');
    await becomes(backedUpEdits, []);
    fs.cpSync(copy, folder, { recursive: true });

    await editor.open(`${cwd}/three.a`);
    await becomes(names, ['shapes.o', 'u.o', 'u.o']);
    await editor.screenshot('archive-backup-offer');
    await editor.page.locator('.notification-toast').getByRole('button', { name: 'Restore Edits' }).click();
    await becomes(names, ['u.o', 'u.o']);
    await becomes(isDirty, true);
    await editor.execute('workbench.action.files.save');
    await becomes(listed, ['u.o', 'u.o']);
    await becomes(backedUpEdits, []);
  });

  it('replaces a member and saves under another name', async () => {
    await page.cell('shapes.o').click();
    await page.button('Replace…').click();
    await page.choosePath(`${cwd}/later.o`);
    await becomes(names, ['later.o', 'u.o', 'u.o']);
    const saved = editor.execute('workbench.action.files.saveAs');
    await page.choosePath(`${cwd}/other.a`);
    await saved;
    assert.deepEqual([listed('other.a')[0], listed()[0]], ['later.o', 'shapes.o']);
  });
});
