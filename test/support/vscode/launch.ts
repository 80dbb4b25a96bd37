import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { findOnPath } from '../../../scripts/processes.mjs';
import { startServer } from '../../../scripts/vscode-server.mjs';
import { QUICK_START } from '../commands';
import { PATIENCE_MS } from '../wait';

const SETTINGS = {
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.cursorBlinking': 'solid',
  'explorer.autoReveal': false,
  'files.autoSave': 'off',
  'files.hotExit': 'off',
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'workbench.reduceMotion': 'on',
  'workbench.editor.restoreViewState': false,
};

/** What VS Code itself runs, and git. With these alone on its PATH, no LLVM tool can be what answers. */
const SYSTEM_COMMANDS = ['sh', 'bash', 'env', 'ps', 'uname', 'git'];

/** These start servers and scans of their own, which take most of the time of a reload. No test needs them. */
const IDLE_EXTENSIONS = [
  'GitHub.copilot-chat',
  'vscode.debug-auto-launch',
  'vscode.emmet',
  'vscode.git',
  'vscode.github',
  'vscode.json-language-features',
  'vscode.markdown-language-features',
  'vscode.merge-conflict',
  'vscode.npm',
  'vscode.typescript-language-features',
];

/** Starts the server build with its state in `home`, and a Chromium that is logged in and can reach nothing else. */
export async function launch({ home, vsix, args = [], env = {} }) {
  const bin = path.join(home, 'bin');
  fs.mkdirSync(bin);
  for (const command of SYSTEM_COMMANDS.filter(findOnPath))
    fs.symlinkSync(findOnPath(command), path.join(bin, command));
  const server = await startServer({
    home,
    vsix,
    settings: SETTINGS,
    // Otherwise a login shell would put the usual PATH back.
    args: ['--vscode-option', 'force-disable-user-env', ...args],
    env: { PATH: bin, VSCODE_SKIP_BUILTIN_EXTENSIONS: IDLE_EXTENSIONS.join(), ...QUICK_START, ...env },
  });
  let browser;
  const close = () => Promise.all([browser?.close(), server.stop()]);
  try {
    browser = await launchBrowser();
    const context = await browser.newContext({ viewport: { width: 1360, height: 1200 }, locale: 'en-US' });
    context.setDefaultTimeout(PATIENCE_MS);
    await context.grantPermissions(['clipboard-read', 'clipboard-write']);
    // tsx wraps named functions in __name, also those that are sent to the page.
    await context.addInitScript('globalThis.__name = (named) => named');
    await context.request.post(`${server.origin}/login`, { form: { password: server.password }, maxRedirects: 0 });
    const page = await context.newPage();
    const visit = (query) => page.goto(`${server.origin}/?${new URLSearchParams(query)}`, { waitUntil: 'commit' });
    return { page, origin: server.origin, visit, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Chromium, able to reach nothing but this machine. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: findOnPath('chromium'),
    // Without a graphics card, Chromium would emulate one.
    args: [
      '--disable-gpu',
      '--disable-background-networking',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
    // Scroll bars take room, and tests should see the layout that users see.
    ignoreDefaultArgs: ['--hide-scrollbars'],
    timeout: PATIENCE_MS,
  });
}
