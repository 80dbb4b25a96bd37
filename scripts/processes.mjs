// Runs other programs for the scripts. Like setup.mjs, it must load before node_modules exists.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');

/** Runs a command in the checkout, showing what it prints. Throws if it fails. */
export function run(command, args, options = {}) {
  const { status, error, stderr } = spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed\n${stderr ?? ''}`);
}

/** Runs npm on one folder, even from a script of `npm install --global --prefix`, whose flags a child inherits. */
export function npm(folder, args, options = {}) {
  const env = { ...process.env, npm_config_global: 'false', npm_config_location: 'project', ...options.env };
  const flags = ['--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', [...args, ...flags], { cwd: folder, shell: process.platform === 'win32', ...options, env });
}

export function findOnPath(command) {
  const name = process.platform === 'win32' ? `${command}.cmd` : command;
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, name)).find(existsSync);
}

export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}
