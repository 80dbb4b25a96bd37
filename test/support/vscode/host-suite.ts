import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { findOnPath } from '../../../scripts/processes.mjs';
import { CACHE } from '../../../scripts/vscode-install.mjs';
import { ROOT } from '../commands';
import { scratch } from '../scratch';
import { PATIENCE_MS } from '../wait';
import { launch } from './launch';

const DOWNLOADS = path.join(CACHE, 'desktop');

/** Runs mocha files inside VS Code's extension host, on `folder`. Returns each test's `title`, and `error` if any. */
export async function runInExtensionHost(files, folder, deadline) {
  const home = scratch();
  const entryPoints = [path.join(__dirname, 'host-entry.ts'), ...files];
  const bundled = (file) => path.join(home, 'suite', `${path.basename(file, '.ts')}.js`);
  const options = { bundle: true, platform: 'node', target: 'node20', external: ['vscode'], entryNames: '[name]' };
  await build({ ...options, entryPoints, outdir: path.join(home, 'suite') });

  const resultsFile = path.join(home, 'results.json');
  const mochaUrl = pathToFileURL(require.resolve('mocha'));
  const env = {
    BINLENS_HOST_SUITE: JSON.stringify({ mochaUrl, files: files.map(bundled), timeout: 2 * PATIENCE_MS, resultsFile }),
  };
  const job = { home, folder, env, entry: bundled(entryPoints[0]), resultsFile, deadline };
  const desktop = desktopBuild();
  await (desktop ? runOnDesktop(job, desktop) : runOnServer(job));
  return JSON.parse(fs.readFileSync(resultsFile, 'utf8'));
}

/** How @vscode/test-electron gets its VS Code, or undefined for the server build. It downloads only when asked. */
export function desktopBuild() {
  const wanted = process.env.BINLENS_VSCODE;
  if (wanted === 'server') return undefined;
  if (wanted) return path.isAbsolute(wanted) ? { vscodeExecutablePath: wanted } : { version: wanted };
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) return undefined;

  const installed = installedExecutable();
  if (installed) return { vscodeExecutablePath: installed };
  const versions = (fs.existsSync(DOWNLOADS) ? fs.readdirSync(DOWNLOADS) : [])
    .filter((name) => fs.existsSync(path.join(DOWNLOADS, name, 'is-complete')))
    .flatMap((name) => /\d+\.\d+\.\d+$/.exec(name) ?? [])
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
  return versions.length > 0 ? { version: versions[0] } : undefined;
}

/** The `code` on PATH is a script that returns at once, so find the program that it starts. */
function installedExecutable() {
  const script = findOnPath('code');
  if (!script) return undefined;
  return ['../code', '../Code.exe', '../../../MacOS/Code', '../../../MacOS/Electron']
    .map((candidate) => path.resolve(path.dirname(fs.realpathSync(script)), candidate))
    .find((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile());
}

async function runOnDesktop({ home, folder, env, entry }, desktop) {
  await runTests({
    ...desktop,
    cachePath: DOWNLOADS,
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: entry,
    extensionTestsEnv: { ...env, ELECTRON_RUN_AS_NODE: undefined },
    launchArgs: [folder, `--user-data-dir=${home}/data`, `--extensions-dir=${home}/extensions`],
  });
}

async function runOnServer({ home, folder, env, entry, resultsFile, deadline }) {
  // VS Code ignores the payload without the smoke test driver.
  const args = ['--disable-workspace-trust', '--vscode-option', 'enable-smoke-test-driver'];
  const { origin, visit, close } = await launch({ home, args, env });
  try {
    const remote = (file) => `vscode-remote://${new URL(origin).host}${pathToFileURL(file).pathname}`;
    const payload = [
      ['extensionDevelopmentPath', remote(ROOT)],
      ['extensionTestsPath', remote(entry)],
    ];
    await visit({ folder, payload: JSON.stringify(payload) });
    while (!fs.existsSync(resultsFile)) {
      if (Date.now() > deadline) throw new Error('The suite in the extension host did not finish.');
      await sleep(100);
    }
  } finally {
    await close();
  }
}
