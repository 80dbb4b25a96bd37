import assert from 'node:assert/strict';
import { shell } from '../support/commands';
import { profiledProgram, SAMPLES, textProfile } from '../support/profiles';
import { LLVM, needs } from '../support/requirements';
import { writeFiles } from '../support/scratch';
import { becomes, sharedWindow } from '../support/vscode';
import { editorPage } from '../support/vscode/page';

describe('the profile editor, on the screen', () => {
  needs(...LLVM);
  const editor = sharedWindow();
  const page = editorPage(editor);
  const cursor = () =>
    editor.evaluate((vscode) => {
      const active = vscode.window.activeTextEditor;
      return active?.document.lineAt(active.selection.active.line).text;
    });
  const asks = (title) => becomes(() => editor.page.locator('.quick-input-title').innerText(), title);
  let cwd;

  before(async () => {
    cwd = profiledProgram('-g -fprofile-generate');
    writeFiles(cwd, {
      'base.proftext': textProfile('# a baseline\n:fe\n', ['parse', 1, [400]], ['print', 1, [600]]),
      'test.proftext': textProfile('', ['parse', 1, [60000]], ['print', 1, [40000]]),
      'lines.txt': SAMPLES['lines.prof'],
    });
    await editor.setFolders(cwd);
  });

  it('shows call targets and the binary, and goes to the source', async () => {
    await editor.open(`${cwd}/1.profraw`);
    await page.cell('main').click();
    await page.tab('Call Targets');
    await becomes(
      () => page.column('Target', true),
      ['twice(int) (shapes.cpp)', 'next(int)', 'Shape::sides()', 'Square::sides()'],
    );
    await becomes(() => page.column('Count', true), ['200', '100', '240', '60']);
    await editor.screenshot('profile-functions');
    await page.tab('Overview');
    await becomes(() => page.fact('Binary'), `${cwd}/app`);
    await editor.screenshot('profile-overview');
    await page
      .frame()
      .getByRole('tab', { name: /^Functions/ })
      .click();
    await page.cell('unused(int)').dblclick();
    await becomes(cursor, /^int unused/);
  });

  it('merges profiles with weights', async () => {
    await editor.runCommand('binlens: Merge Profiles…');
    await asks('Profiles to Merge');
    await editor.pick('1.profraw');
    await editor.pick('2.profraw');
    await editor.page.locator('.quick-input-action .monaco-button').first().click();
    await asks('Merge Profiles');
    await editor.pick('2.profraw');
    await asks('Weight of 2.profraw');
    await editor.page.locator('.quick-input-box input').fill('10');
    await editor.page.keyboard.press('Enter');
    await asks('Merge Profiles');
    await editor.screenshot('profile-merge');
    await editor.page.keyboard.press('Enter');
    await page.choosePath(`${cwd}/sum.profdata`);
    await becomes(page.title, 'sum.profdata');
    assert.match(
      shell(cwd, 'llvm-profdata-22 show --counts --function=_Z4nexti sum.profdata'),
      /Block counts: \[2100\]/,
    );
  });

  it('compares two profiles', async () => {
    await editor.runCommand('binlens: Compare Profiles…');
    await asks('Profile to Compare');
    await editor.pick('test.proftext');
    await asks('Baseline for test.proftext');
    await editor.pick('base.proftext');
    await becomes(() => page.column('Overlap lost'), ['10.00%', '10.00%']);
    await page.frame().getByText('80.00% overlap with base.proftext').waitFor();
    await editor.screenshot('profile-compare');
  });

  it('shows a sample profile', async () => {
    shell(cwd, 'llvm-profdata-22 merge --sample lines.txt -o samples.profdata');
    await editor.open(`${cwd}/samples.profdata`);
    await page.cell('next(int)').click();
    await becomes(() => page.column('Samples', true), ['900', '2,100']);
    await editor.screenshot('profile-samples');
  });

  it('colours comments, headers, names and numbers in a text profile', async () => {
    await editor.open(`${cwd}/base.proftext`);
    const colours = () =>
      editor.page
        .locator('.editor-instance .view-line > span > span:first-child')
        .evaluateAll((spans) => new Set(spans.filter((span) => span.textContent).map((span) => span.className)).size);
    await becomes(colours, 4);
    await editor.screenshot('profile-text');
  });
});
