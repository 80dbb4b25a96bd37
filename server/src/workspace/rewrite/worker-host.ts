import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { JobMessage, Jobs } from './jobs';

/** Follows long work, and can stop it. */
export interface Watcher {
  readonly signal: AbortSignal;
  report(message: string): void;
}

const WORKER_BUNDLE = 'rewrite-worker.js';

/** Runs a job in a thread of its own. When this settles the thread has ended, and its files are closed. */
export async function runJob<Name extends keyof Jobs>(
  name: Name,
  argument: Parameters<Jobs[Name]>[0],
  watcher: Watcher,
): Promise<ReturnType<Jobs[Name]>> {
  watcher.signal.throwIfAborted();
  const worker = new Worker(join(__dirname, WORKER_BUNDLE), { workerData: { name, argument } });
  try {
    return await new Promise((resolve, reject) => {
      watcher.signal.addEventListener('abort', () => reject(watcher.signal.reason as Error));
      worker.on('error', reject);
      worker.on('exit', () => reject(new Error('The worker ended without an answer.')));
      worker.on('message', (message: JobMessage) => {
        if ('progress' in message) watcher.report(message.progress);
        else if ('failure' in message) reject(new ResponseError(LSPErrorCodes.RequestFailed, message.failure));
        else resolve(message.result as ReturnType<Jobs[Name]>);
      });
    });
  } finally {
    await worker.terminate();
  }
}
