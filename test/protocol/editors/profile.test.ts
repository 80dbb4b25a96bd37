import assert from 'node:assert/strict';
import fs from 'node:fs';
import { pageOf } from '../../support/editors';
import { Server } from '../../support/lsp';
import { profiledProgram, textProfile } from '../../support/profiles';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

describe('the profile editor, over the protocol', () => {
  needs(...LLVM);
  let cwd;
  let server;
  const open = (name) => pageOf(server, { file: `${cwd}/${name}` });

  before(async () => {
    cwd = profiledProgram('-fprofile-instr-generate -fcoverage-mapping');
    writeFiles(cwd, {
      base: textProfile('', ['same', 1, [50]], ['edited', 1, [20]], ['gone', 1, [30]]),
      test: textProfile('', ['same', 1, [60]], ['edited', 2, [40]]),
      cut: fs.readFileSync(`${cwd}/1.profraw`).subarray(0, 300),
      kept: 'earlier',
    });
    server = await Server.start(cwd);
  });
  after(() => Server.stopAll());

  it('finds the source through a coverage mapping, without debug info', async () => {
    const filter = { filter: 'twice' };
    assert.equal((await open('1.profraw').rows('functions', filter))[0].Calls, '200');
    const { file, line } = await open('1.profraw').act('functions', 'source', 0, filter);
    assert.match(fs.readFileSync(file, 'utf8').split('\n')[line], /^static int twice/);
  });

  it('says when it knows no binary', async () => {
    assert.equal((await open('base').facts()).Binary, 'not found');
  });

  it('divides the lost overlap among the functions', async () => {
    const view = { name: 'compare', argument: `${cwd}/base` };
    assert.equal((await open('test').view(view)).heading, '50.00% overlap with base');
    assert.deepEqual(
      (await open('test').rows(view)).map((row) => [row.Function, row['Overlap lost'], row.Note]),
      [
        ['edited', '30.00%', 'control flow changed'],
        ['gone', '15.00%', 'only in the baseline'],
        ['same', '5.00%', ''],
      ],
    );
  });

  it('names a truncated input of a merge, and leaves the output alone', async () => {
    const inputs = ['1.profraw', 'cut'].map((name) => ({ path: `${cwd}/${name}`, weight: 1 }));
    await assert.rejects(server.request('binlens/profiles/merge', { inputs, output: `${cwd}/kept` }), /cut: truncated/);
    assert.equal(fs.readFileSync(`${cwd}/kept`, 'utf8'), 'earlier');
  });
});
