// The files in fixtures/stored were written by the first release, for a workspace at /project. They never change.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { readBackup } from '../../client/src/editors/archive-backup';
import { binlens, FIXTURES, ROOT } from '../support/commands';
import { Server } from '../support/lsp';
import { scratch } from '../support/scratch';

/** A copy of the stored files, with `project` in place of the workspace that they name. */
function storedFor(project) {
  const folder = scratch();
  fs.cpSync(path.join(FIXTURES, 'stored'), folder, { recursive: true });
  for (const name of fs.readdirSync(folder, { recursive: true }).filter((each) => each.endsWith('.json'))) {
    const text = fs.readFileSync(path.join(folder, name), 'utf8');
    fs.writeFileSync(
      path.join(folder, name),
      text.replaceAll('/project/', JSON.stringify(project + path.sep).slice(1, -1)),
    );
  }
  return folder;
}

describe('what a release has stored', () => {
  afterEach(() => Server.stopAll());

  it("restores an archive's unsaved edits", async () => {
    const project = scratch();
    const { copy, edits } = await readBackup(path.join(storedFor(project), 'backup'), scratch());
    const file = path.join(project, 'lib.a');
    const server = await Server.start(project);
    await server.request('binlens/archive/save', { target: { file, copy, edits }, destination: file });
    // To one.txt and two.txt, three.txt was added and moved up, and then one.txt was deleted.
    assert.equal(binlens('ar', ['t', file]).stdout, 'three.txt\ntwo.txt\n');
    assert.equal(binlens('ar', ['p', file]).stdout, 'three\ntwo\n');
  });

  it('keeps the binaries chosen for crash logs', async () => {
    const project = scratch();
    const initializationOptions = { storageFolder: path.join(storedFor(project), 'choices') };
    const server = await Server.start(project, { initializationOptions });
    const chosenFor = async (text) => {
      await server.edit('crash.log', text, 'log');
      const position = { line: 0, character: text.indexOf('0x') + 3 };
      return (await server.request('binlens/binaryOptions', { uri: server.uri('crash.log'), position })).current;
    };
    fs.cpSync(path.join(ROOT, 'examples/firmware'), project, { recursive: true });
    assert.deepEqual(await chosenFor('PC  = 0x08004194'), { path: path.join(project, 'earlier.elf') });
    assert.deepEqual(await chosenFor('#0 0x7f0000001234  (/lib/libdemo.so+0x1234)'), {
      path: path.join(project, 'sensor.elf'),
      base: '0x7f0000000000',
    });
  });

  it('undoes a change made in place', async () => {
    const project = scratch({ 'a.o': fs.readFileSync(path.join(FIXTURES, 'stored/stripped.o')) });
    const undoFolder = path.join(storedFor(project), 'undo');
    const server = await Server.start(project);
    const [{ id, title, paths }] = await server.request('binlens/rewrite/history', { undoFolder });
    assert.deepEqual([title, paths], ['Strip a.o', [path.join(project, 'a.o')]]);
    assert.deepEqual(await server.request('binlens/rewrite/undo', { undoFolder, id }), { changedSince: [] });
    assert.deepEqual(fs.readFileSync(paths[0]), fs.readFileSync(path.join(FIXTURES, 'stored/undo', id, '0')));
  });
});
