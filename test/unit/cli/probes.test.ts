import assert from 'node:assert/strict';
import { binlens } from '../../support/commands';

const firstLine = (tool, ...args) => binlens(tool, args).stdout.split('\n')[0];

describe('what build systems look for', () => {
  it('is in the first line of the version: GNU for libtool, llvm for Linux, and three numbers', () => {
    for (const tool of ['nm', 'strip', 'objcopy'])
      assert.match(firstLine(tool, '-V'), new RegExp(`^binlens ${tool} .*llvm-${tool}.*GNU ${tool}`));
    for (const tool of ['cov', 'profdata']) assert.match(firstLine(tool, '--version'), /LLVM version 22\.\d+\.\d+/);
  });

  it("is in the help: llvm for Linux, response files for libtool, and ar's abilities for Meson", () => {
    const [nm, ar] = ['nm', 'ar'].map((tool) => binlens(tool, ['--help']).stdout);
    for (const help of [nm, ar]) assert.match(help, /^.*llvm/);
    assert.match(nm, /@FILE/);
    for (const mark of ['[D]', '[T]', '@<']) assert.ok(ar.includes(mark), mark);
  });

  it('is printed for -h and --help-hidden too', () => {
    for (const [tool, ...words] of [
      ['cov'],
      ['cov', 'show'],
      ['profdata', 'merge'],
      ['pdbutil', 'dump'],
      ['ar'],
      ['hot'],
    ]) {
      const { stdout } = binlens(tool, [...words, '--help']);
      assert.match(stdout, /USAGE/);
      for (const option of ['-h', '--help-hidden']) assert.equal(binlens(tool, [...words, option]).stdout, stdout);
    }
  });
});
