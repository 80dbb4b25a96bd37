import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { ByteSource, MemorySource } from '../../../server/src/engine/bytes/source';
import { Archive } from '../../../server/src/engine/formats/archive/archive';
import { DETERMINISTIC_ATTRIBUTES } from '../../../server/src/engine/formats/archive/writer';
import { disk } from '../../../server/src/host/disk';
import { examineMember, writeArchive } from '../../support/archives';
import { binlens, CLI, run } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { scratch } from '../../support/scratch';

const member = (name, text = name) => ({
  name,
  contents: new MemorySource(name, Buffer.from(text, 'latin1')),
  attributes: DETERMINISTIC_ATTRIBUTES,
});
const INDEX = {
  index: ['first\0', 'second\0'].map((name, member) => ({ member, count: 1, names: Buffer.from(name) })),
  hasObjects: true,
};
const read = (bytes) => new Archive(new MemorySource('lib.a', bytes), disk);

function archiveOf(members, kind = 'gnu', thin = false) {
  const chunks = [];
  writeArchive(
    { write: (bytes) => chunks.push(Buffer.from(bytes)) },
    members,
    { kind, thin },
    members.length > 1 ? () => INDEX : undefined,
  );
  return Buffer.concat(chunks);
}

describe('an archive', () => {
  for (const kind of ['gnu', 'gnu64', 'bsd', 'darwin', 'darwin64', 'coff']) {
    it(`of the ${kind} kind keeps names that repeat or are not UTF-8, and survives damage`, () => {
      const names = ['same', 'same', 'a long name, in Latin-1: \xe9'];
      const bytes = archiveOf(
        names.map((name, i) => member(name, `member ${i}`)),
        kind,
      );
      const archive = read(bytes);
      assert.equal(archive.kind, kind === 'darwin' ? 'bsd' : kind);
      assert.deepEqual(
        archive.members.map(({ name }) => name),
        names,
      );
      assert.equal(archive.open(archive.members[1]).head(9).toString(), 'member 1');
      assert.deepEqual(archive.index(), { names: ['first', 'second'], members: [0, 1] });
      assertSurvivesDamage(bytes, (source) => {
        const damaged = new Archive(source, disk);
        for (const each of damaged.members) assert.ok(damaged.open(each) && each.header.attributes());
        damaged.index();
        if (damaged.damage) throw damaged.damage;
      });
    });
  }

  it('lists the members that come before damage', () => {
    const { members, damage } = read(archiveOf([member('one'), member('two')]).subarray(0, -2));
    assert.deepEqual(
      members.map(({ name }) => name),
      ['one'],
    );
    assert.match(damage.message, /^lib\.a: truncated.*member 'two'/);
  });

  it('marks the missing member of a thin archive, and reads the others', () => {
    const folder = scratch({ here: 'text', 'lib.a': archiveOf([member('gone'), member('here')], 'gnu', true) });
    const archive = new Archive(disk.open(`${folder}/lib.a`), disk);
    const [gone, here] = archive.members.map((each) => examineMember(archive, each));
    assert.equal(gone.problem.message, `${folder}/lib.a(gone): ${folder}/gone: No such file or directory`);
    assert.equal(here.role, 'data');
  });

  it('gets a 64-bit index where a member starts beyond 4 GiB', () => {
    class Unread extends ByteSource {
      fill() {}
    }
    const members = [{ ...member('huge'), contents: new Unread('huge', 2 ** 32) }, member('last')];
    for (const [kind, name, offsetAt] of [
      ['gnu', '/SYM64/', 84],
      ['coff', '/SYM64/', 84],
      ['darwin', '__.SYMDEF_64', 112],
    ]) {
      let front;
      let size = 0;
      const write = (bytes) => {
        front ??= Buffer.from(bytes);
        size += bytes.length;
      };
      writeArchive({ write }, members, { kind, thin: false }, () => INDEX);
      assert.ok(front.includes(name));
      const offset = kind === 'darwin' ? front.readBigUInt64LE(offsetAt) : front.readBigUInt64BE(offsetAt);
      assert.equal(size - Number(offset), kind === 'darwin' ? 60 + 4 + 8 : 60 + 4);
    }
  });
});

