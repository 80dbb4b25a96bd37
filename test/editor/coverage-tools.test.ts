import assert from 'node:assert/strict';
import fs from 'node:fs';
import { build, built, SIGN_C } from '../support/coverage';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes, sharedWindow } from '../support/vscode';
import { marksOn } from '../support/vscode/marks';

describe("GCC's coverage, and the coverage commands", () => {
  needs(...LLVM, 'g++', 'git');
  const editor = sharedWindow();
  const TWO_RUNS = '$CC a.c -o a; run plain.profraw ./a; run negative.profraw ./a x';
  const input = () => editor.page.locator('.quick-input-box input');

  async function openBuilt(script, text = SIGN_C) {
    const folder = built({ 'a.c': text }, script);
    await editor.setFolders(folder);
    await editor.open(`${folder}/a.c`);
    return folder;
  }

  async function untickAndAccept(label) {
    await editor.page.locator('.quick-input-list .label-name').getByText(label).click();
    await editor.page.locator('.quick-input-action').getByText('OK').click();
  }

  it("draws GCC's counts, and follows a rerun", async () => {
    const folder = await openBuilt('gcc --coverage a.c -o a; ./a');
    await becomes(() => marksOn(editor, 1, 2, 3), ['covered', 'partial', 'uncovered']);
    await becomes(() => editor.statusText('coverage'), '80.0% covered');
    await editor.screenshot('gcc-coverage');
    build(folder, './a x');
    await becomes(() => marksOn(editor, 2, 3), ['covered', 'covered']);
  });

  it('shows the test vectors of a decision in the hover', async () => {
    const text =
      'int f(int a, int b, int c) {\n  return (a && b) || c;\n}\nint main(void) { return f(0, 0, 0) + f(1, 1, 0) - 1; }\n';
    const folder = await openBuilt('$CC -fcoverage-mcdc a.c -o a; run a.profraw ./a', text);
    await becomes(() => marksOn(editor, 2), ['partial']);
    await editor.open(`${folder}/a.c`, 2);
    await editor.execute('editor.action.showHover');
    const hover = editor.page.locator('.monaco-hover:visible');
    await becomes(() => hover.innerText(), /1 of 3 conditions have a pair[^]*C2 b: lacks a pair/);
    await becomes(() => hover.locator('tbody tr').first().locator('td').allInnerTexts(), ['1', 'F', '–', 'F', 'F']);
    await editor.screenshot('mcdc-hover');
  });

  it("shows one profile's coverage alone, and says so", async () => {
    await openBuilt(TWO_RUNS);
    await becomes(() => marksOn(editor, 3, 4), ['covered', 'covered']);
    await editor.runCommand('binlens: Choose Profiles…');
    await untickAndAccept('plain.profraw');
    await becomes(() => marksOn(editor, 3, 4), ['covered', 'uncovered']);
    await becomes(() => editor.statusText('profiles'), '1 of 2 profiles');
  });

  it('deletes the ticked data after asking', async () => {
    const folder = await openBuilt(TWO_RUNS);
    await becomes(() => marksOn(editor, 3), ['covered']);
    await editor.runCommand('binlens: Clear Coverage Data');
    await untickAndAccept('plain.profraw');
    await editor.page.getByText('Delete 1 file of coverage data?').waitFor();
    assert.ok(fs.existsSync(`${folder}/negative.profraw`));
    await editor.page.getByRole('button', { name: 'Delete' }).click();
    await becomes(() => marksOn(editor, 3), ['uncovered']);
    assert.deepEqual(fs.readdirSync(folder).sort(), ['a', 'a.c', 'plain.profraw']);
  });

  it('exports what it shows', async () => {
    await openBuilt(TWO_RUNS);
    await becomes(() => marksOn(editor, 3), ['covered']);
    const target = `${scratch()}/out "1".info`;
    await editor.runCommand('binlens: Export Coverage…');
    await editor.pick('lcov');
    await becomes(() => input().inputValue(), /lcov\.info$/);
    await editor.answerFileDialog(target);
    await becomes(() => fs.readFileSync(target, 'utf8'), /^DA:2,2\nDA:3,1\n/m);
  });

  it('lists the changed lines that never ran, and goes to one', async () => {
    const commit = 'git -c user.name=test -c user.email=test@example.com commit -qm one';
    await openBuilt(
      `git init -q; cp a.c new; sed -i '2,3d' a.c; git add a.c; ${commit}; mv new a.c; $CC a.c -o a; run a.profraw ./a`,
    );
    await becomes(() => marksOn(editor, 3), ['uncovered']);
    await editor.runCommand('binlens: Show Coverage of Changed Lines…');
    await becomes(() => input().inputValue(), 'HEAD');
    await input().press('Enter');
    await becomes(
      () => editor.page.locator('.quick-input-title').innerText(),
      'Changed since HEAD: 50.0% covered, 1 of 2 lines',
    );
    await editor.screenshot('changed-lines');
    await editor.page.locator('.quick-input-list').getByText('return -1;').click();
    await becomes(() => editor.evaluate((vscode) => vscode.window.activeTextEditor.selection.active.line), 2);
  });

  it('highlights .gcov listings and tracefiles', async () => {
    const folder = built(
      { 'a.c': SIGN_C, 'lcov.info': 'SF:a.c\nDA:1,1\nDA:3,0\nend_of_record\n' },
      'gcc --coverage a.c -o a; ./a; gcov -b a.c',
    );
    const colours = () =>
      editor.page
        .locator('.view-line span span')
        .evaluateAll((all) => new Set(all.map((span) => span.className.split(' ')[0])).size > 3);
    for (const name of ['a.c.gcov', 'lcov.info']) {
      await editor.open(`${folder}/${name}`);
      await becomes(colours, true);
    }
  });
});
