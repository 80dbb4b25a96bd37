import fs from 'node:fs';
import path from 'node:path';
import { CACHE } from '../../scripts/vscode-install.mjs';
import { run, shell } from './commands';

/** The Debian packages that build Windows programs and run them. */
export const WINDOWS = ['gcc-mingw-w64-x86-64', 'wine', 'wine64'];

const SETTINGS = { WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=', DISPLAY: '' };

let prefix;

/** Runs Windows programs in `cwd` one after another, and returns what each prints. Each must succeed. */
export function runUnderWine(cwd, programs) {
  const env = { ...SETTINGS, WINEPREFIX: (prefix ??= preparePrefix()) };
  // Wine's background processes would keep a pipe open for seconds. They end by themselves.
  shell(cwd, programs.map((name) => `wine ./${name} </dev/null >${name}.out 2>${name}.err`).join('\n'), env);
  return programs.map((name) => fs.readFileSync(path.join(cwd, `${name}.out`), 'latin1').replaceAll('\r\n', '\n'));
}

/** Making a prefix is slow, so it stays in the cache. It gets its name only once it is complete. */
function preparePrefix() {
  const folder = path.join(CACHE, /^[\w.-]+/.exec(run('wine', ['--version']).stdout)[0]);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(CACHE, { recursive: true });
  const partial = fs.mkdtempSync(`${folder}.partial-`);
  try {
    shell(CACHE, 'wineboot -i </dev/null >"$WINEPREFIX/boot.log" 2>&1; wineserver -w', {
      ...SETTINGS,
      WINEPREFIX: partial,
    });
    if (!fs.existsSync(folder)) fs.renameSync(partial, folder);
  } finally {
    fs.rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}
