import { execFile } from 'node:child_process';
import * as path from 'node:path';
import { InputError } from '../engine/bytes';

/** Line numbers from 0, or `all` for a file that git does not track yet. */
export type ChangedLines = number[] | 'all';

const ESCAPES: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/**
 * The lines of the files under a folder that have been added or changed since `revision`. For a branch that has moved
 * on, that is since the point at which the two parted.
 */
export async function changedLines(folder: string, revision: string): Promise<Map<string, ChangedLines>> {
  const commit = (
    await git(folder, 'rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`).catch(
      (error: InputError) => {
        throw /single revision/.test(error.reason)
          ? new InputError({ file: folder }, `git knows no commit named '${revision}'`)
          : error;
      },
    )
  ).trim();
  const base = await git(folder, 'merge-base', commit, 'HEAD').then(
    (found) => found.trim(),
    () => commit,
  );
  const plain = ['--no-color', '--no-ext-diff', '--no-textconv', '--no-prefix', '--relative', '--inter-hunk-context=0'];
  const diff = await git(folder, 'diff', '--unified=0', '--find-renames', '--diff-filter=d', ...plain, base, '--');

  const changed = new Map<string, ChangedLines>();
  let lines: number[] = [];
  let isInHeader = false;
  for (const line of diff.split('\n')) {
    const hunk = /^@@ -\S+ \+(\d+)(?:,(\d+))? @@/.exec(line);
    if (line.startsWith('diff --git ')) isInHeader = true;
    else if (isInHeader && line.startsWith('+++ '))
      changed.set(path.join(folder, unquote(line.slice(4))), (lines = []));
    if (!hunk) continue;
    isInHeader = false;
    for (let i = 0; i < Number(hunk[2] ?? 1); i++) lines.push(Number(hunk[1]) - 1 + i);
  }
  for (const file of (await git(folder, 'ls-files', '-z', '--others', '--exclude-standard')).split('\0')) {
    if (file !== '') changed.set(path.join(folder, file), 'all');
  }
  return changed;
}

function git(folder: string, ...args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const settings = ['-c', 'core.quotePath=false', '-c', 'core.fsmonitor=false'];
    const options = { cwd: folder, maxBuffer: 2 ** 28, env: { ...process.env, LC_ALL: 'C' } };
    execFile('git', [...settings, ...args], options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const reason =
        error.code === 'ENOENT'
          ? 'git is not installed'
          : stderr.split('\n')[0].replace(/^fatal: /, '') || error.message;
      reject(new InputError({ file: folder }, reason));
    });
  });
}

/** Git ends a name that has a space with a tab, and quotes one that has stranger characters. */
function unquote(name: string): string {
  const bare = name.replace(/\t$/, '');
  if (!bare.startsWith('"')) return bare;
  return bare
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
}
