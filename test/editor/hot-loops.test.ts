/* global document, getComputedStyle */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/commands';
import { built } from '../support/coverage';
import { HOT_SOURCES } from '../support/hot';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes, eventually, sharedWindow } from '../support/vscode';
import { marksOn } from '../support/vscode/marks';
import { serverPids } from '../support/vscode/server-process';

describe('hot loops', () => {
  const editor = sharedWindow();
  const lenses = async () =>
    (await editor.page.locator('.codelens-decoration').allInnerTexts()).join('\n').replaceAll('\u00a0', ' ');
  const rows = async () => (await editor.sideBarRows({ ofHotSpots: true })).join('\n');
  const cursorLine = () => editor.evaluate((vscode) => vscode.window.activeTextEditor?.selection.active.line + 1);
  const insertLine = () =>
    editor.evaluate((vscode) =>
      vscode.window.activeTextEditor.edit((edit) => edit.insert(new vscode.Position(0, 0), '\n')),
    );

  /** The lines, from 1, that have a background across their whole width. */
  const tinted = () =>
    editor.page.evaluate(() => {
      const all = (selector) => [...document.querySelectorAll(`.editor-group-container.active ${selector}`)];
      const top = (element) => element.getBoundingClientRect().top;
      return all('.view-overlays [class*="TextEditorDecorationType"]')
        .filter((mark) => mark.offsetWidth > 600 && getComputedStyle(mark).backgroundColor !== 'rgba(0, 0, 0, 0)')
        .map((mark) => Number(all('.line-numbers').find((number) => Math.abs(top(number) - top(mark)) < 3).textContent))
        .sort((a, b) => a - b);
    });

  async function openExample() {
    const folder = path.join(scratch(), 'hot');
    fs.cpSync(path.join(ROOT, 'examples/hot'), folder, { recursive: true });
    await editor.setFolders(folder);
    await editor.open(path.join(folder, 'blur.c'));
    await eventually(async () => assert.ok((await tinted()).includes(17)));
  }

  it('tints the example, explains its loops, and lists them', async () => {
    await openExample();
    await becomes(
      lenses,
      /\d+% of all work · entered 50,000 times · 9 iterations each · ~[\d.]+ instructions per iteration/,
    );
    await editor.page
      .locator('.view-line', { hasText: /taken.0\.1%/ })
      .first()
      .waitFor();
    await editor.runCommand('binlens: Focus on Hot Spots View');
    await becomes(
      rows,
      /Loops\n[\d.]+% for \(int pass.*\n[\d.]+% for \(int i.*\n[\d.]+% for \(int k.*blur\.c:16[^]*Functions\n[\d.]+% main/,
    );
    await editor.page.locator('.part.sidebar .monaco-list-row', { hasText: 'for (int k' }).click();
    await becomes(cursorLine, 16);
    await editor.screenshot('hot-loops');

    await editor.execute('workbench.action.focusActiveEditorGroup');
    await editor.execute('editor.action.showHover');
    await editor.page.locator('.monaco-hover', { hasText: '450,000 (exact)' }).waitFor();
    await editor.setTheme('dark');
    await editor.screenshot('hot-loops-hover');
  });

  it('follows an edit, the threshold and the toggle', async () => {
    await openExample();
    const before = await tinted();
    await insertLine();
    await becomes(
      tinted,
      before.map((line) => line + 1),
    );

    await editor.configure('binlens.hot.threshold', 50);
    await eventually(async () => assert.ok((await tinted()).length < before.length));
    await editor.runCommand('binlens: Toggle Heat');
    await becomes(tinted, []);
    await eventually(async () => assert.doesNotMatch(await lenses(), /of all work/));
    await editor.execute('binlens.hot.toggle');
    await becomes(lenses, /of all work/);
  });

  it('has its tint, lenses and coverage marks back, on unsaved text, after the server is killed', async () => {
    await openExample();
    const moved = (await tinted()).map((line) => line + 1);
    await insertLine();
    await becomes(tinted, moved);
    const [pid] = await serverPids(editor);
    process.kill(pid, 'SIGKILL');
    await eventually(async () => assert.ok((await serverPids(editor)).some((other) => other !== pid)));
    // What is still on the screen may be the dead server's, so only the effect of a new setting proves anything.
    await editor.configure('binlens.hot.threshold', 100);
    await eventually(async () => assert.ok(!(await tinted()).includes(18)));
    await editor.configure('binlens.hot.threshold', undefined);
    await becomes(tinted, moved);
    await becomes(lenses, /called 450,000 times[^]*entered 50,000 times/);
    await becomes(() => marksOn(editor, 7, 8), [undefined, 'covered']);
  });

  describe('from bitcode', () => {
    needs(...LLVM);
    it('profiles it in a task, and shows the result', async () => {
      const folder = built({ 'loops.c': HOT_SOURCES['loops.c'] }, 'clang-22 -g -c -emit-llvm loops.c');
      await editor.setFolders(folder);
      // The window has neither LLVM nor a linker on its PATH.
      await editor.configure('binlens.hot.llvm', '/usr/lib/llvm-22/bin');
      await editor.configure('binlens.hot.linkArguments', ['-fuse-ld=lld']);
      await editor.open(path.join(folder, 'loops.c'));
      await editor.runCommand('binlens: Profile Bitcode…');
      await editor.page.locator('.quick-input-list .label-name', { hasText: 'loops.bc' }).click();
      await editor.page.locator('.quick-input-message', { hasText: 'Arguments' }).waitFor();
      await editor.page.keyboard.type('"one argument"\n');
      await becomes(lenses, /entered 100 times · 2,000 iterations each · [\d.]+ IR instructions per iteration/);
      await editor.screenshot('hot-loops-bitcode');
    });
  });
});
