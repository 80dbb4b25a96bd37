import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Derived } from '../../../server/src/workspace/files/derived';
import { FileIndex } from '../../../server/src/workspace/files/file-index';
import { Scope } from '../../../server/src/workspace/files/scope';
import { scratch, writeFiles } from '../../support/scratch';

async function workspace(read) {
  const folder = scratch({ a: 'one', other: '' });
  fs.linkSync(`${folder}/a`, `${folder}/link`);
  const files = new FileIndex(Scope.ofCommand([folder], []));
  await files.ready();
  const notice = (name) => {
    files.notice([`${folder}/${name}`]);
    return files.ready();
  };
  const result = new Derived(files, (inputs) => read(inputs, `${folder}/a`));
  for (const name of ['link', 'other']) files.track(`${folder}/${name}`);
  return { folder, files, notice, result };
}

describe('A derived result', () => {
  it('follows a file that is written through another of its paths', async () => {
    const { folder, notice, result } = await workspace((inputs, file) => inputs.status(file).size);
    assert.equal(result.get(), 3);
    fs.writeFileSync(`${folder}/link`, 'three');
    await notice('link');
    assert.equal(result.get(), 5);
  });

  it('follows a change that thousands of others came after', async () => {
    const { folder, notice, result } = await workspace((inputs, file) => inputs.status(file).size);
    assert.equal(result.get(), 3);
    fs.writeFileSync(`${folder}/a`, 'three');
    await notice('a');
    for (let i = 0; i < 5000; i++) await notice('other');
    assert.equal(result.get(), 5);
  });

  it('watches a missing folder in place of the paths below it, and follows when it comes', async () => {
    const elsewhere = `${scratch()}/ci/src`;
    const paths = Array.from({ length: 100 }, (_, i) => `${elsewhere}/${i}.c`);
    const { files, result } = await workspace((inputs) => paths.filter((file) => inputs.isFile(file)));
    assert.deepEqual(result.get(), []);
    assert.ok(files.size < 10);
    writeFiles(elsewhere, { '50.c': '' });
    files.update(files.everything());
    await files.ready();
    assert.deepEqual(result.get(), [`${elsewhere}/50.c`]);
  });

  it('is kept while what it read of a file stays the same', async () => {
    const { folder, notice, result } = await workspace((inputs, file) => ({ exists: inputs.isFile(file) }));
    const first = result.get();
    fs.writeFileSync(`${folder}/a`, 'three');
    await notice('a');
    assert.equal(result.get(), first);
    fs.rmSync(`${folder}/a`);
    await notice('a');
    assert.deepEqual(result.get(), { exists: false });
  });
});
