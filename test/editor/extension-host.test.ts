import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { needs } from '../support/requirements';
import { copyOfExample } from '../support/vscode/example';
import { desktopBuild, runInExtensionHost } from '../support/vscode/host-suite';

const MAX_RUN_MS = 10 * 60_000;

describe('in the extension host', () => {
  if (!desktopBuild()) needs('chromium');

  // The results are known only once VS Code has run, so they join this suite then.
  const reported = describe('', () => {});

  it('runs every host/*.host.ts', async function () {
    this.timeout(MAX_RUN_MS + 30_000);
    const folder = path.join(__dirname, 'host');
    const files = fs
      .readdirSync(folder)
      .filter((name) => name.endsWith('.host.ts'))
      .map((name) => path.join(folder, name));
    const results = await runInExtensionHost(files, copyOfExample(), Date.now() + MAX_RUN_MS);
    assert.ok(results.length >= files.length, `only ${results.length} tests ran`);
    for (const { title, error } of results) {
      reported.addTest(new this.test.constructor(title, () => assert.ok(!error, error)));
    }
  });
});
