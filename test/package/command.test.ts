import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { version } from '../../package.json';
import { ROOT, run, shell } from '../support/commands';
import { scratch } from '../support/scratch';
import { copyOfExample } from '../support/vscode/example';

describe('the installed command', () => {
  let repository, tarball;
  const INSTALL = 'npm install --prefer-offline --no-audit --no-fund';
  // `npm test` hands its own folders down in these, and a user's shell has none of them.
  const env = Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(package_|lifecycle_|config_(local_prefix|prefix)$)/.test(name))
      .map((name) => [name, undefined]),
  );
  env.NODE_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;

  /** The working tree as a repository of its own, without node_modules or dist. */
  before(() => {
    repository = scratch();
    const files = shell(ROOT, 'git ls-files -z --cached --others --exclude-standard').split('\0').filter(Boolean);
    for (const file of files.map((name) => Buffer.from(name, 'latin1').toString())) {
      if (fs.existsSync(path.join(ROOT, file))) fs.cpSync(path.join(ROOT, file), path.join(repository, file));
    }
    const git = 'git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false';
    shell(repository, `git init -q && git add -A && ${git} commit -q --no-verify -m test`);

    const packed = scratch();
    shell(
      packed,
      `git clone -q "${repository}" clone && cd clone && npm pack --pack-destination .. && rm -rf "$PWD"`,
      env,
    );
    tarball = path.join(packed, `binlens-${version}.tgz`);
  });

  function check(command) {
    const cwd = copyOfExample();
    assert.equal(run(command, ['--version'], { cwd }).stdout, `binlens ${version}\n`);
    const args = ['cov', 'report', 'build/duration_test', '-instr-profile=build/duration_test.profraw'];
    const { stdout, stderr } = run(command, args, { cwd });
    // The regions and functions that llvm-cov reports for the example.
    assert.match(stdout, /^TOTAL +55 +9 +83\.64% +8 +1 /m, stderr);
  }

  it('is packed with its bundles and licences, and nothing else', () => {
    const files = shell(ROOT, `tar -tzf "${tarball}"`).trim().split('\n');
    const expected = /^package\/(package\.json|README\.md|LICENSE|dist\/.*\.(js|wasm|txt))$/;
    assert.deepEqual(
      files.filter((file) => !expected.test(file)),
      [],
    );
    assert.ok(files.includes('package/dist/THIRD-PARTY-NOTICES.txt'));
  });

  const sources = { 'npm pack': () => tarball, 'a git URL': () => `git+file://${repository}` };
  for (const [name, source] of Object.entries(sources)) {
    it(`runs in a project that installed it from ${name}`, () => {
      const project = scratch({ 'package.json': '{"private": true}' });
      shell(project, `${INSTALL} "${source()}"`, env);
      check(path.join(project, 'node_modules/.bin/binlens'));
    });

    it(`runs when installed globally from ${name}`, () => {
      const prefix = scratch();
      shell(scratch(), `${INSTALL} -g --prefix "${prefix}" "${source()}"`, env);
      check(path.join(prefix, 'bin/binlens'));
    });
  }
});
