import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long any one wait may take. Only a failing test waits this long, so it is generous to a busy machine. */
export const PATIENCE_MS = Number(process.env.BINLENS_TEST_PATIENCE ?? 90) * 1000;
/** Each look takes processor time from what is being waited for, so the pauses grow. */
const POLL_MS = { first: 30, longest: 300 };

/** Calls `check` until it no longer throws, and returns its result. Out of patience, it throws the last error. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = POLL_MS.first; ; pause = Math.min(1.3 * pause, POLL_MS.longest)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(pause);
  }
}

/** Waits until `read` gives `expected`, or a string that matches it. */
export function becomes(read, expected) {
  const compare = expected instanceof RegExp ? assert.match : assert.deepEqual;
  return eventually(async () => compare(await read(), expected));
}
