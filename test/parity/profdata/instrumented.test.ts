import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { readRawHeader } from '../../../server/src/engine/formats/instrprof/raw-header';
import { readProfileFile } from '../../../server/src/engine/profiles/records';
import { assertSameAsLlvm, binlens, binlensInBackground, llvm, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { profiledProgram, textProfile } from '../../support/profiles';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

describe('profdata on instrumentation profiles', () => {
  needs(...LLVM);
  let cwd;
  const same = (line) => assertSameAsLlvm('profdata', line.split(' '), { cwd });
  const succeed = (tool, line) => {
    const { status, stdout, stderr } = tool('profdata', line.split(' '), { cwd });
    assert.equal(status, 0, stderr);
    return stdout;
  };
  const mergesAlike = (line) => {
    succeed(llvm, `merge -j 1 ${line} -o theirs`);
    succeed(binlens, `merge ${line} -o ours`);
    assert.deepEqual(fs.readFileSync(`${cwd}/ours`), fs.readFileSync(`${cwd}/theirs`));
  };

  describe('from IR, with values and traces', () => {
    before(() => {
      cwd = profiledProgram('-fprofile-generate -ftemporal-profile -mllvm -enable-vtable-value-profiling');
      writeFiles(cwd, { list: '# runs\n3,1.profraw\n\n2.profraw\n', renames: '_Z6unusedi main2\n' });
      succeed(llvm, 'merge 1.profraw 2.profraw -o both');
    });

    for (const line of [
      '1.profraw 2.profraw',
      '-f list both --sparse',
      '--sample --instr both both --extbinary',
      'both -r renames --no-function=sides --temporal-profile-max-trace-length=2',
    ]) {
      it(`writes the same bytes for merge ${line}`, () => mergesAlike(line));
    }
    for (const line of [
      'merge -j 1 --text --keep-vtable-symbols --weighted-input=7,1.profraw 2.profraw 1.profraw',
      'show --all-functions --counts --ic-targets --memop-sizes --show-vtables --topn=3 --detailed-summary 1.profraw',
      'show --binary-ids --profile-version --temporal-profile-traces --function=main --value-cutoff=9 both',
      'show --value-cutoff=200 --list-below-cutoff --detailed-summary --detailed-summary-cutoffs=901000,5 both',
      'merge -f list both --dump-input-file-list -o unused',
      'show --covered both',
      'show --text --all-functions both',
      'overlap --function=main --value-cutoff=400 1.profraw 2.profraw',
    ]) {
      it(`prints the same for ${line}`, () => void same(line));
    }

    for (const line of ['show --instr --all-functions both', 'overlap --instr 1.profraw 2.profraw']) {
      it(`writes the same file for ${line}`, () => {
        succeed(llvm, `${line} -o theirs.txt`);
        assert.equal(succeed(binlens, `${line} -o ours.txt`), '');
        assert.equal(fs.readFileSync(`${cwd}/ours.txt`, 'latin1'), fs.readFileSync(`${cwd}/theirs.txt`, 'latin1'));
      });
    }

    it('refuses a run in which a counter was overwritten', () => {
      const raw = fs.readFileSync(`${cwd}/1.profraw`);
      const header = readRawHeader(new MemorySource('raw', raw), 0);
      raw.writeBigUInt64LE(2n ** 56n + 1n, header.countersOffset + 8 * (header.counterCount - 1));
      writeFiles(cwd, { 'bad.profraw': raw });
      const args = ['merge', '2.profraw', 'bad.profraw', '-o', 'unused'];
      const { status, stderr } = binlens('profdata', args, { cwd });
      assert.deepEqual([status, llvm('profdata', args, { cwd }).status], [1, 1]);
      assert.match(stderr, /bad\.profraw: a counter of 72057594037927937/);
      const rest = succeed(binlens, 'merge --text --failure-mode=all 2.profraw bad.profraw');
      assert.equal(rest, succeed(llvm, 'merge --text 2.profraw'));
    });

    it('scores an order on the traces that it holds back', () => {
      const [theirs, ours] = [llvm, binlens].map((tool) => succeed(tool, 'order both --num-test-traces=1'));
      assert.equal(/^# Total area.*/m.exec(ours)[0], /^# Total area.*/m.exec(theirs)[0]);
    });

    it('gives clang the same IR, with call targets', () => {
      mergesAlike('1.profraw 2.profraw');
      const compile = (profile) =>
        shell(
          cwd,
          `clang++-22 -Werror -mllvm -enable-vtable-value-profiling -fno-rtti -fno-exceptions -fprofile-use=${profile} -S -emit-llvm shapes.cpp -o -`,
        );
      const ours = compile('ours');
      assert.match(ours, /!"VP"/);
      assert.equal(ours, compile('theirs'));
    });

    it('orders functions as lld takes them', () => {
      succeed(binlens, 'order both -o order');
      const names = fs.readFileSync(`${cwd}/order`, 'utf8').match(/^[^#\n].*/gm);
      assert.deepEqual(names, succeed(llvm, 'order both').match(/^[^#\n].*/gm));
      const link =
        'clang++-22 -ffunction-sections -fno-rtti -nostdlib++ --ld-path=ld.lld-22 -Wl,--fatal-warnings,--symbol-ordering-file=order';
      const linked = shell(cwd, `${link} shapes.cpp -o ordered; llvm-nm-22 -nj ordered`).split('\n');
      assert.deepEqual(
        linked.filter((name) => names.includes(name)),
        names,
      );
    });
  });

  describe('of other kinds', () => {
    it('keeps MC/DC bitmaps', () => {
      cwd = profiledProgram('-fprofile-instr-generate -fcoverage-mapping -fcoverage-mcdc');
      mergesAlike('1.profraw 2.profraw');
      assert.match(same('merge --text ours 1.profraw'), /Num Bitmap Bytes/);

      // The last field of the header is the last kind of value. The records' layout does not depend on it.
      const raw = fs.readFileSync(`${cwd}/1.profraw`);
      raw.writeUInt8(0, readRawHeader(new MemorySource('raw', raw), 0).buildIdsOffset - 8);
      writeFiles(cwd, { 'one-kind.profraw': raw });
      assert.match(same('merge --text one-kind.profraw'), /Num Bitmap Bytes/);
    });

    it('writes the previous version, and summarizes by hash as LLVM does', () => {
      writeFiles(cwd, { plain: textProfile('', ['f', 5, [9, 1]], ['g', 2n ** 60n + 5n, [70, 30]]) });
      mergesAlike('plain --write-prev-version');
      assert.match(same('show --profile-version ours'), /version: 11/);
    });

    it('reads a bitmap size in any notation, and warns of a repeated memory size', () => {
      writeFiles(cwd, { odd: 'f\n1\n1\n7\n$0x1\n3\ng\n1\n1\n7\n$ 1\n4\n1\n1\n1\n2\n8:5\n8:4\n' });
      assert.match(same('merge --text odd'), /0x3[^]*0x4/);
      assert.match(binlens('profdata', ['merge', '--text', 'odd'], { cwd }).stderr, /warning: g: .*one size twice/);
    });

    it('supplements a static function that only one of the builds gave a unique name', () => {
      writeFiles(cwd, { 'unit.cpp': 'static void work() {}\nvoid (*use)() = work;\n' });
      const [unique] = /_ZL4workv\.__uniq\.\d+/.exec(
        shell(cwd, 'clang++-22 -funique-internal-linkage-names -S unit.cpp -o -'),
      );
      for (const [counted, sampled] of [
        [unique, '_ZL4workv'],
        ['_ZL4workv', unique],
      ]) {
        writeFiles(cwd, {
          counts: textProfile(':ir\n', ['busy', 1, [900, 900]], [`unit.cpp;${counted}`, 1, [0, 0]]),
          samples: `${sampled}:9000:0\n 1: 9000\n`,
        });
        mergesAlike('--supplement-instr-with-sample=samples --suppl-min-size-threshold=1 counts');
        assert.match(succeed(llvm, 'show --function=work ours'), /PseudoHot/);
      }
    });

    it('keeps context-sensitive counts apart', () => {
      const hash = 2n ** 60n + 5n;
      writeFiles(cwd, { cs: textProfile(':csir\n:entry_first\n', ['f', 5, [9, 1]], ['g', hash, [70, 30]]) });
      mergesAlike('cs cs');
      for (const flag of ['', ' --showcs']) same(`show --all-functions --counts ours${flag}`);
    });

    it('compares context-sensitive counts alone', () => {
      const cs = (counts) => textProfile(':csir\n', ['g', 2n ** 60n + 5n, counts]);
      writeFiles(cwd, { base: cs([400, 600]), test: cs([60000, 40000]) });
      assert.match(same('overlap --cs base test'), /overlap: 80\.000%/);
    });

    it('reports mismatched and new functions in overlap', () => {
      writeFiles(cwd, {
        base: textProfile('', ['f', 1, [400, 600]], ['g', 1, [5]], ['h', 1, [5]], ['old', 1, [3]]),
        test: textProfile('', ['f', 1, [60000, 40000]], ['g', 2, [500]], ['h', 1, [0]], ['new', 1, [900]]),
      });
      same('overlap base test');
    });

    for (const flags of ['', ' --zero-counter-threshold=0.3 --instr-prof-cold-threshold=30']) {
      it(`supplements counts with samples${flags}`, () => {
        writeFiles(cwd, {
          counts: textProfile(
            ':ir\n',
            ['busy', 1, [9e6, 4e6, 5000, 20]],
            ['never', 1, [0, 0]],
            ['rare', 1, [2, 0, 1]],
            ['a.c;local', 1, [25, 3]],
            ['warm', 1, [1, 2]],
            ['tiny', 1, [0]],
          ),
          samples:
            'never:90000:0\n 1: 90000\nrare:80000:0\n 1: 50000\n 2: local:30000\n  1: 30000\nwarm:9:0\n 1: 9\n 2: 2\ntiny:70000:0\n 1: 70000\n',
        });
        const line = `--supplement-instr-with-sample=samples --suppl-min-size-threshold=2 counts${flags}`;
        mergesAlike(line);
        assert.match(same('show --all-functions --counts ours'), /PseudoHot/);
        assert.match(same('merge --text ours theirs'), /^18446744073709551615$/m);
      });
    }
  });

  describe('with records left in the binary', () => {
    for (const [kind, option] of [
      ['debug-info', '--debug-info'],
      ['binary', '--binary-file'],
    ]) {
      it(`correlates with ${option}, and by build ID`, () => {
        cwd = profiledProgram(`-g -fprofile-generate -mllvm -disable-vp -mllvm -profile-correlate=${kind}`);
        const expected = same(`merge --text ${option}=app 1.profraw 2.profraw`);
        const [, head, rest] = /Build ID: (..)(\w+)/.exec(shell(cwd, 'llvm-readelf-22 -n app'));
        writeFiles(cwd, { [`store/.build-id/${head}/${rest}.debug`]: fs.readFileSync(`${cwd}/app`) });
        assert.equal(
          succeed(binlens, `merge --text --debug-file-directory=store --correlate=${kind} 1.profraw 2.profraw`),
          expected,
        );
        assert.match(
          binlens('profdata', ['merge', '--text', '1.profraw'], { cwd }).stderr,
          /counters without function records/,
        );
        if (kind === 'debug-info')
          for (const flag of ['', ' --detailed-summary --show-prof-sym-list', ' --show-format=yaml'])
            same(`show --debug-info=app${flag}`);
      });
    }
  });

  it('names only so many incomplete records', () => {
    cwd = profiledProgram('-g -fprofile-generate -mllvm -disable-vp -mllvm -profile-correlate=debug-info');
    // The functions with the first hash lose the annotation that holds it.
    shell(
      cwd,
      `flags='-fno-rtti -fno-exceptions -fprofile-generate'
      clang++-22 $flags -g -mllvm -disable-vp -mllvm -profile-correlate=debug-info -S -emit-llvm shapes.cpp -o - |
        awk '/"CFG Hash"/ && n++ < 1 { sub("CFG Hash", "Other") } { print }' | llc-22 -relocation-model=pic -filetype=obj -o bad.o
      clang++-22 $flags -nostdlib++ --ld-path=ld.lld-22 bad.o -o bad; LLVM_PROFILE_FILE=bad.profraw ./bad`,
    );
    for (const line of ['show', 'merge --text bad.profraw']) {
      const args = `${line} --debug-info=bad --max-debug-info-correlation-warnings=1`.split(' ');
      const [theirs, ours] = [llvm, binlens].map((tool) => tool('profdata', args, { cwd }));
      assert.equal(ours.stdout, theirs.stdout);
      const [, suppressed] = /Suppressed (\d+) additional/.exec(theirs.stderr);
      assert.match(ours.stderr, new RegExp(`^.*warning.*\n.*: ${suppressed} more records are incomplete\n$`));
    }
  });

  it('downloads the binary from debuginfod', async () => {
    cwd = profiledProgram('-fprofile-instr-generate -mllvm -profile-correlate=binary');
    const server = http.createServer((_, response) => response.end(fs.readFileSync(`${cwd}/app`)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const env = { DEBUGINFOD_URLS: `http://127.0.0.1:${server.address().port}`, DEBUGINFOD_CACHE_PATH: `${cwd}/cache` };
    const args = ['merge', '--text', '--debuginfod', '--correlate=binary', '1.profraw'];
    const { stdout } = await binlensInBackground('profdata', args, { cwd, env }).finally(() => server.close());
    assert.equal(stdout, succeed(llvm, 'merge --text --binary-file=app 1.profraw'));
  });

  it('survives damage to the names, values and timestamps of a raw profile', () => {
    cwd = profiledProgram('-fprofile-generate -ftemporal-profile -mllvm -enable-vtable-value-profiling');
    assertSurvivesDamage(fs.readFileSync(`${cwd}/1.profraw`), readProfileFile, 1000);
  });

  describe('for an older compiler', () => {
    needs('clang-14', 'llvm-14', 'libclang-rt-14-dev');

    it('writes version 7, from which clang 14 makes the same IR', () => {
      cwd = profiledProgram('-fprofile-instr-generate', 'clang++-14');
      succeed(binlens, 'merge --indexed-version=7 1.profraw 2.profraw -o ours');
      shell(cwd, 'llvm-profdata-14 merge 1.profraw 2.profraw -o theirs');
      const compile = (profile) =>
        shell(cwd, `clang++-14 -O1 -Werror -fprofile-instr-use=${profile} -S -emit-llvm shapes.cpp -o -`);
      assert.match(compile('ours'), /branch_weights/);
      assert.equal(compile('ours'), compile('theirs'));
    });
  });
});
