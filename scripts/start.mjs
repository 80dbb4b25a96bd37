// Usage: npm start [-- FOLDER]     Opens examples/, or FOLDER, in VS Code with the extension loaded.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findOnPath, ROOT, run } from './processes.mjs';
import { installLibraries } from './setup.mjs';
import { startServer } from './vscode-server.mjs';

const chosen = process.argv[2] && path.resolve(process.env.INIT_CWD ?? '.', process.argv[2]);
const folder = chosen ?? path.join(ROOT, 'examples');
const file = chosen ? undefined : path.join(folder, 'src/duration.c');
if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
  console.error(`${folder} is not a folder`);
  process.exit(1);
}

installLibraries();
run(process.execPath, ['esbuild.mjs']);

const code = findOnPath('code');
// In a remote terminal `code` only signals the window, and cannot load an extension from a folder.
if (code && !code.includes('remote-cli')) openInDesktop();
else await openInServerBuild();

function openInDesktop() {
  const shell = process.platform === 'win32';
  const [command, ...args] = [code, `--extensionDevelopmentPath=${ROOT}`, folder, ...(file ? [file] : [])].map(
    (word) => (shell ? `"${word}"` : word),
  );
  run(command, args, { shell });
}

async function openInServerBuild() {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'binlens-start-'));
  process.on('exit', () => fs.rmSync(home, { recursive: true, force: true, maxRetries: 3 }));
  const vsix = path.join(home, 'binlens.vsix');
  run(process.execPath, ['scripts/package.mjs', vsix], { stdio: 'pipe' });
  const { origin, password, ended } = await startServer({
    home,
    vsix,
    args: chosen ? [] : ['--disable-workspace-trust'],
  });

  const address = new URL(origin);
  address.searchParams.set('folder', folder);
  if (file)
    address.searchParams.set(
      'payload',
      JSON.stringify([['openFile', `vscode-remote://${address.host}${encodeURI(file)}`]]),
    );
  console.log(
    `\nVS Code is running with binlens. Ctrl+C stops it.\n\n  Address:  ${address}\n  Password: ${password}\n`,
  );
  await ended;
  console.error('VS Code has ended.');
  process.exitCode = 1;
}
