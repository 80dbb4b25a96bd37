import { setTimeout } from 'node:timers/promises';

/** Repeats `check` until it stops throwing. After a minute, its error is the test's. */
export async function eventually(check) {
  for (const deadline = Date.now() + 60_000; ; await setTimeout(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
