// Usage: npm test [-- STEP|FILE... [--grep=TEXT]]     A step is `lint`, `types`, or a folder of test/ such as `unit`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT, run } from './processes.mjs';
import { installDebianPackages, installLibraries } from './setup.mjs';
import { installServerBuild } from './vscode-install.mjs';

const CHECKS = { lint: 'lint', types: 'typecheck' };
const NEEDS_NO_PACKAGES = /^(lint|types|(test\/)?(unit|promises)\b.*)$/;
const NEEDS_VSCODE = /^(test\/)?editor\b/;
/** It looks at the command lines that these steps checked, so it comes after them. */
const OPTIONS_STEP = { name: 'options', after: ['parity', 'unit'] };
/** Starting these first keeps every lane busy to the end. */
const SLOWEST_FIRST = ['parity', 'editor', 'protocol', 'package', 'fuzz', 'lint'];
/** Steps run side by side, but no more than this many: each starts compilers or a browser of its own. */
const MAX_AT_ONCE = Math.min(4, os.availableParallelism());

const args = process.argv.slice(2);
const mochaFlags = args.filter((argument) => argument.startsWith('-'));
const steps = withOptionsSources(chooseSteps(args.filter((argument) => !argument.startsWith('-'))));
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'binlens-counts-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));
process.env.BINLENS_TEST_RUNS = path.join(scratch, 'runs');
fs.mkdirSync(process.env.BINLENS_TEST_RUNS);

await setUp();
const total = { passes: 0, failures: 0, pending: 0 };
const waiting = steps.filter((step) => step !== OPTIONS_STEP.name);
await Promise.all(
  Array.from({ length: MAX_AT_ONCE }, async () => {
    while (waiting.length > 0) await runStep(waiting.shift());
  }),
);
if (steps.includes(OPTIONS_STEP.name)) await runStep(OPTIONS_STEP.name);
console.log(`${total.passes} passed, ${total.failures} failed, ${total.pending} skipped`);
process.exitCode = total.failures > 0 || total.passes + total.pending === 0 ? 1 : 0;

function chooseSteps(names) {
  const hasTests = (folder) =>
    fs.readdirSync(path.join(ROOT, 'test', folder), { recursive: true }).some((file) => file.endsWith('.test.ts'));
  const suites = fs
    .readdirSync(path.join(ROOT, 'test'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && hasTests(entry.name))
    .map(({ name }) => name);
  const all = [...new Set([...SLOWEST_FIRST, ...suites.sort(), ...Object.keys(CHECKS)])];
  if (names.length === 0) return all;
  return names.map((name) => {
    if (all.includes(name)) return name;
    const file = path.resolve(process.env.INIT_CWD ?? '.', name);
    if (fs.existsSync(file)) return path.relative(ROOT, file).replaceAll(path.sep, '/');
    console.error(`${name} is neither a file nor one of: ${all.join(' ')}`);
    return process.exit(2);
  });
}

/** Mocha's flags may leave tests out, and then nothing can be said about the options. */
function withOptionsSources(chosen) {
  const others = chosen.filter((step) => !new RegExp(`^(test/)?${OPTIONS_STEP.name}\\b`).test(step));
  if (others.length === chosen.length || mochaFlags.length > 0) return others;
  return [...new Set([...others, ...OPTIONS_STEP.after, OPTIONS_STEP.name])];
}

async function setUp() {
  installLibraries();
  if (!steps.every((step) => NEEDS_NO_PACKAGES.test(step))) {
    const { require } = await import('tsx/cjs/api');
    const { missingPackages } = require('../test/support/requirements.ts', import.meta.url);
    installDebianPackages(missingPackages());
    if (steps.some((step) => NEEDS_VSCODE.test(step)) && missingPackages(['chromium']).length === 0) {
      await installServerBuild();
    }
  }
  run(process.execPath, ['esbuild.mjs']);
}

async function runStep(step) {
  const began = Date.now();
  const countsFile = path.join(scratch, `${steps.indexOf(step)}.json`);
  const child = step in CHECKS ? startCheck(CHECKS[step]) : startMocha(step, countsFile);
  // With several at once, each one's output is held until it ends, so that they do not mix.
  const held = [];
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => (steps.length > 1 ? held.push(chunk) : process.stdout.write(chunk)));
  }
  if (steps.length > 1) console.log(`${step}: started`);
  const [status] = await once(child, 'close');

  const counts = fs.existsSync(countsFile) ? JSON.parse(fs.readFileSync(countsFile, 'utf8')) : {};
  total.passes += counts.passes ?? (status === 0 ? 1 : 0);
  total.pending += counts.pending ?? 0;
  // A step that dies, or is no mocha run, counts as one test.
  total.failures += counts.failures || (status === 0 ? 0 : 1);
  process.stdout.write(Buffer.concat(held));
  console.log(`${step}: ${status === 0 ? 'ok' : 'FAILED'} in ${Math.round((Date.now() - began) / 1000)} s\n`);
}

function startCheck(script) {
  return spawn('npm', ['run', '--silent', script], { cwd: ROOT, shell: process.platform === 'win32' });
}

function startMocha(step, countsFile) {
  const target = step.includes('/') ? step : `test/${step}`;
  const files = fs.statSync(path.join(ROOT, target)).isDirectory() ? `${target}/**/*.test.ts` : target;
  const strict = process.env.CI === 'true' ? ['--forbid-only', '--forbid-pending'] : [];
  const reporter = ['--reporter', './scripts/test-reporter.mjs', '--reporter-option', `counts=${countsFile}`];
  const mocha = ['node_modules/mocha/bin/mocha.js', ...reporter, ...strict, ...mochaFlags, files];
  return spawn(process.execPath, mocha, { cwd: ROOT });
}
