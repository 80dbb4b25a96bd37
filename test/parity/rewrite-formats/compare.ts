import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { parseOptions } from '../../../server/src/engine/arguments/options';
import { InputError } from '../../../server/src/engine/bytes/error';
import { objcopyJob } from '../../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../../server/src/engine/rewrite/arguments/tables';
import { planRewrite } from '../../../server/src/engine/rewrite/rewrite';
import { DryRun } from '../../../server/src/workspace/rewrite/dry-run';
import { binlens, llvm } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';

export const SOURCES = {
  'main.c': `
    extern int provided(int);
    extern int unused_import;
    int shared_counter = 4, zero_filled;
    static int private_counter = 3;
    __attribute__((used)) static int spare_local = 7;
    __attribute__((weak)) int overridable(void) { return 2; }
    __attribute__((noinline)) static int helper(int value) { return value + private_counter++; }
    int spare_function(void) { return 1; }
    int main(void) { return helper(shared_counter) + provided(zero_filled) + overridable(); }`,
  'provider.c': 'int provided(int value) { return value * 2; }',
  payload: 'abc',
  large: 'x'.repeat(70_000),
};

const words = (line) => line.split(' ').filter(Boolean);

/** What our objcopy would write in `folder`, without a process for each case. */
export function dryRun(folder, line) {
  const planner = new DryRun(folder);
  planner.run(words(line));
  const entries = [...planner.outputs].map(([file, { contents }]) => [
    path.basename(file),
    contents.read(0, contents.size),
  ]);
  return { files: Object.fromEntries(entries), warnings: [...planner.warnings] };
}

/** Asserts that each file is LLVM's, and that the options made a difference, unless there are none. */
function assertWritesLikeLlvm(folder, input, options) {
  const { files } = dryRun(folder, `${options} ${input} out`);
  const { status, stderr } = llvm('objcopy', words(`${options} ${input} out`), { cwd: folder });
  assert.equal(status, 0, stderr);
  for (const [name, bytes] of Object.entries(files)) {
    assert.ok(bytes.equals(fs.readFileSync(path.join(folder, name))), `${name} differs from LLVM's`);
  }
  if (options === '' || Object.keys(files).length > 1) return;
  assert.ok(!files.out.equals(dryRun(folder, `${input} out`).files.out), 'the options change nothing');
}

/** A test for each set of options on each of its inputs. */
export function compareEach(folder, cases) {
  for (const [inputs, optionSets] of Object.entries(cases)) {
    for (const options of optionSets) {
      it(`${options || 'a plain copy'}, on ${inputs}`, () => {
        for (const input of words(inputs)) assertWritesLikeLlvm(folder(), input, options);
      });
    }
  }
}

/** Dates are set when the file is written, so this runs the command itself. */
export function keepsDates(folder, input) {
  it(`--preserve-dates, on ${input}`, () => {
    const cwd = folder();
    fs.utimesSync(path.join(cwd, input), 1_000_000, 2_000_000);
    const [ours, theirs] = [binlens, llvm].map((tool, index) => {
      const { status, stderr } = tool('objcopy', ['--preserve-dates', input, `dated${index}`], { cwd });
      assert.equal(status, 0, stderr);
      const output = path.join(cwd, `dated${index}`);
      return { modified: fs.statSync(output).mtimeMs, bytes: fs.readFileSync(output) };
    });
    assert.equal(ours.modified, 2_000_000_000);
    assert.deepEqual(ours, theirs);
  });
}

export function refuseEach(folder, cases) {
  for (const [line, message] of Object.entries(cases)) {
    it(`refuses ${line}`, () => {
      assert.throws(
        () => dryRun(folder(), `${line} out`),
        (error) => error instanceof InputError && (assert.match(error.message, message), true),
      );
    });
  }
}

export function assertRewritesDamaged(folder, input, options) {
  const { files } = new DryRun(folder);
  const { edit } = objcopyJob(parseOptions(OBJCOPY_OPTIONS, words(`${options} ${input}`)), files);
  const rewrite = (source) => {
    const { contents } = planRewrite(source, edit, files, 'out').output;
    contents.head(1 << 20);
  };
  assertSurvivesDamage(fs.readFileSync(path.join(folder, input)), rewrite, 1500);
}
