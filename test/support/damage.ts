import assert from 'node:assert/strict';
import { attempt, InputError } from '../../server/src/engine/bytes/error';
import { MemorySource } from '../../server/src/engine/bytes/source';
import { mutateBytes, seededRandom } from './mutate';

/** A longer input is cut at seeded lengths, in one round of four. */
const LONGEST_CUT_EVERYWHERE = 1000;

/**
 * Calls `read` on truncations and seeded mutations of `bytes`. Only an `InputError` that names the file may come of it.
 * It is for an input that one test makes. Whole readers are listed in test/fuzz/targets.ts.
 */
export function assertSurvivesDamage(bytes, read, rounds = 300) {
  const random = seededRandom(`${bytes.length}`);
  read(new MemorySource('intact', bytes));
  let refused = 0;
  const check = (damaged) => {
    const result = attempt(() => read(new MemorySource('damaged', damaged)));
    if (!(result instanceof InputError)) return;
    assert.match(result.message, /^damaged/);
    refused++;
  };
  const isShort = bytes.length <= LONGEST_CUT_EVERYWHERE;
  for (let length = 0; isShort && length < bytes.length; length++) check(bytes.subarray(0, length));
  for (let round = 0; round < rounds; round++)
    check(isShort || round % 4 > 0 ? mutateBytes(bytes, random) : bytes.subarray(0, random(bytes.length)));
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
