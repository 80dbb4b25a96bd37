import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { listFiles, PackageManager } from '@vscode/vsce';
import manifest from '../../package.json';
import { DEFAULT_SETTINGS } from '../../server/src/protocol/settings';
import { ROOT } from '../support/commands';
import { packagedExtension } from '../support/vscode/vsix';

const { commands, menus, configuration, walkthroughs, viewsWelcome, views, grammars } = manifest.contributes;

describe('the packaged extension', () => {
  it('holds what the manifest names, the bundles and the licences, and nothing else', async () => {
    const files = await listFiles({ cwd: ROOT, packageManager: PackageManager.None });
    const named = [
      manifest.main,
      manifest.bin.binlens,
      manifest.icon,
      views.binlens[0].icon,
      ...grammars.map((grammar) => grammar.path),
      ...walkthroughs[0].steps.map(({ media }) => media.image),
      ...['package.json', 'README.md', 'LICENSE', 'dist/THIRD-PARTY-NOTICES.txt'],
    ];
    assert.deepEqual(
      files.filter((file) => !/^dist\/(tools|webview)\/[\w-]+\.(js|wasm|css|ttf)$/.test(file)).sort(),
      named.map((file) => path.posix.normalize(file)).sort(),
    );
  });

  it('is under 8 MB', () => {
    assert.ok(fs.statSync(packagedExtension()).size < 8_000_000);
  });

  it('has a square icon of at least 128 pixels', () => {
    const png = fs.readFileSync(path.join(ROOT, manifest.icon));
    const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
    assert.ok(width === height && width >= 128, `${width} by ${height}`);
  });

  it('gives its commands one category, and a condition wherever they do not always apply', () => {
    assert.deepEqual([...new Set(commands.map(({ category }) => category))], ['binlens']);
    const always = commands.filter(({ command }) => !menus.commandPalette.some((item) => item.command === command));
    assert.deepEqual(always.map(({ title }) => title).sort(), [
      'Copy Coverage Build Flags',
      'Get Started',
      'Open Binary File…',
      'Open Settings',
      'Show Log',
      'Symbolize Stack Trace',
    ]);
    // A submenu has its condition where it is placed.
    const { 'binlens.rewrite': _submenu, ...placed } = menus;
    assert.deepEqual(
      Object.values(placed)
        .flat()
        .filter(({ when }) => !when),
      [],
    );
  });

  it('links only to commands that it has', () => {
    const known = [...commands.map(({ command }) => command), ...views.binlens.map(({ id }) => `${id}.focus`)];
    const linked = JSON.stringify([walkthroughs, viewsWelcome]).match(/(?<=command:)binlens[\w.]+/gi);
    assert.deepEqual(
      linked.filter((command) => !known.includes(command)),
      [],
    );
  });

  it('describes each setting, and each choice of one', () => {
    for (const [name, setting] of Object.entries(configuration.properties)) {
      assert.match(setting.description ?? setting.markdownDescription ?? '', /\w.*\.$/, name);
      assert.equal(setting.enumDescriptions?.length, setting.enum?.length, name);
    }
  });

  it('carries the licences of the libraries that it bundles, and of no build tool', () => {
    const notices = fs.readFileSync(path.join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    assert.match(notices, /^vscode-languageclient [\d.]+ \(MIT\)\n\nCopyright/m);
    assert.match(notices, /^vscode-jsonrpc /m);
    assert.doesNotMatch(notices, /^(esbuild|mocha) /m);
  });

  it("declares each of the server's settings, with the server's default", () => {
    const { properties } = configuration;
    for (const [section, settings] of Object.entries(DEFAULT_SETTINGS)) {
      for (const [name, value] of Object.entries(settings)) {
        assert.deepEqual(properties[`binlens.${section}.${name}`]?.default, value, name);
      }
    }
  });
});
