// Lets a temporary file be removed before Ctrl+C or SIGTERM ends the process. Node calls a signal's listeners only between
// tasks, and our writes are synchronous, so an ordinary listener is not enough.
import { runInThisContext } from 'node:vm';
import { errorCode } from './system-error';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const WORK_KEY = 'binlens.interruptible';

const deferred = new Map<NodeJS.Signals, Promise<void>>();

/** Until the returned function is called, these signals run `cleanUp`, and then end the process as they would have. */
export function onEndingSignal(cleanUp: () => void, signals: readonly NodeJS.Signals[] = ENDING_SIGNALS): () => void {
  const stop = (): void => signals.forEach((signal) => process.off(signal, end));
  function end(signal: NodeJS.Signals): void {
    cleanUp();
    stop();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  }
  for (const signal of signals) process.on(signal, end);
  return stop;
}

/** Holds these signals back until the current task has ended. */
export function deferSignals(signals: readonly NodeJS.Signals[] = ENDING_SIGNALS): void {
  for (const signal of signals.filter((each) => !deferred.has(each))) {
    const stop = onEndingSignal(() => {}, [signal]);
    // The event loop is sure to look for signals between two of these.
    const polled = new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    const released = polled.then(() => {
      deferred.delete(signal);
      stop();
    });
    deferred.set(signal, released);
  }
}

/** Lets a signal that was held back end the process. */
export async function deliverSignals(): Promise<void> {
  await Promise.all(deferred.values());
}

/** Runs `work`, and `cleanUp` if it does not finish. Ctrl+C stops it at once, and other signals wait for it. */
export function interruptibly(work: () => void, cleanUp: () => void): void {
  deferSignals(['SIGTERM', 'SIGHUP']);
  // Only a script can be stopped in the middle, and a script can reach `work` only through a global.
  Reflect.set(globalThis, Symbol.for(WORK_KEY), work);
  try {
    runInThisContext(`globalThis[Symbol.for('${WORK_KEY}')]()`, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    cleanUp();
    if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') process.kill(process.pid, 'SIGINT');
    throw error;
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(WORK_KEY));
  }
}
