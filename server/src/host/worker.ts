// The one way to run work in another thread. Each kind of worker is a bundle of its own in esbuild.mjs.
import { join } from 'node:path';
import { parentPort, Worker } from 'node:worker_threads';
import { InputError } from '../engine/bytes';

/** Functions by name. Their arguments and results must be plain data. */
type Jobs = Record<string, (argument: never) => unknown>;

type Reply = { progress: string } | { failure: string } | { result: unknown };

/** Follows long work, and can stop it. */
export interface JobMonitor {
  readonly signal: AbortSignal;
  report(message: string): void;
}

/** A job failed for a reason that the user can mend. Any other exception from a thread is a fault in binlens. */
export class JobFailure extends Error {}

/** A thread that runs jobs one at a time. Ending it frees all that they read. */
export class WorkerThread<Served extends Jobs> {
  private readonly worker: Worker;
  private readonly ended: Promise<never>;

  constructor(bundle: string) {
    this.worker = new Worker(join(__dirname, `${bundle}.js`));
    this.ended = new Promise((_, reject) => {
      this.worker.on('error', reject);
      this.worker.on('exit', () => reject(new Error('The worker ended without an answer.')));
    });
    this.ended.catch(() => {});
  }

  /** Rejects if the job fails, or the thread is ended, or the monitor's signal aborts. */
  run<Name extends keyof Served>(
    name: Name,
    argument: Parameters<Served[Name]>[0],
    monitor?: JobMonitor,
  ): Promise<Awaited<ReturnType<Served[Name]>>> {
    return new Promise((resolve, reject) => {
      monitor?.signal.throwIfAborted();
      monitor?.signal.addEventListener('abort', () => reject(monitor.signal.reason as Error));
      this.ended.catch(reject);
      this.worker.removeAllListeners('message').on('message', (reply: Reply) => {
        if ('progress' in reply) monitor?.report(reply.progress);
        else if ('failure' in reply) reject(new JobFailure(reply.failure));
        else resolve(reply.result as Awaited<ReturnType<Served[Name]>>);
      });
      this.worker.postMessage({ name, argument });
    });
  }

  /** Runs one job. When this settles the thread has ended, and its files are closed. */
  runAndEnd: WorkerThread<Served>['run'] = (...job) => this.run(...job).finally(() => this.end());

  async end(): Promise<void> {
    await this.worker.terminate();
  }
}

/** The worker's side. An `InputError`, or an error of one of the `expected` classes, arrives as a `JobFailure`. */
export function serveJobs(jobs: Jobs, ...expected: (new (message: string) => Error)[]): void {
  async function answer(name: string, argument: never): Promise<void> {
    try {
      reply({ result: await jobs[name](argument) });
    } catch (error) {
      if (![InputError, ...expected].some((kind) => error instanceof kind)) throw error;
      reply({ failure: (error as Error).message });
    }
  }
  parentPort!.on('message', ({ name, argument }: { name: string; argument: never }) => void answer(name, argument));
}

export function reportProgress(progress: string): void {
  reply({ progress });
}

function reply(message: Reply): void {
  parentPort!.postMessage(message);
}
