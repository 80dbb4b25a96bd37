import assert from 'node:assert/strict';
import { commandLine } from '../../../server/src/workspace/rewrite/command-line';
import { run } from '../../support/commands';

describe("an action's command line", () => {
  it('leaves ordinary words bare', () => {
    assert.equal(
      commandLine(['binlens', '--add-section=__A,b=x/y.bin', 'a.o'], 'linux'),
      'binlens --add-section=__A,b=x/y.bin a.o',
    );
    assert.equal(commandLine(['binlens', '--strip-all', 'out\\a.exe'], 'win32'), 'binlens --strip-all out\\a.exe');
  });

  it('gives a shell every word back unchanged, on one visible line', () => {
    const words = ['a b', "it's", '$HOME `pwd` $(pwd)', '*', '', '~', '!x', '#', 'é\\', "a\n'\\\x1b[2J", '\u202etxt'];
    const line = commandLine(['printf', '%s\\0', ...words], 'linux');
    assert.doesNotMatch(line, /[\p{Cc}\p{Cf}]/u);
    const printed = Buffer.from(run('bash', ['-c', line]).stdout, 'latin1').toString();
    assert.deepEqual(printed.split('\0').slice(0, -1), words);
  });

  it('quotes for PowerShell on Windows', () => {
    assert.equal(
      commandLine(['a,b', '@x', '-R.text', "it's ‘$x", '$a\n"'], 'win32'),
      `'a,b' '@x' '-R.text' 'it''s ‘‘$x' "\`$a$([char]10)\`""`,
    );
  });
});
