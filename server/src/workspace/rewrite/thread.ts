import { WorkerThread } from '../../host/worker';
import type { RewriteJobs } from './jobs';

/** Runs a job in a thread of its own. */
export const runRewriteJob: WorkerThread<RewriteJobs>['run'] = (...job) =>
  new WorkerThread<RewriteJobs>('rewrite-worker').runAndEnd(...job);
