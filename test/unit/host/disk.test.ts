import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { disk } from '../../../server/src/host/disk';
import { scratch } from '../../support/scratch';

describe('the disk', () => {
  it('names a missing file and a folder', () => {
    const folder = scratch();
    assert.throws(() => disk.open(`${folder}/gone`), { message: `${folder}/gone: No such file or directory` });
    assert.throws(() => disk.open(folder), { message: `${folder}: Is a directory` });
  });

  it('reads again after being idle, unless the file has changed', async () => {
    const file = path.join(scratch({ a: 'first' }), 'a');
    const source = disk.open(file);
    await setImmediate();
    assert.equal(source.read(1, 3).toString(), 'irs');
    await setImmediate();
    fs.writeFileSync(file, 'the second');
    assert.throws(() => source.read(1, 3), /changed while it was being read/);
  });

  it('writes through a link and keeps the mode', () => {
    const folder = scratch({ real: 'old' });
    fs.chmodSync(`${folder}/real`, 0o750);
    fs.symlinkSync('real', `${folder}/link`);
    disk.write(`${folder}/link`, (sink) => sink.write(Buffer.from('new')));
    assert.equal(fs.readFileSync(`${folder}/real`, 'utf8'), 'new');
    assert.equal(fs.statSync(`${folder}/real`).mode & 0o777, 0o750);
    assert.ok(fs.lstatSync(`${folder}/link`).isSymbolicLink());
  });

  it('leaves the old file and nothing else when a write fails', () => {
    const folder = scratch({ a: 'old' });
    const produce = (sink) => {
      sink.write(Buffer.from('half'));
      throw new Error('stop');
    };
    assert.throws(() => disk.write(`${folder}/a`, produce), /stop/);
    assert.deepEqual(fs.readdirSync(folder), ['a']);
    assert.equal(fs.readFileSync(`${folder}/a`, 'utf8'), 'old');
  });
});
