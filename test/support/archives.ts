import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, llvm, shell } from './commands';
import { scratch } from './scratch';

/** Each file below `folder`, with its permissions and bytes. */
export function snapshot(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).sort();
  const files = names.map((name) => [name, path.join(folder, name)]).filter(([, file]) => fs.lstatSync(file).isFile());
  return Object.fromEntries(files.map(([name, file]) => [name, [fs.statSync(file).mode, fs.readFileSync(file, 'latin1')]]));
}

/**
 * Runs a command line in two copies of the folder `inputs`, through LLVM's tool and ours, and asserts that they print
 * the same, leave the same files and end with `status`. `setup` is a script that runs first, in which `ar` is LLVM's.
 */
export function assertArchivesLikeLlvm(inputs, line, { tool = 'ar', setup = '', input, status = 0, unchanged = status !== 0 } = {}) {
  const root = scratch();
  shell(root, `ar() { llvm-ar-22 "$@"; }; cp -a ${inputs} llvm; (cd llvm\n${setup}\n); cp -a llvm ours`);
  const before = snapshot(`${root}/llvm`);
  const args = line.split(' ').filter(Boolean);
  const expected = llvm(tool, args, { cwd: `${root}/llvm`, input });
  const actual = binlens(tool, args, { cwd: `${root}/ours`, input });
  assert.equal(expected.status, status, expected.stderr);
  assert.equal(actual.status, status, actual.stderr);
  assert.equal(actual.stdout, expected.stdout);
  assert.equal(actual.stderr === '', expected.stderr === '', actual.stderr + expected.stderr);
  assert.doesNotMatch(actual.stderr, /^\s+at /m);

  const after = snapshot(`${root}/llvm`);
  assert.deepEqual(snapshot(`${root}/ours`), after);
  if (unchanged) assert.deepEqual(after, before);
  else if (expected.stdout === '') assert.notDeepEqual(after, before, 'LLVM does nothing, so this case proves nothing');
  return actual;
}
