import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { snapshot } from '../support/archives';
import { run, shell } from '../support/commands';
import { LLVM, needs } from '../support/requirements';
import { APP_STATUS, rewriteInputs } from '../support/rewrite-inputs';
import { writeFiles } from '../support/scratch';
import { becomes, eventually, sharedWindow } from '../support/vscode';

describe('stripping and converting in the editor', () => {
  needs(...LLVM);
  const editor = sharedWindow();
  let folder;
  const at = (name) => path.join(folder, name);
  const picker = () => editor.page.locator('.quick-input-widget');
  const pickerText = async () => (await picker().innerText()).replace(/\s+/g, ' ');
  // A row that VS Code reuses keeps its earlier detail, hidden.
  const row = (text) => picker().locator('.monaco-list-row').getByText(text).filter({ visible: true }).first();
  const toast = (text) => editor.page.locator('.notification-toast', { hasText: text });
  const written = (name) => toast(`Wrote ${name}:`).waitFor();
  const openObject = (name) =>
    editor.evaluate(
      (vscode, file) => vscode.commands.executeCommand('vscode.openWith', vscode.Uri.file(file), 'binlens.object'),
      at(name),
    );
  const type = async (prompt, text) => {
    await becomes(pickerText, prompt);
    await picker().locator('.quick-input-box input').fill(text);
    await editor.page.keyboard.press('Enter');
  };
  const tick = async (...labels) => {
    for (const [index, label] of labels.entries()) {
      await row(label).click();
      await becomes(pickerText, new RegExp(`${index + 1} Selected`));
    }
    await picker().getByText('OK', { exact: true }).click();
  };
  const start = async (name, command) => {
    await openObject(name);
    await editor.webview().getByText('Sections', { exact: true }).first().waitFor();
    await editor.runCommand(`binlens: ${command}`);
  };

  beforeEach(async () => {
    folder = rewriteInputs();
    await editor.setFolders(folder);
  });

  it('previews a strip, and then writes a new file that runs', async () => {
    const before = snapshot(folder);
    await start('app', 'Strip…');
    await editor.pick('All');
    await becomes(
      pickerText,
      /Strip: app, [\d,]+ → [\d,]+ bytes \(−.*Removes \d+ sections.*\.debug_info.*Removes \d+ symbols/,
    );
    await becomes(() => pickerText(), /binlens objcopy --strip-all app app\.stripped/);
    await editor.screenshot('rewrite-preview');
    await row(/Removes \d+ symbols/).click();
    await picker().locator('.quick-input-box input').fill('api_');
    await becomes(pickerText, /api_one ?global api_two ?global/);
    await editor.page.keyboard.press('Escape');
    await row('Copy the command line').click();
    await becomes(
      () => editor.evaluate((vscode) => vscode.env.clipboard.readText()),
      'binlens objcopy --strip-all app app.stripped',
    );
    assert.deepEqual(snapshot(folder), before);

    await row('Write app.stripped').click();
    await written('app.stripped');
    assert.equal(run(at('app.stripped'), []).status, APP_STATUS);
    assert.deepEqual(snapshot(folder).app, before.app);
  });

  it('changes a file in place, and undoes that from the notification and from the palette', async () => {
    const before = snapshot(folder);
    const localize = async () => {
      await start('app.o', 'Localize Symbols…');
      await tick('api_one', 'api_two');
      await row('Change app.o in place instead').click();
      await row('can be undone').click();
      await written('app.o');
      assert.match(shell(folder, 'llvm-nm-22 app.o'), / t api_one\n.* t api_two\n/);
    };
    await localize();
    await editor.screenshot('rewrite-in-place');
    await toast('Wrote app.o').getByText('Undo', { exact: true }).click();
    await toast('Restored app.o').waitFor();
    assert.deepEqual(snapshot(folder), before);

    await editor.execute('notifications.clearAll');
    await localize();
    await editor.runCommand('binlens: Undo Change to Binary…');
    await editor.pick('Localize Symbols: app.o');
    await toast('Restored app.o').waitFor();
    assert.deepEqual(snapshot(folder), before);
  });

  it('says how large far-apart firmware would be, and offers HEX or leaving the section out', async () => {
    const convert = async () => {
      await start('firmware.elf', 'Convert to Raw Binary, Intel HEX or S-record…');
      await editor.pick('Raw binary');
      await becomes(pickerText, /The \.bin would be 402,653,188 bytes: \.data loads at 0x20000000/);
    };
    await convert();
    await editor.screenshot('rewrite-far-apart');
    await editor.pick('Write Intel HEX instead');
    await row('Write firmware.hex').click();
    await written('firmware.hex');
    await convert();
    await editor.pick('Leave out .data');
    await row('Write firmware.bin').click();
    await written('firmware.bin');
    shell(
      folder,
      'llvm-objcopy-22 -O ihex firmware.elf - | cmp - firmware.hex; llvm-objcopy-22 -O binary -j .text firmware.elf - | cmp - firmware.bin',
    );
  });

  it('asks the questions of the other actions', async () => {
    const accept = async (output, command) => {
      await becomes(pickerText, command);
      await row(`Write ${output}`).click();
      await written(output);
      await editor.execute('notifications.clearAll');
      fs.rmSync(at(output));
    };
    const chooseFile = async (name) => {
      await becomes(pickerText, /Contents of .*payload\.txt/);
      await editor.pick(name);
    };
    await start('app', 'Split Debug Info…');
    await accept('app.stripped', /--only-keep-debug app app\.debug.*--add-gnu-debuglink=app\.debug/);
    await start('app', 'Compress Debug Sections…');
    await editor.pick('zstd');
    await accept('app.compressed', /--compress-debug-sections=zstd/);
    await start('app', 'Decompress Debug Sections…');
    await accept('app.decompressed', /--decompress-debug-sections/);
    await start('app.o', 'Remove Sections…');
    await tick('.comment');
    await accept('app.edited.o', /Removes 1 section.*--remove-section=\.comment/);
    await start('app.o', 'Dump Section…');
    await editor.pick('.text');
    await accept('app.o.text.bin', /--dump-section=\.text=/);
    await start('mac.o', 'Add Section…');
    await type(/as SEGMENT,SECTION/, '__NEW,__data');
    await chooseFile('payload.txt');
    await accept('mac.edited.o', /Adds 1 section.*--add-section=__NEW,__data=payload\.txt/);
    await start('app.o', 'Update Section…');
    await editor.pick('.comment');
    await chooseFile('payload.txt');
    await accept('app.edited.o', /→ 8 bytes\).*--update-section=\.comment=payload\.txt/);
    await start('app.o', 'Rename Section…');
    await editor.pick('.text');
    await type(/The new name/, '.fast');
    await accept('app.edited.o', /--rename-section=\.text=\.fast/);
    await start('app.o', 'Rename Symbol…');
    await editor.pick('api_one');
    await type(/The new name/, 'api_1');
    await accept('app.edited.o', /--redefine-sym=api_one=api_1/);
    for (const [command, symbol, change] of [
      ['Globalize Symbols…', 'helper', /helper \(local → global\)/],
      ['Weaken Symbols…', 'api_two', /api_two \(global → weak\)/],
    ]) {
      await start('app.o', command);
      await tick(symbol);
      await accept('app.edited.o', change);
    }
    await editor.open(at('payload.txt'));
    await editor.runCommand('binlens: Embed File as Object…');
    await editor.pick('x86-64');
    await accept('payload.txt.o', /_binary_payload_txt_start/);
  });

  it('says why an action does not apply', async () => {
    await start('mac.o', 'Split Debug Info…');
    await toast('applies to ELF and COFF, not to Mach-O').waitFor();
  });

  it('shows the progress of long work, and leaves nothing when it is cancelled', async () => {
    const before = fs.readdirSync(folder);
    await start('firmware.elf', 'Run objcopy with Arguments…');
    await type(/objcopy's options/, '-O binary --pad-to=0x200000000');
    await row('Write firmware.edited.elf').click();
    await toast(/Writing firmware\.edited\.elf: [\d,]+ MB/)
      .getByText('Cancel', { exact: true })
      .click();
    await becomes(() => fs.readdirSync(folder), before);
  });

  it("is in the explorer's menu", async () => {
    await editor.openExplorerMenu(at('libapp.a'));
    await editor.page.getByRole('menuitem', { name: 'Strip, Convert or Edit Binary' }).hover();
    await editor.chooseMenuItem('Strip…');
    await editor.pick('Debug');
    await becomes(pickerText, /--strip-debug libapp\.a libapp\.stripped\.a/);
  });

  it('is in the object and archive editors, for the file and for selected rows', async () => {
    await openObject('app.o');
    const page = editor.webview();
    await page.getByText('Sections', { exact: true }).first().click();
    await page.getByText('.comment', { exact: true }).click();
    await page.getByLabel('Edit…').first().click();
    await becomes(pickerText, /Edit \.comment.*Remove Sections….*Rename Section…/);
    await editor.screenshot('rewrite-rows');
    await editor.pick('Remove Sections…');
    await becomes(pickerText, /--remove-section=\.comment app\.o/);
    await editor.page.keyboard.press('Escape');

    await editor.execute('workbench.action.closeAllEditors');
    await editor.open(at('libapp.a'));
    // A page that is still loading takes the focus, which closes a menu.
    await editor.webview().getByText('app.o', { exact: true }).first().click();
    await editor.page.locator('.editor-actions').getByLabel('Strip, Convert or Edit Binary').click();
    await editor.chooseMenuItem('Weaken Symbols…');
    await becomes(pickerText, /Weaken Symbols: libapp\.a.*api_one/);
  });

  it('runs as a task after another, and fails with the reason', async () => {
    const task = (label, more) => ({ label, type: 'binlens', problemMatcher: [], ...more });
    const tasks = [
      task('split', { action: 'splitDebugInfo', file: '${workspaceFolder}/app', output: 'release' }),
      task('rename', {
        action: 'renameSection',
        file: 'release',
        section: '.comment',
        to: '.made',
        dependsOn: 'split',
      }),
      task('image', { action: 'convert', file: 'firmware.elf', format: 'binary' }),
    ];
    writeFiles(folder, { '.vscode/tasks.json': JSON.stringify({ version: '2.0.0', tasks }) });
    await eventually(async () => {
      const names = await editor.evaluate(async (vscode) =>
        (await vscode.tasks.fetchTasks({ type: 'binlens' })).map(({ name }) => name),
      );
      assert.deepEqual(names.sort(), ['image', 'rename', 'split']);
    });
    const statusOf = (label) =>
      editor.evaluate(
        (vscode, name) =>
          new Promise((resolve) => {
            const listener = vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
              if (execution.task.name === name) resolve((listener.dispose(), exitCode));
            });
            vscode.commands.executeCommand('workbench.action.tasks.runTask', name);
          }),
        label,
      );
    assert.equal(await statusOf('rename'), 0);
    assert.match(shell(folder, 'llvm-readelf-22 -SW release.edited'), /\.made [^]*\.gnu_debuglink/);
    assert.equal(await statusOf('image'), 1);
    await editor.screenshot('rewrite-task');
    assert.ok(!fs.existsSync(at('firmware.bin')));
  });
});
