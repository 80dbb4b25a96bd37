// What a fresh clone lacks.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { findOnPath, npm, ROOT, run } from './processes.mjs';

/** Runs `npm ci` unless node_modules already holds what package-lock.json lists. */
export function installLibraries() {
  const installed = lockedPackages('node_modules/.package-lock.json');
  const current = Object.entries(lockedPackages('package-lock.json')).every(
    ([name, { version, optional }]) => name === '' || optional || installed[name]?.version === version,
  );
  if (current) return;
  // Standard error, since `npm pack` prints its result on standard output after running this.
  console.error('Installing libraries: npm ci');
  npm(ROOT, ['ci', '--ignore-scripts', '--include=dev', '--dry-run=false'], { stdio: ['ignore', 2, 2] });
}

/** Installs Debian packages if that needs no password. Otherwise, or on failure, it prints the command. */
export function installDebianPackages(packages) {
  if (packages.length === 0) return;
  const remedy = `sudo apt-get install ${packages.join(' ')}`;
  const root = process.getuid?.() === 0;
  if (!findOnPath('apt-get') || !(root || spawnSync('sudo', ['-n', 'true']).status === 0)) {
    return console.log(`Some suites need packages that are missing here. To enable them: ${remedy}`);
  }
  console.log(`Installing Debian packages: ${packages.join(' ')}`);
  const [command, ...prefix] = [...(root ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  const apt = (...args) => run(command, [...prefix, '-qq', '-y', '-o', 'DPkg::Lock::Timeout=300', ...args]);
  try {
    apt('update');
    // One name that this distribution lacks would fail them all.
    const offered = packages.filter((name) => spawnSync('apt-cache', ['show', name]).status === 0);
    apt('install', '--no-install-recommends', '-o', 'Dpkg::Use-Pty=0', ...offered);
    const absent = packages.filter((name) => !offered.includes(name));
    if (absent.length > 0) console.log(`This system's apt sources do not offer: ${absent.join(' ')}`);
  } catch (error) {
    console.log(`${error.message}To try again: ${remedy}`);
  }
}

function lockedPackages(lockFile) {
  const file = path.join(ROOT, lockFile);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {};
}
