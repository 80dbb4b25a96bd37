import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';

export const ROOT = path.resolve(__dirname, '../..');
export const FIXTURES = path.join(ROOT, 'test/fixtures');
export const CLI = path.join(ROOT, 'dist/binlens.js');

/** Runs a command. Its output comes back as one character per byte. */
export function run(command, args, { env, ...options } = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    maxBuffer: 2 ** 29,
    env: { ...process.env, TZ: 'UTC', LC_ALL: 'C', DEBUGINFOD_URLS: '', ...env },
    ...options,
  });
  if (error) throw error;
  return { status, stdout: stdout.toString('latin1'), stderr: stderr.toString('latin1') };
}

/** Runs a shell script that must succeed, and returns what it prints. */
export function shell(cwd, script, env = {}) {
  const { status, stdout, stderr } = run('bash', ['-euo', 'pipefail', '-c', script], { cwd, env });
  assert.equal(status, 0, `${script}\n${stderr}`);
  return stdout;
}

export const binlens = (tool, args, options = {}) => run(process.execPath, [CLI, tool, ...args], options);

export const llvm = (tool, args, options = {}) => run(`llvm-${tool}-22`, args, options);

/** Asserts that LLVM 22 succeeds and prints something, and that binlens prints the same. Returns that text. */
export function assertSameAsLlvm(tool, args, options = {}) {
  const expected = llvm(tool, args, options);
  assert.equal(expected.status, 0, `llvm-${tool} fails: ${expected.stderr}`);
  assert.notEqual(expected.stdout, '', `llvm-${tool} prints nothing, so this case proves nothing`);
  const actual = binlens(tool, args, options);
  assert.equal(actual.status, 0, actual.stderr);
  assert.equal(actual.stdout, expected.stdout);
  return actual.stdout;
}
