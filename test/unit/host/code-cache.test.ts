import assert from 'node:assert/strict';
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { CLI, run } from '../../support/commands';
import { scratch } from '../../support/scratch';

const HAS_COMPILE_CACHE = 'flushCompileCache' in Module;

describe('the cache of compiled code', () => {
  function install() {
    const folder = scratch();
    for (const file of ['binlens.js', 'tools/cxxfilt.js'])
      fs.cpSync(path.join(path.dirname(CLI), file), path.join(folder, file));
    const demangle = (cache = `${folder}/cache`, args = ['_Z1fPKi']) =>
      run(process.execPath, [`${folder}/binlens.js`, 'cxxfilt', ...args], { env: { BINLENS_CACHE: cache } }).stdout;
    const cached = () =>
      fs
        .readdirSync(`${folder}/cache/code`, { recursive: true })
        .map((name) => `${folder}/cache/code/${name}`)
        .filter((file) => fs.statSync(file).isFile());
    return { folder, demangle, cached };
  }

  it('is written once, and then used as it is', () => {
    const { demangle, cached } = install();
    assert.equal(demangle(), 'f(int const*)\n');
    const { ctimeMs } = fs.statSync(cached()[0]);
    assert.equal(demangle(), 'f(int const*)\n');
    assert.deepEqual(
      cached().map((file) => fs.statSync(file).ctimeMs),
      [ctimeMs],
    );
  });

  it('mends a file with a flipped bit, a zeroed block or a missing end', () => {
    const { demangle, cached } = install();
    demangle();
    const [file] = cached();
    const damages = [
      (bytes) => ((bytes[bytes.lastIndexOf(' const') + 1] ^= 0x20), bytes),
      (bytes) => bytes.fill(0, 4096, 8192),
      (bytes) => bytes.subarray(0, bytes.length >> 1),
    ];
    for (const damage of damages) {
      const damaged = damage(fs.readFileSync(file));
      fs.writeFileSync(file, damaged);
      assert.equal(demangle(), 'f(int const*)\n');
      assert.notDeepEqual(fs.readFileSync(file), damaged);
    }
  });

  it('gives way to a bundle that has changed, even at the same length', () => {
    const { folder, demangle } = install();
    demangle();
    const bundle = `${folder}/tools/cxxfilt.js`;
    fs.writeFileSync(bundle, fs.readFileSync(bundle, 'utf8').replaceAll('" const"', '" CONST"'));
    assert.equal(demangle(), 'f(int CONST*)\n');
  });

  // These are about the file of our own, which only a Node without a compile cache writes.
  if (HAS_COMPILE_CACHE) return;

  it('gains the code of a new use once, and none from a run that fails', () => {
    const { demangle, cached } = install();
    demangle(undefined, ['--help']);
    const { size } = fs.statSync(cached()[0]);
    demangle(undefined, ['--no-such-option']);
    assert.equal(fs.statSync(cached()[0]).size, size);
    assert.equal(demangle(), 'f(int const*)\n');
    const grown = fs.statSync(cached()[0]);
    assert.ok(grown.size > size);
    demangle(undefined, ['--help']);
    assert.equal(demangle(undefined, ['_Z1gv']), 'g()\n');
    assert.equal(fs.statSync(cached()[0]).ctimeMs, grown.ctimeMs);
  });

  it('replaces a file of another version, and does without a folder that cannot be made', () => {
    const { demangle, cached } = install();
    demangle();
    fs.writeFileSync(cached()[0], fs.readFileSync(cached()[0], 'latin1').replace(/^3 /, '2 '), 'latin1');
    assert.equal(demangle(), 'f(int const*)\n');
    assert.match(fs.readFileSync(cached()[0], 'latin1'), /^3 v/);
    assert.equal(demangle(`${cached()[0]}/nowhere`), 'f(int const*)\n');
  });
});
