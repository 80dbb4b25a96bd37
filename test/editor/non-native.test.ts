import assert from 'node:assert/strict';
import fs from 'node:fs';
import { scratch, writeFiles } from '../support/scratch';
import { becomes, eventually, ownWindow } from '../support/vscode';
import { drawnMarks } from '../support/vscode/marks';
import { serverPids } from '../support/vscode/server-process';

const tracefile = (source) => `TN:\nSF:${source}\nFN:2,f\nFNDA:7,f\nDA:2,7\nDA:3,7\nDA:4,0\nend_of_record\n`;
const MARKS = { 2: 'covered', 3: 'covered', 4: 'uncovered' };
const SIGN_C = '// It crashed in 0x401136.\nint f(int x) {\n  if (x) return 1;\n  return 0;\n}\n';

const PROJECT = {
  'package.json': '{ "name": "paint" }\n',
  'NOTES.md': '# Notes\n\nReleased 20240131 from 3f2a9c1b.\n\nIt reads base + 0x10, and the mask is 0xff00ff80\n',
  'src/paint.js':
    '// Magenta: #ff00ff80, 0xff00ff or ff00ff80\nfunction f(x) {\n  if (x) return 1; // base + 0x10\n  return 0; // 0x12ab34cd\n}\n',
  'src/tool.py': '# The table is at 0x7f8b1c0d5e50\n_REGISTRY = {}\n',
  'coverage/lcov.info': tracefile('src/paint.js'),
  'coverage/python.lcov': 'SF:src/tool.py\nDA:2,1\nend_of_record\n',
  'doc/paint.info': 'This is paint.info, produced by makeinfo version 7.0.\n',
  'run.prof': Buffer.from('\xfb\xa9\x03\xda\x01~\xe9\0\0\0\0\xfa\x1f<built-in method exec>0', 'latin1'),
};

// The tests of this file are one story, in order. Reloading the window gives a new extension host, without a server.
describe('a project that is not native', () => {
  let folder;
  const editor = ownWindow(() => ({ folder: (folder = scratch(PROJECT)) }));

  const serverCount = async () => (await serverPids(editor)).length;
  const hasTestingIcon = () => editor.page.locator('.activitybar [aria-label^="Testing"]').first().isVisible();
  const statusItems = () => editor.page.locator('.statusbar-item[id^="binlens."]').allInnerTexts();

  /** Opens a file, and waits for every hover provider's answer on each of the words. */
  async function hoverOn(file, ...words) {
    await editor.open(`${folder}/${file}`);
    await becomes(() => editor.evaluate((vscode) => vscode.extensions.getExtension('binlens.binlens').isActive), true);
    await editor.evaluate(async (vscode, wanted) => {
      const { document } = vscode.window.activeTextEditor;
      for (const word of wanted) {
        const position = document.positionAt(document.getText().indexOf(word) + 2);
        await vscode.commands.executeCommand('vscode.executeHoverProvider', document.uri, position);
      }
    }, words);
  }

  /** What the server adds to the active file through standard LSP. */
  const annotations = () =>
    editor.evaluate(async (vscode) => {
      const { uri } = vscode.window.activeTextEditor.document;
      const ask = (provider, ...args) =>
        vscode.commands.executeCommand(`vscode.execute${provider}Provider`, uri, ...args);
      const hints = await ask('InlayHint', new vscode.Range(0, 0, 5, 0));
      const lenses = await ask('CodeLens');
      const hovers = await ask('Hover', new vscode.Position(2, 3));
      return { hints: hints.length > 0, lenses: lenses.length > 0, hovers: hovers.length > 0 };
    });

  /** Nothing signals that the extension has decided not to act, so this outlasts its pause and its two searches. */
  const settle = () =>
    editor.evaluate(async (vscode) => {
      await new Promise((resolve) => setTimeout(resolve, 1500));
      for (let search = 0; search < 3; search++) await vscode.workspace.findFiles('**/*.none', null);
    });

  async function startAfresh() {
    await editor.reset();
    await editor.reload();
    await hoverOn('src/paint.js');
    await settle();
    assert.equal(await serverCount(), 0);
  }

  async function assertUnmarked() {
    await settle();
    assert.deepEqual(await drawnMarks(editor), {});
    assert.deepEqual(await annotations(), { hints: false, lenses: false, hovers: false });
    assert.equal(await editor.statusText('coverage'), '');
    assert.equal(await hasTestingIcon(), false);
  }

  it('starts nothing for its numbers, its tracefiles or its other profiles', async () => {
    await hoverOn('NOTES.md', '20240131', '3f2a9c1b', '0xff00ff80');
    await settle();
    await hoverOn('src/tool.py', '0x7f8b', '_REGISTRY');
    await settle();
    await hoverOn('src/paint.js', '#ff00ff80', '0xff00ff', ' ff00ff80', '0x12ab34cd');
    fs.appendFileSync(`${folder}/coverage/lcov.info`, '\n');
    await assertUnmarked();
    assert.equal(await serverCount(), 0);
    assert.deepEqual(await statusItems(), []);
    await editor.screenshot('non-native-project');
  });

  it('starts for a stack trace in Markdown, and still leaves JavaScript unmarked', async () => {
    writeFiles(folder, { 'BUG.md': '```\n    #0 0x55b1200684a5  (/ci/addon.node+0x24a5)\n```\n' });
    await editor.open(`${folder}/BUG.md`);
    await editor.page.locator('.view-line', { hasText: /not.found/ }).waitFor();
    await editor.open(`${folder}/src/paint.js`);
    await assertUnmarked();
    await editor.screenshot('non-native-project-with-server');
    assert.deepEqual(await statusItems(), []);
  });

  it('shows the running server’s coverage on Toggle Coverage', async () => {
    await editor.runCommand('binlens: Toggle Coverage');
    await becomes(() => drawnMarks(editor), MARKS);
    await becomes(annotations, { hints: true, lenses: true, hovers: true });
    await editor.page.locator('.codelens-decoration').first().waitFor();
    await becomes(hasTestingIcon, true);
  });

  it('starts and shows the coverage on Reload Artifacts', async () => {
    await startAfresh();
    await editor.runCommand('binlens: Reload Artifacts');
    await becomes(() => drawnMarks(editor), MARKS);
  });

  it('starts and shows the coverage that a setting names', async () => {
    await startAfresh();
    await editor.configure('binlens.coverage.profiles', ['coverage/lcov.info']);
    await becomes(() => drawnMarks(editor), MARKS);
  });

  it('starts for a hover on an address in a C comment', async () => {
    writeFiles(folder, { 'ext/sign.c': SIGN_C });
    await startAfresh();
    await hoverOn('ext/sign.c', '0x401136');
    await becomes(serverCount, 1);
  });

  it('starts when a native tracefile appears among the others', async () => {
    await startAfresh();
    await eventually(async () => {
      // It is written again each time, since VS Code does not say when its watcher is ready.
      writeFiles(folder, { 'ext/native.info': tracefile('ext/sign.c') });
      assert.equal(await serverCount(), 1);
    });
  });

  it('finds that tracefile in a new window, and marks only the native source', async () => {
    await editor.reload();
    await becomes(serverCount, 1);
    await editor.open(`${folder}/ext/sign.c`);
    await becomes(() => drawnMarks(editor), MARKS);
    await editor.open(`${folder}/src/paint.js`);
    await settle();
    assert.deepEqual(await drawnMarks(editor), {});
  });
});
