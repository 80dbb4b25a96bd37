import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { copyInto } from '../../../server/src/engine/bytes/file-system';
import { planRewrite } from '../../../server/src/engine/rewrite/rewrite';
import { disk } from '../../../server/src/host/disk';
import { binlens, CLI, llvm, run, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { assertWritesAsLlvm, elfInputs, succeed, withInputs } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';

describe("objcopy and strip with users' files", () => {
  needs(...LLVM, 'g++');

  const original = () => fs.readFileSync(`${elfInputs()}/lld.elf`);

  it('give outputs the modes that LLVM gives them', () => {
    const cwd = withInputs(['lld.elf'], { existing: '' });
    fs.chmodSync(`${cwd}/existing`, 0o600);
    for (const mode of [0o4777, 0o440]) {
      fs.chmodSync(`${cwd}/lld.elf`, mode);
      for (const output of ['', 'existing']) assertWritesAsLlvm(cwd, `objcopy -g lld.elf ${output}`);
    }
  });

  it('keep both dates with -p, and only then', () => {
    const cwd = withInputs(['lld.elf']);
    const datesAfter = (line, output) => {
      fs.utimesSync(`${cwd}/lld.elf`, 1_000_000, 2_000_000.5);
      succeed(cwd, line);
      const { atimeMs, mtimeMs } = fs.statSync(`${cwd}/${output}`);
      return [atimeMs, mtimeMs];
    };
    assert.deepEqual(datesAfter('objcopy -p lld.elf out', 'out'), [1_000_000_000, 2_000_000_500]);
    assert.deepEqual(datesAfter('strip -p lld.elf', 'lld.elf'), [1_000_000_000, 2_000_000_500]);
    assert.ok(datesAfter('strip lld.elf', 'lld.elf')[1] > 2_000_000_500);
  });

  it('edit the file that a symbolic link names, and go on after a file that fails', () => {
    const cwd = withInputs(['lld.elf'], { text: 'not an object' });
    fs.symlinkSync('lld.elf', `${cwd}/link`);
    succeed(cwd, 'strip lld.elf -o expected', llvm);
    const { status, stderr } = binlens('strip', ['text', 'link'], { cwd });
    assert.deepEqual(
      [status, stderr],
      [1, 'binlens strip: error: text: the file was not recognized as a valid object file\n'],
    );
    assert.equal(fs.readlinkSync(`${cwd}/link`), 'lld.elf');
    assert.deepEqual(fs.readFileSync(`${cwd}/lld.elf`), fs.readFileSync(`${cwd}/expected`));
  });

  it('leave the input and no output when there is no room to write', () => {
    const cwd = withInputs(['lld.elf']);
    for (const output of ['', 'out']) {
      // A limit on the size of files fails a write halfway, as a full disk does.
      const script = `ulimit -f 2; exec "${process.execPath}" "${CLI}" objcopy -g lld.elf ${output}`;
      const { status, stderr } = run('bash', ['-c', script], { cwd });
      assert.deepEqual([status, stderr], [1, `binlens objcopy: error: ${output || 'lld.elf'}: File too large\n`]);
      assert.deepEqual(fs.readdirSync(cwd), ['lld.elf']);
      assert.deepEqual(fs.readFileSync(`${cwd}/lld.elf`), original());
    }
    // The shell opens the device, since a faulty write as root could replace it.
    const toFullDevice = `"${process.execPath}" "${CLI}" objcopy lld.elf - >/dev/full`;
    assert.match(run('bash', ['-c', toFullDevice], { cwd }).stderr, /No space left on device/);
  });

  for (const output of ['lld.elf', 'out']) {
    it(`leave the input intact when killed while writing ${output}`, async () => {
      const cwd = withInputs(['lld.elf']);
      const args = [CLI, 'objcopy', '-O', 'binary', '--pad-to', '0x100000000', 'lld.elf', output];
      const child = spawn(process.execPath, args, { cwd });
      const watcher = fs.watch(cwd, (event) => event === 'change' && child.kill('SIGKILL'));
      const [, signal] = await once(child, 'exit');
      watcher.close();
      assert.equal(signal, 'SIGKILL');
      assert.deepEqual(fs.readFileSync(`${cwd}/lld.elf`), original());
      assert.match(fs.readdirSync(cwd).sort().join(' '), /^\.binlens-\S+ lld\.elf$/);
      shell(cwd, 'rm .binlens-*');
    });
  }

  it('survive damaged input', () => {
    const edits = [
      { stripUnneeded: true, weaken: true, removeNotes: [{ type: 1 }] },
      { onlyKeepDebug: true, decompressDebug: true },
      { outputTarget: 'elf32-powerpc' },
      { outputTarget: 'srec' },
      { outputTarget: 'binary' },
    ];
    for (const name of ['parts.o', 'crel.o', 'zlib.o', 'i386.o', 'lld.elf', 'parts.a']) {
      for (const edit of edits) {
        const rewrite = (source) => {
          const { contents } = planRewrite(source, edit, disk, 'out').output;
          copyInto({ write: () => {} }, contents.slice(0, Math.min(contents.size, 1 << 18)));
        };
        assertSurvivesDamage(fs.readFileSync(`${elfInputs()}/${name}`), rewrite, 100);
      }
    }
  });
});
