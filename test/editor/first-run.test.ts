import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { becomes, eventually, ownWindow } from '../support/vscode';
import { copyOfExample } from '../support/vscode/example';
import { marksOn } from '../support/vscode/marks';
import { serverPids } from '../support/vscode/server-process';

// The tests of this file are one story, in order.
describe('a new window on an untrusted folder', () => {
  let folder, profile, contents;
  const editor = ownWindow(() => {
    folder = copyOfExample();
    profile = path.join(folder, 'build/duration_test.profraw');
    contents = fs.readFileSync(profile);
    fs.rmSync(profile);
    fs.writeFileSync(path.join(folder, '.gitignore'), 'build/\n');
    return { folder, trusted: false };
  });
  const isActive = () => editor.evaluate((vscode) => vscode.extensions.getExtension('binlens.binlens').isActive);
  const marks = () => marksOn(editor, 18, 23);

  it('starts no server while there is no profile', async () => {
    assert.equal(await editor.evaluate((vscode) => vscode.workspace.isTrusted), false);
    await editor.open(path.join(folder, 'src/duration.c'));
    await becomes(isActive, true);
    // A search of our own, begun after the extension's, gives that one time to end.
    await editor.evaluate((vscode) => vscode.workspace.findFiles('**/*.none', null));
    assert.deepEqual(await editor.commandsOffered('binlens: Rel'), ['binlens: Reload Artifacts']);
    assert.deepEqual(await editor.commandsOffered('binlens: Res'), []);
    assert.deepEqual(await serverPids(editor), []);
    assert.equal(await editor.statusText('coverage'), '');
  });

  it('shows coverage once a profile appears, leaving the focus in the editor', async () => {
    await eventually(async () => {
      // Written again each time, since VS Code does not say when its watcher is ready.
      if ((await serverPids(editor)).length > 0) return;
      fs.writeFileSync(profile, contents);
      assert.fail('no server yet');
    });
    await becomes(marks, ['covered', 'uncovered']);
    await editor.page.locator('.activitybar [aria-label^="Testing"]').first().waitFor();
    assert.equal(await editor.page.locator('.part.editor .monaco-editor.focused').count(), 1);
    assert.equal(await editor.page.locator('.part.sidebar h2').first().textContent(), 'Explorer');
    assert.equal(await editor.page.locator('.part.panel').isVisible(), false);
  });

  it('has the server log in an output channel', async () => {
    await editor.runCommand('binlens: Show Log');
    await editor.page.locator('.part.panel .view-line', { hasText: '[info]' }).first().waitFor();
    await editor.execute('workbench.action.closePanel');
  });

  it('neither offers nor runs Profile Bitcode, which would run a program', async () => {
    assert.deepEqual(await editor.commandsOffered('binlens: Prof'), []);
    await editor.execute('binlens.hot.profileBitcode');
    await editor.page.locator('.notification-toast', { hasText: 'needs a trusted workspace' }).waitFor();
    assert.equal(await editor.evaluate((vscode) => vscode.tasks.taskExecutions.length), 0);
    await editor.execute('notifications.clearAll');
  });

  it('gives up on a server that keeps dying, says so, and restarts it on a click', async () => {
    const killed = new Set();
    await eventually(async () => {
      for (const pid of (await serverPids(editor)).filter((each) => !killed.has(each))) {
        killed.add(pid);
        process.kill(pid, 'SIGKILL');
      }
      assert.equal(await editor.statusText('server'), 'binlens stopped');
    });
    await becomes(() => serverPids(editor), []);
    await becomes(marks, [undefined, undefined]);
    await editor.statusItem('server').click();
    await becomes(marks, ['covered', 'uncovered']);
    await becomes(() => editor.statusText('server'), '');
    assert.equal((await serverPids(editor)).length, 1);
  });
});
