// Installs the server build of VS Code, which the npm registry offers as `code-server`, into the user's cache.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, npm } from './processes.mjs';

const CODE_SERVER_VERSION = '4.139.1';
/** The server build needs a newer Node than binlens does, so it brings its own. */
const NODE_VERSION = '24.21.0';
const NODE_PACKAGE = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-' : ''}${process.platform}-${process.arch}`;
const NAME = `code-server-${CODE_SERVER_VERSION}-node-${NODE_VERSION}`;

export const CACHE = path.resolve(
  process.env.BINLENS_CACHE || path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'binlens'),
);

/**
 * Returns the Node to run and the script to give it. The folder appears whole, by a rename, so a process that is
 * killed or raced never leaves half of one.
 */
export async function installServerBuild() {
  if (process.platform === 'win32') throw new Error('The server build of VS Code does not run on Windows.');
  const folder = path.join(CACHE, NAME);
  fs.mkdirSync(CACHE, { recursive: true });
  if (!fs.existsSync(folder) && anotherIsInstalling()) {
    console.log('Waiting for another process to install VS Code');
    while (!fs.existsSync(folder) && anotherIsInstalling()) await sleep(500);
  }
  if (!fs.existsSync(folder)) {
    const staging = `${folder}.${process.pid}`;
    console.log(`Installing the server build of VS Code into ${folder} (once; about 1 GB)`);
    try {
      installInto(staging);
      fs.renameSync(staging, folder);
    } catch (error) {
      if (!fs.existsSync(folder)) throw error;
    } finally {
      fs.rmSync(staging, { recursive: true, force: true });
    }
  }
  return {
    node: path.join(folder, 'node_modules', NODE_PACKAGE, 'bin/node'),
    entry: path.join(folder, 'node_modules/code-server/out/node/entry.js'),
  };
}

/** Also clears away what a dead installer left. */
function anotherIsInstalling() {
  let found = false;
  for (const name of fs.readdirSync(CACHE).filter((entry) => entry.startsWith(`${NAME}.`))) {
    const pid = Number(name.slice(NAME.length + 1));
    if (pid !== process.pid && isAlive(pid)) found = true;
    else fs.rmSync(path.join(CACHE, name), { recursive: true, force: true });
  }
  return found;
}

function installInto(folder) {
  const dependencies = { 'code-server': CODE_SERVER_VERSION, [NODE_PACKAGE]: NODE_VERSION };
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }));
  const vscode = path.join(folder, 'node_modules/code-server/lib/vscode');
  for (const part of [folder, vscode, path.join(vscode, 'extensions')]) {
    npm(part, ['install', '--omit=dev', '--ignore-scripts'], { stdio: 'pipe' });
  }
  // Output channels are written by the one native module that comes without a binary.
  const env = { npm_config_nodedir: path.join(folder, 'node_modules', NODE_PACKAGE), JOBS: 'max' };
  try {
    npm(vscode, ['rebuild', '@vscode/spdlog'], { stdio: 'pipe', env });
  } catch {
    console.log(`Its Output panel will stay empty. To mend that, install g++, make and python3, and delete ${CACHE}.`);
  }
}
