import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../commands';
import { scratch } from '../scratch';
import { openBridge } from './bridge';
import { becomes, eventually } from '../wait';
import { launch } from './launch';
import { packagedExtension } from './vsix';

/** A page that takes the focus as it loads closes the palette, which is then opened again. */
const PALETTE_TRY_MS = 8000;

const THEMES = {
  light: { name: 'Light Modern', className: 'vs' },
  dark: { name: 'Dark Modern', className: 'vs-dark' },
  highContrast: { name: 'Default High Contrast', className: 'hc-black' },
};

/**
 * A window of real VS Code with the packaged extension installed. Set a scene through the API, which is quick and
 * sure; do what is under test through `page`, as a user would.
 */
export class EditorWindow {
  /** Playwright's page. */
  page;
  /** `evaluate((vscode, ...args) => ..., ...args)` runs in the extension host. Arguments and result travel as JSON. */
  evaluate;
  close;
  /** The folder of VS Code's own state. */
  home;
  #changedSettings = new Set();
  #bridge;

  /** On `folder`, or else on a multi-root workspace that `setFolders` fills. */
  async start({ folder, trusted = true } = {}) {
    const home = scratch();
    this.#bridge = openBridge(home);
    const args = trusted ? ['--disable-workspace-trust'] : [];
    const { page, visit, close } = await launch({ home, vsix: packagedExtension(), args, env: this.#bridge.env });
    Object.assign(this, { page, close, home });
    await this.#load(() => visit(folder ? { folder } : { workspace: emptyWorkspace() }));
  }

  /** As a restart of VS Code: the page and the extension host are new, and only what was stored is left. */
  async reload() {
    // Unlike the browser's own reload, the command waits until the open editors are stored.
    const ask = () => this.evaluate((vscode) => void vscode.commands.executeCommand('workbench.action.reloadWindow'));
    // VS Code objects to leaving for as long as an unsaved edit has no backup.
    const stay = (objection) => objection.dismiss().then(ask);
    this.page.on('dialog', stay);
    await this.#load(ask).finally(() => this.page.off('dialog', stay));
  }

  /** The browser's own reload, which gives VS Code no time to store anything. */
  async refresh() {
    const leave = (objection) => objection.accept();
    this.page.on('dialog', leave);
    await this.#load(() => this.page.reload()).finally(() => this.page.off('dialog', leave));
  }

  /** Replaces the workspace's folders, but for an empty first one: changing that restarts the extension host. */
  async setFolders(...folders) {
    await this.evaluate(async (vscode, paths) => {
      const { workspace } = vscode;
      const old = workspace.workspaceFolders.slice(1).map(({ uri }) => uri.fsPath);
      if (old.join() === paths.join()) return;
      let listener;
      await new Promise((resolve, reject) => {
        listener = workspace.onDidChangeWorkspaceFolders(resolve);
        const added = paths.map((folder) => ({ uri: vscode.Uri.file(folder) }));
        if (!workspace.updateWorkspaceFolders(1, old.length, ...added)) reject(new Error('The folders were refused.'));
      }).finally(() => listener.dispose());
    }, folders);
  }

  /** Opens a file in its default editor, with the cursor on `line` (from 1) if that is a text editor. */
  async open(file, line = 1) {
    await this.evaluate(
      (vscode, name, at) => {
        const selection = new vscode.Range(at, 0, at, 0);
        return vscode.commands.executeCommand('vscode.open', vscode.Uri.file(name), { selection, preview: false });
      },
      file,
      line - 1,
    );
  }

  /** Runs a command by its ID, and drops its result. */
  async execute(command, ...args) {
    await this.evaluate(
      async (vscode, ...all) => void (await vscode.commands.executeCommand(...all)),
      command,
      ...args,
    );
  }

  /** Picks a command in the palette by its whole label, such as `binlens: Toggle Coverage`. */
  async runCommand(label) {
    await eventually(async () => {
      assert.ok((await this.#searchPalette(label)).includes(label), `no ${label}`);
      await this.pick(label, { timeout: PALETTE_TRY_MS });
    });
  }

  /** The labels that the palette offers now and that start with `prefix`, sorted. */
  async commandsOffered(prefix) {
    const labels = await eventually(() => this.#searchPalette(prefix));
    await this.execute('workbench.action.closeQuickOpen');
    return labels.filter((label) => label.startsWith(prefix)).sort();
  }

  /** Clicks a row of the open quick pick. */
  async pick(label, options) {
    await this.page.locator('.quick-input-list .label-name').getByText(label, { exact: true }).first().click(options);
  }

  /** Right-clicks a file at the top of a workspace folder, and gives the menu's labels. */
  async openExplorerMenu(file) {
    await this.execute('workbench.files.action.focusFilesExplorer');
    // Until the folders of the test before have gone, their files would answer to the name, and rows would move.
    const rows = (level) => this.page.locator(`.explorer-folders-view [aria-level="${level}"] .label-name`);
    const roots = await this.evaluate((vscode) => vscode.workspace.workspaceFolders.map((folder) => folder.name));
    await becomes(() => rows(1).allTextContents(), roots);
    await this.evaluate((vscode, at) => vscode.commands.executeCommand('revealInExplorer', vscode.Uri.file(at)), file);
    await rows(2).getByText(path.basename(file), { exact: true }).click({ button: 'right' });
    await this.page.getByRole('menuitem', { name: 'Rename...' }).waitFor();
    return this.page.locator('.monaco-menu .action-label').allTextContents();
  }

  /** By the keyboard, since a menu ignores the mouse's button for a moment after it opens. */
  async chooseMenuItem(name) {
    await this.page.getByRole('menuitem', { name }).hover();
    await this.page.keyboard.press('Enter');
  }

  /** Answers an open or save dialog. It drops a click while it is still listing a folder, so this clicks until it closes. */
  async answerFileDialog(file) {
    const box = this.page.locator('.quick-input-box input');
    await becomes(() => box.inputValue(), /^\//);
    await this.page.locator('.quick-input-list .monaco-list-row').first().waitFor();
    await box.fill(file);
    const isAsking = async () => (await box.isVisible()) && (await box.inputValue()) === file;
    await eventually(async () => {
      if (await isAsking())
        await this.page.locator('.quick-input-action .monaco-button').first().click({ timeout: 2000 });
      assert.equal(await isAsking(), false);
    });
  }

  /** Changes a user setting until the next `reset`. */
  async configure(key, value) {
    this.#changedSettings.add(key);
    await this.evaluate(
      (vscode, name, to) => vscode.workspace.getConfiguration().update(name, to ?? undefined, true),
      key,
      value,
    );
  }

  /** `light`, `dark` or `highContrast`, until the next `reset`. */
  async setTheme(theme) {
    await this.configure('workbench.colorTheme', THEMES[theme].name);
    await this.page.locator(`.monaco-workbench.${THEMES[theme].className}`).waitFor();
  }

  /** The document inside the custom editor or webview that is showing. */
  webview() {
    return this.page.frameLocator('iframe.webview:visible').frameLocator('#active-frame');
  }

  /** One of binlens's status bar items, by the ID that the extension gives it. */
  statusItem(id) {
    return this.page.locator(`.statusbar-item[id="binlens.binlens.${id}"]`);
  }

  /** Its text, or '' while it is not shown. */
  async statusText(id) {
    return (await this.statusItem(id).allInnerTexts()).join('').trim();
  }

  /** The rows drawn in the Hot Spots view, or else in the side bar's other trees, each as its text with runs of blanks made one. */
  async sideBarRows({ ofHotSpots = false } = {}) {
    const header = this.page.locator('.pane-header', { hasText: 'Hot Spots' });
    const pane = this.page.locator('.part.sidebar .pane', ofHotSpots ? { has: header } : { hasNot: header });
    const rows = await pane.locator('.monaco-list-row').evaluateAll((all) =>
      all
        .sort((a, b) => a.dataset.index - b.dataset.index)
        .map((row) => {
          const parts = [...row.querySelectorAll('.label-name, .label-description')];
          return parts.length > 0 ? parts.map((part) => part.textContent).join(' ') : row.innerText;
        }),
    );
    return rows.map((row) => row.replace(/\s+/g, ' ').trim());
  }

  /** Writes test-output/NAME.png. */
  async screenshot(name) {
    const file = path.join(ROOT, 'test-output', `${name.replace(/[^\w.-]+/g, '-').slice(0, 120)}.png`);
    await this.page.screenshot({ path: file });
    return file;
  }

  /** Closes the side bar, the panel and every editor, dropping its edits, and undoes `configure`. */
  async reset() {
    await this.page.mouse.move(0, 0);
    await this.evaluate(async (vscode) => {
      const { executeCommand } = vscode.commands;
      await executeCommand('workbench.action.closeQuickOpen');
      for (const document of vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty)) {
        await vscode.window.showTextDocument(document);
        await executeCommand('workbench.action.revertAndCloseActiveEditor');
      }
      vscode.debug.removeBreakpoints(vscode.debug.breakpoints);
      await executeCommand('workbench.action.closeAllEditors');
      await executeCommand('workbench.action.closePanel');
      await executeCommand('workbench.action.closeSidebar');
      await executeCommand('notifications.clearAll');
    });
    for (const key of this.#changedSettings) await this.configure(key, undefined);
    this.#changedSettings.clear();
  }

  async #load(navigate) {
    [this.evaluate] = await Promise.all([this.#bridge.nextHost(), navigate()]);
    await this.page.locator('.monaco-workbench .part.statusbar').waitFor();
  }

  async #searchPalette(text) {
    await this.execute('workbench.action.closeQuickOpen');
    await this.execute('workbench.action.quickOpen', `>${text}`);
    await becomes(() => this.page.locator('.quick-input-box input').inputValue(), `>${text}`);
    const labels = this.page.locator('.quick-input-list .label-name');
    await labels.first().waitFor({ timeout: PALETTE_TRY_MS });
    return labels.allTextContents();
  }
}

function emptyWorkspace() {
  const folder = scratch({ 'test.code-workspace': JSON.stringify({ folders: [{ path: 'empty' }] }) });
  fs.mkdirSync(path.join(folder, 'empty'));
  return path.join(folder, 'test.code-workspace');
}
