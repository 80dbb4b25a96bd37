import assert from 'node:assert/strict';
import fs from 'node:fs';
import { becomes, eventually, ownWindow } from '../support/vscode';
import { copyOfExample } from '../support/vscode/example';
import { serverPids } from '../support/vscode/server-process';

// One story, in order, in a window whose server no profile starts.
describe('crash logs in the editor', () => {
  let folder, log;
  const editor = ownWindow(() => {
    folder = copyOfExample();
    log = fs.readFileSync(`${folder}/crash.log`, 'utf8');
    fs.rmSync(`${folder}/build/duration_test.profraw`);
    fs.writeFileSync(`${folder}/notes.txt`, 'The linker misses _ZN2ns5parseEPKc here.\n');
    return { folder };
  });
  afterEach(() => editor.reset());

  const lines = () => editor.page.locator('.part.editor .view-lines').first();
  const drawn = async () => (await lines().locator('.view-line').allTextContents()).join('').replace(/\s+/g, ' ');
  const hover = () => editor.page.locator('.monaco-hover:visible');
  const cursor = () =>
    editor.evaluate((vscode) => {
      const { document, selection } = vscode.window.activeTextEditor ?? {};
      return document && `${document.uri.path.split('/').at(-1)}:${selection.active.line + 1}`;
    });
  const paste = (content) =>
    editor.evaluate(async (vscode, text) => {
      await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ content: text }));
    }, content);

  /** Moves the mouse to where a word is first drawn. */
  async function pointAt(word, within = lines()) {
    const { x, y } = await eventually(() =>
      within.evaluate((element, wanted) => {
        const walker = element.ownerDocument.createTreeWalker(element, 4);
        while (!walker.currentNode.data?.includes(wanted)) if (!walker.nextNode()) throw new Error(`no ${wanted}`);
        const range = element.ownerDocument.createRange();
        const start = walker.currentNode.data.indexOf(wanted);
        range.setStart(walker.currentNode, start);
        range.setEnd(walker.currentNode, start + wanted.length);
        const box = range.getBoundingClientRect();
        return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
      }, word),
    );
    await editor.page.mouse.move(x - 2, y);
    await editor.page.mouse.move(x, y);
  }

  /** With Control held, the editor draws the word under the mouse apart, so `word` must not span two. */
  async function followLink(word, place, within) {
    const { mouse, keyboard } = editor.page;
    await keyboard.down('Control');
    await eventually(async () => {
      await pointAt(word, within);
      assert.ok(await editor.page.locator('.detected-link-active, .xterm-cursor-pointer').count());
    });
    await mouse.down();
    await mouse.up();
    await keyboard.up('Control');
    await becomes(cursor, place);
  }

  it('starts no server for plain text, and answers the hover that does start it', async () => {
    await editor.open(`${folder}/notes.txt`);
    await becomes(() => editor.evaluate((vscode) => vscode.extensions.getExtension('binlens.binlens').isActive), true);
    await editor.evaluate((vscode) => vscode.workspace.findFiles('**/*.none', null));
    assert.deepEqual(await serverPids(editor), []);
    await pointAt('5parse');
    await becomes(
      async () => (await hover().allInnerTexts()).join().replace(/\s/g, ' ').trim(),
      'ns::parse(char const*)',
    );
  });

  it('gives the frames of a pasted log hints, hovers and links', async () => {
    await paste(log.replace(/^09:41:07|( \(BuildId: \w+\))/gm, ''));
    await becomes(drawn, /0x24a5\) ?duration_parse duration\.c:22/);
    await pointAt('0x2a27');
    await becomes(
      () => hover().innerText(),
      /expect at src\/duration_test\.c:10[^]*duration_parse\(text,.&seconds\)[^]*build\/duration_test, found by name/,
    );
    await editor.screenshot('trace-hover');
    await followLink('0x285c', 'duration_test.c:34');
  });

  it('symbolizes the clipboard, and lets the user choose the binary of a frame that is left', async () => {
    const renamed = log.replace(/duration_test(\+0x285c\)).*/, 'renamed$1');
    await editor.evaluate((vscode, text) => vscode.env.clipboard.writeText(text), renamed);
    await editor.runCommand('binlens: Symbolize Stack Trace');
    await editor.page.locator('.quick-input-list .label-name', { hasText: 'Clipboard' }).click();
    await becomes(drawn, /\[unresolved: No binary is named renamed\.\]/);
    await becomes(
      () => editor.evaluate((vscode) => vscode.window.activeTextEditor?.document.languageId),
      'binlens-trace',
    );
    const colourOf = (word) => lines().getByText(word, { exact: true }).first().getAttribute('class');
    await eventually(async () => assert.notEqual(await colourOf('test_parse'), await colourOf('0x55b120068928')));
    const lens = editor.page.locator('.codelens-decoration a', { hasText: 'Choose binary…' }).first();
    await lens.waitFor();
    await editor.screenshot('trace-symbolized');
    await lens.click();
    await editor.page.locator('.quick-input-list .label-name', { hasText: 'duration_test' }).waitFor();
    await editor.screenshot('trace-choose-binary');
    await editor.pick('duration_test');
    await becomes(drawn, /=> main at/);
    await followLink('34', 'duration_test.c:34');
  });

  it('symbolizes a selection, and offers the choice in a hover', async () => {
    await paste('./gone(+0x24a5)[0x55b1200684a5]\n./build/duration_test(+0x2a28)[0x55b120068a28]');
    await becomes(drawn, /gone not found/);
    await pointAt('0x24a5');
    await hover().getByText('Choose binary…').click();
    await editor.pick('duration_test');
    await becomes(drawn, /duration_parse duration\.c:22/);
    await lines().locator('.detected-link', { hasText: 'gone' }).waitFor();
    await eventually(() =>
      editor.evaluate((vscode) => void (vscode.window.activeTextEditor.selection = new vscode.Selection(1, 0, 2, 0))),
    );
    await editor.runCommand('binlens: Symbolize Stack Trace');
    await becomes(drawn, /^\.\/build\/duration_test\S+ => expect at/);
  });

  it('links an address in a terminal', async () => {
    await editor.configure('terminal.integrated.gpuAcceleration', 'off');
    await editor.evaluate((vscode, text) => {
      const output = new vscode.EventEmitter();
      const pty = { onDidWrite: output.event, open: () => output.fire(text), close() {} };
      vscode.window.createTerminal({ name: 'crash', pty }).show();
    }, 'duration_test(+0x2a28)[0x55b120068a28]\r\n');
    await followLink('0x55b120068a28', 'duration_test.c:10', editor.page.locator('.xterm-rows:visible'));
  });
});
