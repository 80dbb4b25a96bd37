import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { disk } from '../../../server/src/host/disk';
import { CLI, run, shell } from '../../support/commands';
import { OBEYING_PERMISSIONS } from '../../support/faults';
import { scratch } from '../../support/scratch';

const BINLENS = `"${process.execPath}" "${CLI}"`;
const PROFILE = { 'p.proftext': 'main\n1\n1\n7\n' };
const TEXT_FORM = 'main\n# Func Hash:\n1\n# Num Counters:\n1\n# Counter Values:\n7\n\n';
const archiveOf = (name, text) =>
  `!<arch>\n${`${name}/`.padEnd(16)}0           0     0     644     ${String(text.length).padEnd(10)}\`\n${text}`;

describe('an output', () => {
  const isRoot = process.geteuid() === 0;
  const read = (file) => fs.readFileSync(file, 'latin1');

  describe('that is an open descriptor', () => {
    /** The links stand for `/dev/stdout` and its like, which a faulty write as root would replace. */
    function inShell(script, files = PROFILE) {
      const cwd = scratch(files);
      for (const number of [1, 2, 5]) fs.symlinkSync(`/proc/self/fd/${number}`, `${cwd}/fd${number}`);
      return shell(cwd, script);
    }
    const MERGE = `${BINLENS} profdata merge --text p.proftext -o`;

    it('is written at its position, between what others write', () => {
      for (const [link, redirection] of [
        ['fd1', '>log'],
        ['fd2', '2>log >&2'],
        ['fd5', '5>>log >&5'],
      ]) {
        const log = inShell(`{ echo before; ${MERGE} ${link}; echo after; } ${redirection}; cat log`);
        assert.equal(log, `before\n${TEXT_FORM}after\n`);
      }
    });

    it('is written although its file has been deleted, and nothing appears in its place', () => {
      const output = inShell(`exec 5<>gone; rm gone; ${MERGE} fd5; cat fd5; ls -A`);
      assert.equal(output, `${TEXT_FORM}fd1\nfd2\nfd5\np.proftext\n`);
    });

    it('or a named pipe is written to, and stays what it is', () => {
      assert.equal(inShell(`mkfifo pipe; ${MERGE} pipe & cat pipe; wait $!; stat -c %F pipe`), `${TEXT_FORM}fifo\n`);
    });

    it('may also be the input', () => {
      const files = { 'lib.a': archiveOf('a', 'old!'), a: 'longer' };
      assert.equal(inShell(`exec 5<>lib.a; ${BINLENS} ar r fd5 a; cat <&5`, files), archiveOf('a', 'longer'));
    });
  });

  it('in a read-only folder is written if the file allows it, and is left whole by a failure', () => {
    const cwd = scratch({ 'locked/lib.a': archiveOf('a', 'old!'), 'long/a': 'longer', 'short/a': 'no' });
    const [launcher, ...words] = [...OBEYING_PERMISSIONS, process.execPath, CLI];
    const replace = (member) => run(launcher, [...words, 'ar', 'r', 'locked/lib.a', member], { cwd });
    fs.chmodSync(`${cwd}/locked`, 0o555);
    try {
      for (const member of ['long/a', 'short/a']) {
        assert.equal(replace(member).stderr, '');
        assert.equal(read(`${cwd}/locked/lib.a`), archiveOf('a', read(`${cwd}/${member}`)));
      }
      fs.chmodSync(`${cwd}/locked/lib.a`, 0o444);
      assert.match(replace('long/a').stderr, /locked\/lib.a: Permission denied/);
      assert.equal(read(`${cwd}/locked/lib.a`), archiveOf('a', 'no'));
    } finally {
      fs.chmodSync(`${cwd}/locked`, 0o755);
    }
  });

  it("keeps the old file's owner, group and set-ID bits", () => {
    const file = `${scratch({ file: 'old' })}/file`;
    const [uid, gid] = isRoot ? [1234, 4321] : [process.geteuid(), process.getgroups().at(-1)];
    fs.chownSync(file, uid, gid);
    fs.chmodSync(file, 0o6750);
    disk.write(file, (sink) => sink.write(Buffer.from('new')));
    const status = fs.statSync(file);
    assert.deepEqual([read(file), status.uid, status.gid, status.mode & 0o7777], ['new', uid, gid, 0o6750]);
  });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    it(`is whole or as it was after ${signal}, which ends the command and leaves no temporary file`, async () => {
      const [old, size] = [archiveOf('a', 'old!'), 200e6];
      const cwd = scratch({ 'lib.a': old, big: '' });
      fs.truncateSync(`${cwd}/big`, size);
      const child = spawn(process.execPath, [CLI, 'ar', 'rS', 'lib.a', 'big'], { cwd });
      const watcher = fs.watch(cwd, () => (watcher.close(), child.kill(signal)));
      assert.deepEqual(await once(child, 'exit'), [null, signal]);
      assert.deepEqual(fs.readdirSync(cwd), ['big', 'lib.a']);
      const memberHeaderSize = 60;
      assert.ok([old.length, old.length + memberHeaderSize + size].includes(fs.statSync(`${cwd}/lib.a`).size));
      fs.rmSync(cwd, { recursive: true });
    });
  }
});
