import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { readBackup, writeBackup } from '../../../client/src/editors/archive-backup';
import { scratch } from '../../support/scratch';

/** As version 1 wrote it. Users' unsaved edits outlast an update, so this must stay readable. */
const VERSION_1 = {
  version: 1,
  stamp: '8:1700000000000',
  copy: 'base',
  edits: [
    { kind: 'add', files: [{ file: '/build/new.o', copy: 'one' }] },
    { kind: 'replace', position: 0, with: { file: '/build/old.o', copy: 'two' } },
    { kind: 'move', positions: [1], by: -1 },
    { kind: 'delete', positions: [0] },
  ],
};
const FILES = { base: '!<arch>\n', one: 'first', two: 'second' };
const stored = (manifest) => scratch({ ...FILES, 'backup.json': JSON.stringify(manifest) });

describe("an archive's backup", () => {
  it('is read into a folder that outlasts it', async () => {
    const [folder, into] = [stored(VERSION_1), scratch()];
    const { stamp, copy, edits } = await readBackup(folder, into);
    fs.rmSync(folder, { recursive: true });
    assert.equal(stamp, VERSION_1.stamp);
    assert.deepEqual(edits.slice(2), VERSION_1.edits.slice(2));
    assert.equal(edits[0].files[0].file, '/build/new.o');
    const copies = [copy, edits[0].files[0].copy, edits[1].with.copy];
    assert.deepEqual(
      copies.map((file) => fs.readFileSync(file, 'utf8')),
      Object.values(FILES),
    );
  });

  it('is written as it is read', async () => {
    const folder = path.join(scratch(), 'backup');
    await writeBackup(await readBackup(stored(VERSION_1), scratch()), folder);
    assert.deepEqual(JSON.parse(fs.readFileSync(path.join(folder, 'backup.json'), 'utf8')), VERSION_1);
    assert.deepEqual(fs.readdirSync(folder).sort(), ['backup.json', 'base', 'one', 'two']);
  });

  it('is refused where its version is unknown, or a file of it is gone', async () => {
    await assert.rejects(readBackup(stored({ ...VERSION_1, version: 2 }), scratch()), /version is 2/);
    await assert.rejects(readBackup(stored({ ...VERSION_1, copy: 'absent' }), scratch()), /absent/);
  });
});
