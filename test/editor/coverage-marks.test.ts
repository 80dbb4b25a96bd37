// Line numbers are those of examples/src/duration.c, and states follow from the inputs in duration_test.c.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { becomes, eventually, sharedWindow } from '../support/vscode';
import { copyOfExample } from '../support/vscode/example';
import { barColours, drawnMarks, drawnRegions, lineNumber, marksOn } from '../support/vscode/marks';

describe('coverage marks', () => {
  const editor = sharedWindow();
  let folder;

  before(() => editor.setFolders((folder = copyOfExample())));

  beforeEach(async () => {
    await editor.open(path.join(folder, 'src/duration.c'));
    await becomes(() => marksOn(editor, 22, 23), ['partial', 'uncovered']);
  });

  it('gives each state a shape of its own, and leaves lines without code bare', async () => {
    const expected = [undefined, 'covered', 'uncovered', 'partial', 'covered', 'uncovered'];
    await becomes(() => marksOn(editor, 3, 8, 11, 17, 18, 50), expected);
  });

  it('highlights exactly the code that never ran', async () => {
    await eventually(async () => {
      const regions = await drawnRegions(editor);
      assert.deepEqual(Object.keys(regions).map(Number), [11, 23, 32, 33, 34, 35, 46, 49, 50, 51, 52]);
      assert.equal(regions[23], 'return DURATION_BAD_NUMBER');
      assert.equal(regions[32], '{');
      assert.equal(regions[46], 'snprintf(buffer, size, "%u:%02u", minutes, seconds % 60)');
    });
  });

  it('shows a percentage that agrees with the marks, and no staleness after a clone', async () => {
    const states = Object.values(await drawnMarks(editor));
    // llvm-cov report gives 42 lines, 9 of them missed.
    assert.deepEqual([states.length, states.filter((state) => state === 'uncovered').length], [42, 9]);
    await becomes(() => editor.statusText('coverage'), '78.6% covered');
  });

  it('has three colours in the text and in the overview ruler, in every kind of theme', async () => {
    await editor.configure('workbench.colorCustomizations', {
      'binlens.coverage.coveredRuler': '#010203',
      'binlens.coverage.partialRuler': '#040506',
      'binlens.coverage.uncoveredRuler': '#070809',
    });
    await eventually(async () => {
      const painted = await editor.page.locator('.part.editor canvas.decorationsOverviewRuler').evaluate((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return [...new Set(new Uint32Array(data.buffer))];
      });
      for (const abgr of [0xff030201, 0xff060504, 0xff090807]) assert.ok(painted.includes(abgr), abgr.toString(16));
    });
    await editor.configure('workbench.colorCustomizations', undefined);
    for (const theme of ['light', 'dark', 'highContrast']) {
      await editor.setTheme(theme);
      await becomes(async () => (await barColours(editor)).length, 3);
      await editor.screenshot(`coverage-${theme}`);
    }
  });

  it('lets a click in the margin of a marked line set a breakpoint', async () => {
    await editor.configure('debug.allowBreakpointsEverywhere', true);
    // Code lenses move the lines down as they arrive.
    await becomes(() => editor.page.locator('.part.editor .codelens-decoration').count(), 4);
    const margin = await editor.page.locator('.part.editor .glyph-margin').boundingBox();
    const breakpoints = () =>
      editor.evaluate((vscode) => vscode.debug.breakpoints.map(({ location }) => location.range.start.line + 1));
    const lines = [18, 22, 23];
    for (const [index, line] of lines.entries()) {
      const row = await lineNumber(editor, line).boundingBox();
      await editor.page.mouse.click(margin.x + margin.width / 2, row.y + row.height / 2);
      await becomes(breakpoints, lines.slice(0, index + 1));
    }
  });

  it('moves marks with an edit, turns edited lines neutral, and restores them on undo', async () => {
    await editor.open(path.join(folder, 'src/duration.c'), 5);
    await editor.page.keyboard.press('Enter');
    await editor.page.keyboard.press('Enter');
    await becomes(() => marksOn(editor, 24, 25), ['partial', 'uncovered']);

    await editor.open(path.join(folder, 'src/duration.c'), 25);
    await editor.page.keyboard.press('End');
    await editor.page.keyboard.insertText(';');
    await becomes(() => marksOn(editor, 24, 25), ['partial', 'edited']);
    assert.equal((await drawnRegions(editor))[25], undefined);
    await becomes(() => editor.statusText('coverage'), '78.6% covered (stale)');

    await editor.execute('undo');
    await becomes(() => marksOn(editor, 24, 25), ['partial', 'uncovered']);
  });

  it('marks both editors of a split', async () => {
    await editor.execute('workbench.action.splitEditorRight');
    await editor.page.locator('.editor-group-container').nth(1).and(editor.page.locator('.active')).waitFor();
    await becomes(() => marksOn(editor, 22, 23), ['partial', 'uncovered']);
  });

  it('hides from the palette, and shows again from the status bar', async () => {
    await editor.runCommand('binlens: Toggle Coverage');
    await becomes(() => drawnMarks(editor), {});
    await becomes(() => drawnRegions(editor), {});
    await becomes(() => editor.statusText('coverage'), 'Coverage hidden');
    await editor.statusItem('coverage').click();
    await becomes(() => marksOn(editor, 22, 23), ['partial', 'uncovered']);
  });

  it('offers to step through regions only in a file that has coverage', async () => {
    const steps = () => editor.commandsOffered('binlens: Go to');
    await becomes(steps, ['binlens: Go to Next Uncovered Region', 'binlens: Go to Previous Uncovered Region']);
    await editor.open(path.join(folder, 'README.md'));
    await becomes(steps, []);
    await becomes(() => editor.statusText('coverage'), '');
  });

  it("fills VS Code's Test Coverage view, without painting twice", async () => {
    await eventually(async () => {
      await editor.execute('workbench.view.testCoverage.focus');
      assert.match((await editor.sideBarRows()).join('\n'), /duration\.c/);
    });
    const file = editor.page.locator('.part.sidebar .monaco-list-row', { hasText: 'duration.c' });
    await file.locator('.monaco-tl-twistie').click();
    await becomes(async () => (await editor.sideBarRows()).join('\n'), /duration_explain/);
    assert.equal(await editor.page.locator('.coverage-deco-gutter, .coverage-deco-inline').count(), 0);
  });

  it('greys a file that changed before it was opened, and says why', async () => {
    const changed = copyOfExample();
    const file = path.join(changed, 'src/duration.c');
    fs.writeFileSync(file, `// one\n// two\n${fs.readFileSync(file, 'utf8')}`);
    await editor.setFolders(changed);
    await editor.open(file);
    await becomes(async () => (await barColours(editor)).length, 1);
    await editor.page.locator('.codelens-decoration', { hasText: /Stale coverage: \S/ }).waitFor();
    await becomes(() => editor.statusText('coverage'), '78.6% covered (stale)');
    assert.deepEqual(await drawnRegions(editor), {});
    await editor.screenshot('coverage-stale');
    await editor.setFolders(folder);
  });
});
