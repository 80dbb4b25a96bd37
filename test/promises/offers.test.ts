import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ErrorCodes } from 'vscode-languageserver';
import { Server } from '../support/lsp';
import { scratch } from '../support/scratch';
import { offers } from './offers';

const RELEASED = fs.readFileSync(path.join(__dirname, 'released.txt'), 'utf8').split('\n').filter(Boolean);

describe('what a release has offered', () => {
  after(() => Server.stopAll());

  it('is still offered', () => {
    const present = new Set(offers());
    assert.ok(RELEASED.length > 1000);
    assert.deepEqual(
      RELEASED.filter((offer) => !present.has(offer)),
      [],
    );
  });

  it('includes requests that the server still answers', async () => {
    const server = await Server.start(scratch());
    const codeOf = (method) => server.request(method).then(String, ({ code }) => code);
    assert.equal(await codeOf('binlens/noSuchRequest'), ErrorCodes.MethodNotFound);
    for (const offer of RELEASED.filter((line) => line.startsWith('request ')))
      assert.notEqual(await codeOf(offer.split(' ')[1]), ErrorCodes.MethodNotFound, offer);
  });
});
