import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens } from '../../support/commands';
import { scratch } from '../../support/scratch';

describe('what is not implemented', () => {
  const cases = {
    'profdata merge --profiled-binary=b a -o out': /--profiled-binary is not implemented/,
    'profdata show --memory a': /--memory is not implemented/,
    'profdata show --profiled-binary=b a': /--profiled-binary is not implemented/,
    'symbolizer --gsym-file-directory=. -e a 0': /--gsym-file-directory is not implemented/,
    'pdbutil explain -offset=0 a': /'explain' is not implemented/,
  };
  for (const [line, message] of Object.entries(cases)) {
    it(`is an error that says so: ${line}`, () => {
      const cwd = scratch({ a: 'f\n1\n1\n1\n' });
      const [tool, ...args] = line.split(' ');
      const { status, stdout, stderr } = binlens(tool, args, { cwd });
      assert.deepEqual({ status, stdout, files: fs.readdirSync(cwd) }, { status: 1, stdout: '', files: ['a'] });
      assert.match(stderr, message);
    });
  }
});
