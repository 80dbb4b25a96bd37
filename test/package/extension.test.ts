import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { listFiles, PackageManager } from '@vscode/vsce';
import manifest from '../../package.json';
import { DEFAULT_SETTINGS } from '../../server/src/protocol/settings';
import { ROOT } from '../support/commands';

describe('the packaged extension', () => {
  it('holds what the manifest names, and no sources, maps or tests', async () => {
    const files = await listFiles({ cwd: ROOT, packageManager: PackageManager.None });
    const named = [manifest.main, manifest.bin.binlens, manifest.icon, manifest.contributes.views.binlens[0].icon];
    for (const file of named) assert.ok(files.includes(path.posix.normalize(file)), file);
    assert.doesNotMatch(files.join('\n'), /\.(ts|map|mjs)$|^(test|examples|scripts|node_modules)\//m);
  });

  it('carries the licences of the libraries that it bundles, and of no build tool', () => {
    const notices = fs.readFileSync(path.join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    assert.match(notices, /^vscode-languageclient [\d.]+ \(MIT\)\n\nCopyright/m);
    assert.match(notices, /^vscode-jsonrpc /m);
    assert.doesNotMatch(notices, /^(esbuild|mocha) /m);
  });

  it("declares each of the server's settings, with the server's default", () => {
    const { properties } = manifest.contributes.configuration;
    for (const [section, settings] of Object.entries(DEFAULT_SETTINGS)) {
      for (const [name, value] of Object.entries(settings)) {
        assert.deepEqual(properties[`binlens.${section}.${name}`]?.default, value, name);
      }
    }
  });

  it('ships an example that names no folder of the machine that built it', () => {
    const binary = fs.readFileSync(path.join(ROOT, 'examples/build/duration_test'), 'latin1');
    assert.ok(binary.includes('src/duration.c'));
    assert.doesNotMatch(binary, /\/(tmp|home|root|Users)\/|\/examples\b/);
  });
});
