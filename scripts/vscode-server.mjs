// Runs the server build of VS Code. It hands out a shell, so it listens on loopback alone, behind a random password.
import { execFile, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { installServerBuild } from './vscode-install.mjs';

export const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.tips.enabled': false,
  'chat.disableAIFeatures': true,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'git.openRepositoryInParentFolders': 'never',
  'telemetry.telemetryLevel': 'off',
};

/**
 * Starts it with all its state in `home`, installs `vsix` first if given, and resolves once it listens.
 * It ends with this process at the latest.
 */
export async function startServer({ home, vsix, settings = {}, args = [], env = {} }) {
  const { node, entry } = await installServerBuild();
  const password = randomBytes(16).toString('hex');
  const config = path.join(home, 'config.yaml');
  fs.mkdirSync(path.join(home, 'data/User'), { recursive: true });
  // Given a plain password, it would run Argon2 for every request. One this long needs no slow hash.
  const hash = createHash('sha256').update(password).digest('hex');
  fs.writeFileSync(config, `bind-addr: 127.0.0.1:0\nauth: password\nhashed-password: "${hash}"\n`, { mode: 0o600 });
  fs.writeFileSync(path.join(home, 'data/User/settings.json'), JSON.stringify({ ...QUIET_SETTINGS, ...settings }));

  const command = [entry, '--config', config];
  command.push('--user-data-dir', path.join(home, 'data'), '--extensions-dir', path.join(home, 'extensions'));
  const environment = { ...withoutOverrides(process.env), EXTENSIONS_GALLERY: '{}', ...env };
  if (vsix) await promisify(execFile)(node, [...command, '--install-extension', vsix], { env: environment });

  command.push('--disable-telemetry', '--disable-update-check', '--disable-proxy', ...args);
  // A process group of its own, so that its extension hosts end with it.
  const child = spawn(node, command, { env: environment, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(child, 'exit');
  const kill = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  process.prependListener('exit', kill);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(130));

  let log = '';
  const origin = await new Promise((resolve, reject) => {
    const collect = (chunk) => {
      log += chunk;
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log);
      if (address) resolve(address[1]);
    };
    child.stdout.on('data', collect);
    child.stderr.on('data', collect);
    ended.then(() => reject(new Error(`VS Code ended before it listened:\n${log}`)), reject);
  });
  async function stop() {
    process.off('exit', kill);
    kill();
    await ended;
  }
  return { origin, password, ended, stop };
}

/** These variables would replace the address or the password, or hand the command to a VS Code that is running. */
function withoutOverrides(env) {
  const overriding = /^(PORT|PASSWORD|HASHED_PASSWORD|CODE_SERVER_.*|VSCODE_.*)$/;
  return Object.fromEntries(Object.entries(env).filter(([name]) => !overriding.test(name)));
}
