// Runs before `npm run build`, and before the build that npm makes to pack binlens or to install it from git.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './processes.mjs';
import { installLibraries } from './setup.mjs';

installLibraries();
mendGlobalGitInstall();

/**
 * `npm install --global GIT_URL` prepares its temporary clone with a second npm, which inherits `--global` and so links
 * that clone in as the installed package. The first npm then unpacks through the link and deletes the clone, leaving
 * nothing. Once the second npm has ended, put back the empty folder that the first expects.
 */
function mendGlobalGitInstall() {
  const { npm_config_global: global, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: nested } = process.env;
  if (global !== 'true' || !prefix || nested || !path.basename(ROOT).startsWith('git-clone')) return;
  const installed = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/binlens');
  const isLink = fs.lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || fs.realpathSync(installed) !== ROOT) return;
  fs.unlinkSync(installed);
  fs.mkdirSync(installed);
}
