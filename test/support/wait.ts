import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long any one wait may take. Only a failing test waits this long, so it is generous to a busy machine. */
export const PATIENCE_MS = Number(process.env.BINLENS_TEST_PATIENCE ?? 90) * 1000;
const POLL_MS = 50;

/** Calls `check` until it no longer throws, and returns its result. Out of patience, it throws the last error. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(POLL_MS);
  }
}

/** Waits until `read` gives `expected`, or a string that matches it. */
export function becomes(read, expected) {
  const compare = expected instanceof RegExp ? assert.match : assert.deepEqual;
  return eventually(async () => compare(await read(), expected));
}
