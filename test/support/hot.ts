import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, FIXTURES } from './commands';
import { PATIENCE_MS } from './wait';

/** The sources in fixtures/hot, by name. */
export const HOT_SOURCES = Object.fromEntries(
  fs
    .readdirSync(path.join(FIXTURES, 'hot'))
    .map((name) => [name, fs.readFileSync(path.join(FIXTURES, 'hot', name), 'utf8')]),
);

/** What `binlens hot --json` prints in a folder. */
export function hot(cwd, ...args) {
  const { status, stdout, stderr } = binlens('hot', ['--json', ...args], { cwd, timeout: PATIENCE_MS });
  assert.equal(status, 0, stderr);
  return JSON.parse(Buffer.from(stdout, 'latin1').toString());
}

/** Line to `[entries, iterations]`, as a fixture's comments state them. */
export function statedLoops(name) {
  const lines = HOT_SOURCES[name].split('\n').map((text) => /\/\/ (\d+) (\d+)$/.exec(text)?.slice(1).map(Number));
  return Object.fromEntries(lines.flatMap((counts, index) => (counts ? [[index + 1, counts]] : [])));
}

export function countedLoops({ loops }, name) {
  const own = loops.filter(({ file }) => file?.endsWith(name));
  assert.equal(new Set(own.map(({ line }) => line)).size, own.length, 'two loops are on one line');
  return Object.fromEntries(own.map(({ line, invocations, iterations }) => [line, [invocations, iterations]]));
}

export const named = ({ functions }, name) => functions.find((each) => each.name === name);

/** The line, from 1, of a fixture that holds `text`. */
export const lineOf = (name, text) => HOT_SOURCES[name].split('\n').findIndex((line) => line.includes(text)) + 1;
