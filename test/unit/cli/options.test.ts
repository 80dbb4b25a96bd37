import assert from 'node:assert/strict';
import { parseOptions } from '../../../server/src/engine/arguments/options';
import { expandResponseFiles } from '../../../server/src/engine/arguments/response-files';
import { disk } from '../../../server/src/host/disk';
import { scratch, writeFiles } from '../../support/scratch';

const table = {
  all: { aliases: ['a'], help: '' },
  format: { aliases: ['f'], value: 'NAME', choices: ['bsd', 'sysv'], help: '' },
  arch: { value: 'NAMES', commaSeparated: true, help: '' },
  color: { value: 'WHEN', implied: 'auto', help: '' },
  s: { value: 'SEGMENT SECTION', arity: 2, help: '' },
};

function parse(line) {
  const { occurrences, positionals } = parseOptions(table, line.split(' '));
  return [...occurrences.map(({ name, value }) => `${name}:${value}`), ...positionals].join(' ');
}

describe('options', () => {
  const cases = {
    '--format=bsd -format sysv x': 'format:bsd format:sysv x',
    '-afbsd -af sysv -f=bsd': 'all:true format:bsd all:true format:sysv format:bsd',
    '--all=false -all=1': 'all:false all:true',
    '-arch a,b': 'arch:a arch:b',
    '--color x --color=never': 'color:auto color:never x',
    '-s one two three': 's:one s:two three',
    '- -- -a': '- -a',
  };
  for (const [line, expected] of Object.entries(cases)) it(line, () => assert.equal(parse(line), expected));

  const mistakes = {
    '--nope': /unknown argument '--nope'/,
    '-az': /unknown argument '-az'/,
    '--format': /--format needs a value/,
    '-f x': /one of bsd, sysv, not 'x'/,
    '--all=maybe': /true or false/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    it(`refuses ${line}`, () => assert.throws(() => parse(line), message));
  }
});

describe('response files', () => {
  const expand = (text, quoting) => expandResponseFiles([`@${scratch({ args: text })}/args`], disk, quoting);

  it('splits as a POSIX shell does', () => {
    assert.deepEqual(expand(`a\\ b "c \\"d"e\r\n'f g'`, 'posix'), ['a b', 'c "de', 'f g']);
  });

  it('splits as Windows does', () => {
    const text = String.raw`C:\a\b "C:\c d\\" e\"f "g""h"`;
    assert.deepEqual(expand(text, 'windows'), ['C:\\a\\b', 'C:\\c d\\', 'e"f', 'g"h']);
  });

  it('keeps a word that names no file', () => {
    assert.deepEqual(expandResponseFiles(['@nowhere'], disk, 'posix'), ['@nowhere']);
  });

  it('refuses a file that includes itself', () => {
    const folder = scratch();
    writeFiles(folder, { loop: `@${folder}/loop` });
    assert.throws(() => expandResponseFiles([`@${folder}/loop`], disk, 'posix'), /includes itself/);
  });
});