describe('ar', () => {
  it('extracts into the folder alone, whatever the names and links', () => {
    const root = scratch({ outside: 'kept', 'in/.keep': '' });
    fs.symlinkSync('../outside', `${root}/in/link`);
    const extract = (name) => {
      fs.writeFileSync(`${root}/lib.a`, archiveOf([member(name, 'new')]));
      return binlens('ar', ['x', '--output=in', 'lib.a'], { cwd: root });
    };
    for (const name of ['../outside', `${root}/absolute`, 'link']) assert.equal(extract(name).status, 0);
    assert.match(extract('a/..').stderr, /lib\.a\(a\/\.\.\): the name cannot be that of a file/);
    assert.deepEqual(fs.readdirSync(root).sort(), ['in', 'lib.a', 'outside']);
    assert.deepEqual(fs.readdirSync(`${root}/in`).sort(), ['.keep', 'absolute', 'link', 'outside']);
    assert.equal(fs.readFileSync(`${root}/outside`, 'utf8'), 'kept');
  });

  describe('leaves the archive as it was', () => {
    const original = archiveOf([member('old')]);
    let cwd;
    beforeEach(() => {
      cwd = scratch({ 'lib.a': original, large: '' });
      fs.truncateSync(`${cwd}/large`, 2 ** 31);
    });
    afterEach(() => assert.deepEqual(fs.readFileSync(`${cwd}/lib.a`), original));

    it('when the disk refuses more', () => {
      const { status, stderr } = run('bash', ['-c', `ulimit -f 8; "${process.execPath}" "${CLI}" ar r lib.a large`], {
        cwd,
      });
      assert.deepEqual([status, stderr], [1, 'binlens ar: error: lib.a: File too large\n']);
      assert.deepEqual(fs.readdirSync(cwd).sort(), ['large', 'lib.a']);
    });

    it('when it is killed while writing', async () => {
      const watcher = fs.watch(cwd);
      const child = spawn(process.execPath, [CLI, 'ar', 'r', 'lib.a', 'large'], { cwd });
      await once(watcher, 'change');
      watcher.close();
      child.kill('SIGKILL');
      assert.deepEqual(await once(child, 'exit'), [null, 'SIGKILL']);
    });
  });

  it('refuses a thin archive that contains itself', () => {
    const cwd = scratch({ 'loop.a': archiveOf([member('loop.a')], 'gnu', true) });
    assert.match(binlens('ar', ['qcL', 'new.a', 'loop.a'], { cwd }).stderr, /loop\.a: the archive contains itself/);
  });

  it("says that AIX's format is not supported", () => {
    const cwd = scratch({ 'big.a': '<bigaf>\n' });
    assert.match(binlens('ar', ['t', 'big.a'], { cwd }).stderr, /AIX big archives are not supported/);
    assert.match(binlens('ar', ['rc', '--format=bigarchive', 'new.a'], { cwd }).stderr, /not implemented/);
  });

  it('reads a script saved as UTF-16', () => {
    const cwd = scratch({ 'é.txt': 'text' });
    const input = Buffer.from('\ufeffcreate lib.a\r\naddmod é.txt\r\nsave\r\n', 'utf16le');
    assert.equal(binlens('ar', ['-M'], { cwd, input }).status, 0);
    assert.equal(binlens('ar', ['p', 'lib.a', 'é.txt'], { cwd }).stdout, 'text');
  });

  it('prints its help and its version', () => {
    for (const word of ['--help', '-h', 'th'])
      assert.match(binlens('ar', [word]).stdout, /--thin[^]*OPERATIONS[^]*MODIFIERS/);
    for (const word of ['--version', 'V']) assert.match(binlens('ar', [word]).stdout, /^binlens ar \d/);
    assert.match(binlens('ranlib', ['-h']).stdout, /-U +Record dates/);
    assert.match(binlens('ranlib', ['-V']).stdout, /^binlens ranlib \d/);
  });
});
