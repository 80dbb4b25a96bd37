import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { built } from '../support/coverage';
import { LLVM, needs } from '../support/requirements';
import { scratch, writeFiles } from '../support/scratch';
import { becomes, eventually, sharedWindow } from '../support/vscode';
import { copyOfExample } from '../support/vscode/example';
import { marksOn } from '../support/vscode/marks';
import { editorPage } from '../support/vscode/page';

describe('the Artifacts view', () => {
  const editor = sharedWindow();
  const rows = async () => (await editor.sideBarRows()).join('\n');
  const cutProfile = (folder) => fs.readFileSync(path.join(folder, 'build/duration_test.profraw')).subarray(0, 200);

  it('shows each binary with its profiles, and how they were paired', async () => {
    await editor.setFolders(copyOfExample());
    await editor.runCommand('binlens: Focus on Artifacts View');
    await becomes(
      () => editor.sideBarRows(),
      [
        'Binaries 1',
        'duration_test 1 profile · example/build',
        'duration_test.profraw paired by build ID · example/build',
      ],
    );
  });

  it('opens a binary or a profile on a click', async () => {
    await editor.setFolders(copyOfExample());
    await editor.execute('binlens.artifacts.focus');
    for (const name of ['duration_test', 'duration_test.profraw']) {
      await editor.page.locator('.part.sidebar .label-name').getByText(name, { exact: true }).first().click();
      await becomes(editorPage(editor).title, name);
      await editor.execute('workbench.action.closeAllEditors');
    }
  });

  describe('of a build', () => {
    needs(...LLVM);
    const MAIN = {
      'a.c': 'int main(void) { return 0; }\n',
      'b.c': 'int main(int n, char **v) { return n > 5 ? 1 : 0; }\n',
    };

    it('does not count a profile of -fprofile-generate as skipped', async () => {
      await editor.setFolders(built(MAIN, 'clang-22 -fprofile-generate a.c -o a; run a.profraw ./a'));
      await editor.execute('binlens.artifacts.focus');
      await becomes(rows, /^Not needed for coverage 1\na\.profraw it comes from -fprofile-generate/);
      await becomes(() => editor.statusText('skipped'), '');
    });

    it('lists programs that ran first, and says when they overwrite one profile', async () => {
      await editor.setFolders(built(MAIN, 'for p in a b; do $CC $p.c -o $p; run default.profraw ./$p; done'));
      await editor.execute('binlens.artifacts.focus');
      await becomes(rows, /^Binaries 2\nb 1 profile.*\ndefault\.profraw.*\na not run yet/);
      await editor.page.locator('.part.sidebar .message', { hasText: 'LLVM_PROFILE_FILE=%m.profraw' }).waitFor();
    });
  });

  it('says that a binary has not been run', async () => {
    const folder = copyOfExample();
    fs.rmSync(path.join(folder, 'build/duration_test.profraw'));
    await editor.setFolders(folder);
    await editor.execute('binlens.artifacts.focus');
    await becomes(rows, /duration_test not run yet/);
  });

  it('keeps "1 skipped" in sight beside the good profile\'s marks, with the reason', async () => {
    const folder = copyOfExample();
    writeFiles(folder, { 'build/cut.profraw': cutProfile(folder) });
    await editor.setFolders(folder);
    await editor.open(path.join(folder, 'src/duration.c'));
    await becomes(() => marksOn(editor, 18, 23), ['covered', 'uncovered']);
    await becomes(() => editor.statusText('skipped'), '1 skipped');

    await editor.execute('workbench.action.closeAllEditors');
    await becomes(() => editor.statusText('coverage'), '');
    await editor.statusItem('skipped').click();
    await becomes(rows, /^Skipped 1\ncut\.profraw [^/]*(truncated|cut short|ends)/);
    await editor.screenshot('artifacts-skipped');

    fs.rmSync(path.join(folder, 'build/cut.profraw'));
    await becomes(() => editor.statusText('skipped'), '');
  });

  it('shows markup in a file name as text', async () => {
    const folder = copyOfExample();
    const name = '**a**[b](c)<i>$(bug).profraw';
    writeFiles(folder, { [name]: cutProfile(folder) });
    await editor.setFolders(folder);
    await editor.execute('binlens.artifacts.focus');
    await eventually(async () => assert.ok((await rows()).includes(name), await rows()));
    await editor.statusItem('skipped').hover();
    await editor.page.locator('.monaco-hover', { hasText: name }).waitFor();
  });

  it('gives the build flags when nothing is found', async () => {
    await editor.setFolders(scratch({ 'main.c': 'int main(void) {}\n' }));
    await editor.execute('binlens.artifacts.focus');
    const welcome = editor.page.locator('.part.sidebar .welcome-view-content').first();
    await becomes(() => welcome.innerText(), /clang:[^]*-fcoverage-mapping[^]*CMake:[^]*Cargo:[^]*GCC:.*--coverage/);
    await editor.screenshot('artifacts-empty');

    await welcome.locator('p', { hasText: 'Cargo:' }).getByText('Copy').click();
    const clipboard = () => editor.evaluate((vscode) => vscode.env.clipboard.readText());
    await becomes(clipboard, 'RUSTFLAGS="-C instrument-coverage" cargo test');
  });
});
