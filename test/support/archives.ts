import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { examineContents } from '../../server/src/engine/archives/member-contents';
import { copyInto } from '../../server/src/engine/bytes/file-system';
import { assembleArchive } from '../../server/src/engine/formats/archive/writer';
import { binlens, llvm, shell } from './commands';
import { scratch } from './scratch';

export function writeArchive(sink, members, settings, indexer) {
  copyInto(sink, assembleArchive(members, settings, indexer).toSource(''));
}

export function examineMember(archive, member) {
  return examineContents(() => archive.open(member));
}

/** Each file below `folder`, with its permissions and a hash of its bytes. */
export function snapshot(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).sort();
  const files = names.map((name) => [name, path.join(folder, name)]).filter(([, file]) => fs.lstatSync(file).isFile());
  return Object.fromEntries(
    files.map(([name, file]) => [
      name,
      [fs.statSync(file).mode, createHash('sha1').update(fs.readFileSync(file)).digest('hex')],
    ]),
  );
}

/**
 * Runs a command line in two copies of the folder `inputs`, through LLVM's tool and ours, and asserts that they print
 * the same, leave the same files and end with `status`. `setup` is a script that runs first, in which `ar` is LLVM's.
 */
export function assertArchivesLikeLlvm(
  inputs,
  line,
  { tool = 'ar', setup = '', input, status = 0, unchanged = status !== 0 } = {},
) {
  const root = scratch();
  shell(root, `ar() { llvm-ar-22 "$@"; }; cp -a ${inputs} llvm; (cd llvm\n${setup}\n); cp -a llvm ours`);
  const before = snapshot(`${root}/llvm`);
  const args = line.split(' ').filter(Boolean);
  const expected = llvm(tool, args, { cwd: `${root}/llvm`, input });
  const actual = binlens(tool, args, { cwd: `${root}/ours`, input });
  assert.equal(expected.status, status, expected.stderr);
  assert.equal(actual.status, status, actual.stderr);
  // LLVM follows a mistake in the command line with its whole help.
  assert.equal(actual.stdout, expected.stdout.replace(/^OVERVIEW: LLVM.*/s, ''));
  assert.equal(actual.stderr === '', expected.stderr === '', actual.stderr + expected.stderr);
  assert.doesNotMatch(actual.stderr, /^\s+at /m);

  const after = snapshot(`${root}/llvm`);
  assert.deepEqual(snapshot(`${root}/ours`), after);
  if (unchanged) assert.deepEqual(after, before);
  else if (expected.stdout === '') assert.notDeepEqual(after, before, 'LLVM does nothing, so this case proves nothing');
  return actual;
}
