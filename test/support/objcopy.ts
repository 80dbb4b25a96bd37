import assert from 'node:assert/strict';
import fs from 'node:fs';
import { parseOptions } from '../../server/src/engine/arguments/options';
import { objcopyJob } from '../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../server/src/engine/rewrite/arguments/tables';
import { planRewrite } from '../../server/src/engine/rewrite/rewrite';
import { outputOptions, saveFile } from '../../server/src/engine/rewrite/save';
import { disk } from '../../server/src/host/disk';
import { noteRun } from './checked-runs';
import { binlens, FIXTURES, llvm, shell } from './commands';
import { scratch } from './scratch';

let built;

/** The folder of what fixtures/objcopy/build.sh makes. Tests that change a file work on a copy. */
export function elfInputs() {
  if (built) return built;
  const folder = scratch();
  shell(folder, `"${FIXTURES}/objcopy/build.sh"`);
  return (built = folder);
}

/** A new folder with copies of some of those inputs, and `files`. */
export function withInputs(names, files = {}) {
  const cwd = scratch(files);
  for (const name of names) fs.copyFileSync(`${elfInputs()}/${name}`, `${cwd}/${name}`);
  return cwd;
}

/** Runs a line such as `strip -g a.o`, which must succeed. */
export function succeed(cwd, line, runner = binlens) {
  const [tool, ...args] = line.split(' ').filter(Boolean);
  const result = runner(tool, args, { cwd });
  assert.equal(result.status, 0, `${line}: ${result.stderr}`);
  return result;
}

/** Runs `objcopy` as `binlens` does, without the time that it takes to start Node. */
export function inProcess(_tool, args, { cwd }) {
  const home = process.cwd();
  process.chdir(cwd);
  try {
    const job = objcopyJob(parseOptions(OBJCOPY_OPTIONS, args), disk);
    const { output, extras } = planRewrite(disk.open(job.input), job.edit, disk, job.output);
    for (const extra of extras) saveFile(disk, extra);
    saveFile(disk, output, outputOptions(job, disk.stat(job.input)));
    noteRun(['objcopy', ...args], 0);
    return { status: 0 };
  } finally {
    process.chdir(home);
  }
}

/** Asserts that the line fails with `message`, and changes nothing in the folder. */
export function assertRefused(cwd, line, message) {
  const before = snapshot(cwd);
  const [tool, ...args] = line.split(' ');
  const { status, stderr } = binlens(tool, args, { cwd });
  assert.match(stderr, /^binlens \w+: error: .*\n$/);
  assert.match(stderr, message);
  assert.equal(status, 1);
  assert.deepEqual(snapshot(cwd), before);
}

/** Runs the line through both tools, each in a copy of `folder`. Every file must end up with the same bytes and mode. */
export function assertWritesAsLlvm(folder, line, ours = binlens) {
  const [expected, actual] = [llvm, ours].map((runner) => {
    const cwd = scratch();
    fs.cpSync(folder, cwd, { recursive: true });
    succeed(cwd, line, runner);
    return snapshot(cwd);
  });
  assert.deepEqual(Object.keys(actual), Object.keys(expected));
  for (const [name, { mode, bytes }] of Object.entries(expected)) {
    const at = bytes.findIndex((byte, offset) => byte !== actual[name].bytes[offset]);
    assert.equal(at, -1, `${line}: ${name} differs at byte ${at}`);
    assert.equal(actual[name].bytes.length, bytes.length, `${line}: the size of ${name}`);
    assert.equal(actual[name].mode.toString(8), mode.toString(8), `${line}: the mode of ${name}`);
  }
  return actual;
}

function snapshot(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).sort();
  const files = names.map((name) => [name, fs.statSync(`${folder}/${name}`)]).filter(([, status]) => status.isFile());
  return Object.fromEntries(
    files.map(([name, { mode }]) => [name, { mode, bytes: fs.readFileSync(`${folder}/${name}`) }]),
  );
}
