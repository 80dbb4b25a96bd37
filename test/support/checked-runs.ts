// Notes the command lines that tests check, for test/options. .mocharc.json loads its hooks.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';

/** Where the notes go. scripts/test.mjs sets it. */
export const RUNS_FOLDER = process.env.BINLENS_TEST_RUNS;

let unchecked = [];
let checked = [];

/** Says that the running test has had the result of `binlens ARGS`. */
export function noteRun(args, status) {
  unchecked.push({ args, status });
}

/** The runs, each as `{args, status}`, after which a test asserted something and passed. */
export function checkedRuns() {
  const lines = fs.readdirSync(RUNS_FOLDER).flatMap((name) => {
    return fs.readFileSync(path.join(RUNS_FOLDER, name), 'utf8').split('\n');
  });
  return lines.filter(Boolean).flatMap((line) => JSON.parse(line));
}

/** Not `ok`, whose message quotes the source of its caller. */
const ASSERTIONS = ['equal', 'notEqual', 'deepEqual', 'notDeepEqual', 'match', 'doesNotMatch'];

export const mochaHooks = RUNS_FOLDER && {
  beforeAll() {
    for (const name of ASSERTIONS) {
      const check = assert[name];
      assert[name] = (...args) => {
        checked.push(...unchecked.splice(0));
        check(...args);
      };
    }
  },
  beforeEach() {
    [unchecked, checked] = [[], []];
  },
  afterEach() {
    if (this.currentTest.state !== 'passed' || checked.length === 0) return;
    fs.appendFileSync(path.join(RUNS_FOLDER, `${process.pid}.jsonl`), `${JSON.stringify(checked)}\n`);
  },
};
