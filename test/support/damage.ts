import assert from 'node:assert/strict';
import { attempt, InputError } from '../../server/src/engine/bytes/error';
import { MemorySource } from '../../server/src/engine/bytes/source';

/** Calls `read` on seeded truncations and mutations of `bytes`. Only an `InputError` that names the file may come of it. */
export function assertSurvivesDamage(bytes, read, rounds = 300) {
  let state = bytes.length;
  const random = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  read(new MemorySource('intact', bytes));
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const copy = Buffer.from(round % 4 === 0 ? bytes.subarray(0, random(bytes.length)) : bytes);
    for (let left = round % 4; left > 0; left--) copy[random(copy.length)] = [0, 0x7f, 0xff, random(256)][random(4)];
    const result = attempt(() => read(new MemorySource('damaged', copy)));
    if (!(result instanceof InputError)) continue;
    assert.match(result.message, /^damaged/);
    refused++;
  }
  assert.ok(refused > 0, 'no damage was noticed, so `read` cannot be reading much');
}

/** Asks an object every question. Each may fail alone, with an `InputError`. */
export function askEverything(object) {
  const names = (table) => Array.from({ length: table?.count ?? 0 }, (_, row) => table.name(row));
  const rows = (table) => Array.from({ length: table.count }, (_, row) => table.typeName(row) + table.targetName(row));
  const questions = [
    ...['headers', 'entry', 'buildId', 'segments', 'neededLibraries', 'imports', 'exports'].map(
      (name) => () => object[name](),
    ),
    () => object.sections().map((section) => attempt(() => object.contents(section).head(16))),
    () => names(object.symbols()),
    () => names(object.dynamicSymbols()),
    () => object.relocations().map(rows),
  ];
  const failure = questions.map(attempt).find((answer) => answer instanceof InputError);
  if (failure) throw failure;
}
