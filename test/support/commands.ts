import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import path from 'node:path';
import { noteRun } from './checked-runs';

export const ROOT = path.resolve(__dirname, '../..');
export const FIXTURES = path.join(ROOT, 'test/fixtures');
export const CLI = path.join(ROOT, 'dist/binlens.js');

/** Reading extra certificates can double the time that Node takes to start, and only npm needs them. */
export const QUICK_START = { NODE_EXTRA_CA_CERTS: undefined };
const PLAIN_ENVIRONMENT = { TZ: 'UTC', LC_ALL: 'C', DEBUGINFOD_URLS: '', ...QUICK_START };

/** Runs a command. Its output comes back as one character per byte. */
export function run(command, args, { env, ...options } = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    maxBuffer: 2 ** 29,
    env: { ...process.env, ...PLAIN_ENVIRONMENT, ...env },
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

export function binlens(tool, args, options = {}) {
  const result = run(process.execPath, [CLI, tool, ...args], options);
  noteRun([tool, ...args], result.status);
  return result;
}

/** As `binlens`, but lets a server of the test's own answer meanwhile. */
export function binlensInBackground(tool, args, { env, input = '', ...options } = {}) {
  const settings = {
    encoding: 'latin1',
    env: { ...process.env, ...PLAIN_ENVIRONMENT, ...env },
    ...options,
  };
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [CLI, tool, ...args], settings, (_, stdout, stderr) => {
      noteRun([tool, ...args], child.exitCode);
      resolve({ status: child.exitCode, stdout, stderr });
    });
    child.stdin.end(input);
  });
}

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
