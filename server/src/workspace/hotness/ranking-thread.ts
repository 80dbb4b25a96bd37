import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { SourceSearch } from './built-sources';
import type { Job, JobResult } from './jobs';

const WORKER_BUNDLE = 'hot-worker.js';

/** Runs jobs one after another, off the server's thread. Ending it frees all that they read. */
export class RankingThread {
  private readonly worker: Worker;
  private readonly ended = new AbortController();

  constructor(search: SourceSearch) {
    this.worker = new Worker(join(__dirname, WORKER_BUNDLE), { workerData: search });
    this.worker.on('error', (error) => this.ended.abort(error));
    this.worker.on('exit', () => this.ended.abort(new Error('the thread ended without an answer')));
    this.worker.unref();
  }

  /** Rejects if the thread fails or is ended. */
  async run(job: Job): Promise<JobResult> {
    this.worker.postMessage(job);
    return (await once(this.worker, 'message', { signal: this.ended.signal }))[0] as JobResult;
  }

  end(): void {
    void this.worker.terminate();
  }
}
