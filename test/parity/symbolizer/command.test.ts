import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, CLI, llvm, run, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { build, rowAddresses } from './inputs';

const ID = 'abcd0123';

describe('symbolizer', () => {
  needs(...LLVM);
  let cwd, addresses, first, table;

  before(() => {
    cwd = build(`clang-22 -O2 -g chain.c -Wl,--build-id=0x${ID} -o out; install -D out ids/.build-id/ab/cd0123.debug`);
    addresses = rowAddresses(cwd, 'out');
    first = addresses.split('\n')[0];
    table = `0x${shell(cwd, "llvm-nm-22 out | awk '/ table$/ { print $1 }'").trim()}`;
  });

  for (const [tool, flags] of [
    ['symbolizer', '-p -a --relativenames --skip-line-zero'],
    ['symbolizer', '--output-style=JSON -p --print-source-context-lines=3'],
    ['symbolizer', '--no-inlines -s --functions=short --adjust-vma=1 --print-source-context-lines=4'],
    ['addr2line', '-afp'],
    ['addr2line', '--verbose'],
  ]) {
    it(`answers each kind of request as ${tool} ${flags}`, () => {
      const input = `${addresses}DATA ${table}\nFRAME ${first}\nouter+4\nnothing\n\n12x\n0O17\n0`;
      assertSameAsLlvm(tool, [...flags.split(' '), '-e', 'out'], { cwd, input });
    });
  }

  it('takes the file from each request, and answers for one that is missing', () => {
    const input = `out ${first}\nCODE "out:x86_64" ${first}\nBUILDID:${ID} ${first}\ngone 1\nDATA gone 1\nout\n`;
    assertSameAsLlvm('symbolizer', ['--debug-file-directory=ids', '--cache-size=1'], { cwd, input });
  });

  it('reads UTF-16 with CRLF', () => {
    const input = Buffer.from(`\ufeff${first}\r\n`, 'utf16le');
    assert.equal(
      binlens('addr2line', ['-e', 'out'], { cwd, input }).stdout,
      llvm('addr2line', ['-e', 'out', first], { cwd }).stdout,
    );
  });

  it('fails for a file that is no object, naming it', () => {
    const { status, stderr } = binlens('symbolizer', ['-e', 'chain.c', '0'], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, /chain\.c: the file was not recognized/);
  });

  it('gives failures in JSON as LLVM does', () => {
    for (const line of ['-e gone 1 2', '--build-id=ffff 1 2']) {
      const args = ['--output-style=JSON', ...line.split(' ')];
      const [ours, theirs] = [binlens, llvm].map((tool) => tool('symbolizer', args, { cwd }));
      assert.match(theirs.stdout, /"Error"/);
      assert.deepEqual([ours.status, ours.stdout], [theirs.status, theirs.stdout]);
    }
  });

  it('says that it does not read the GSYM file beside a stripped program', () => {
    shell(cwd, 'llvm-gsymutil-22 --convert=out -o bare.gsym; llvm-objcopy-22 -g out bare');
    assert.match(binlens('symbolizer', ['-e', 'bare', first], { cwd }).stderr, /bare\.gsym: GSYM is not supported/);
    assert.equal(binlens('symbolizer', ['--disable-gsym', '-e', 'bare', first], { cwd }).stderr, '');
  });

  it('warns of extra fields in markup, and goes on', () => {
    const at = `0x${(0x10001n + BigInt(first)).toString(16)}`;
    const input = `{{{module:0:out:elf:${ID}}}}\n{{{mmap:0x10000:0x8000:load:0:rx:0:more}}}\n{{{bt:0:${at}:pc:more}}}
{{{data:${at}:more}}}\n{{{module:1:odd:elf:abc}}}\n{{{reset:more}}}\n`;
    const args = ['--filter-markup', '--debug-file-directory=ids'];
    const { stdout, stderr } = binlens('symbolizer', args, { cwd, input });
    assert.equal(stdout, llvm('symbolizer', args, { cwd, input }).stdout);
    assert.equal(stderr.match(/warning: .*too many fields/g).length, 4);
  });

  it('filters markup', () => {
    const at = `0x${(0x10001n + BigInt(first)).toString(16)}`;
    const input = `{{{reset}}}\n{{{module:0:out:elf:${ID}}}}\n{{{mmap:0x10000:0x8000:load:0:rx:0}}}
\x1b[31m{{{symbol:_Z1fv}}} {{{pc:${at}}}} {{{other}}}\n{{{bt:0:${at}}}}\n{{{bt:1:0x5}}}\n{{{reset}}}\n`;
    for (const colour of ['never', 'always']) {
      assertSameAsLlvm('symbolizer', ['--filter-markup', `--color=${colour}`, '--debug-file-directory=ids'], {
        cwd,
        input,
      });
    }
  });

  it('quotes a malformed field of markup as text', () => {
    const { stderr } = binlens('symbolizer', ['--filter-markup'], { cwd, input: '{{{pc:0x1:é}}}\n' });
    assert.match(Buffer.from(stderr, 'latin1').toString(), /'é' is neither ra nor pc/);
  });

  it("gives AddressSanitizer the frames that LLVM's gives", () => {
    shell(cwd, `clang++-22 -O1 -g -fsanitize=address nested.cc -o crash; ln -s ${CLI} llvm-symbolizer`);
    const framesWith = (symbolizer) =>
      run('./crash', [], { cwd, env: { ASAN_SYMBOLIZER_PATH: symbolizer }, timeout: 30000 }).stderr.match(
        /(?<=#\d+ 0x\w+ ).*/g,
      );
    const expected = framesWith(shell(cwd, 'command -v llvm-symbolizer-22').trim());
    assert.match(expected.join('\n'), /operator\(\).*nested\.cc:23/);
    assert.deepEqual(framesWith(`${cwd}/llvm-symbolizer`), expected);
  });
});
