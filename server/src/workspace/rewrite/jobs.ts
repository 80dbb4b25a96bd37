// The entry of the worker's bundle, which is the only part of the server that holds the rewriters.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { UsageError } from '../../engine/arguments/options';
import { copyInto, InputError } from '../../engine/bytes';
import { disk } from '../../host/disk';
import { reportProgress, serveJobs } from '../../host/worker';
import type { PrepareParams, SymbolQuery } from '../../protocol/rewrite';
import { Inventory } from './inventory';
import { type PreparedRewrite, prepare } from './prepare';
import { byteProgress } from './progress';
import { DryRun } from './dry-run';

export type RewriteJobs = typeof JOBS;

const JOBS = {
  outline: (path: string) => inventoryOf(path).outline(),
  symbols: (query: SymbolQuery) => inventoryOf(query.path).symbolChoices(query),
  prepare: (params: PrepareParams) => prepare(params, reportProgress),
  write,
};

/** Writes each of the plan's files under another name, and returns their SHA-256 hashes. */
function write({ plan, destinations }: { plan: PreparedRewrite; destinations: readonly string[] }): string[] {
  const dryRun = new DryRun(plan.cwd);
  for (const step of plan.steps) dryRun.run(step);
  return plan.paths.map((path, index) => {
    const output = dryRun.outputs.get(path);
    if (!output) throw new InputError({ file: path }, 'the input has changed since the preview');
    const { contents, options } = output;
    const hash = createHash('sha256');
    const advance = byteProgress(`Writing ${basename(path)}`, reportProgress);
    const mode = options.asNewFile ? undefined : disk.stat(path)?.mode;
    try {
      disk.write(
        destinations[index],
        (sink) =>
          copyInto({ write: (bytes) => (sink.write(bytes), hash.update(bytes), advance(bytes.length)) }, contents),
        { mode, ...options },
      );
    } catch (error) {
      const isOutputs = error instanceof InputError && error.place.file === destinations[index];
      throw isOutputs ? new InputError({ file: path }, error.reason) : error;
    }
    return hash.digest('hex');
  });
}

function inventoryOf(path: string): Inventory {
  const { files } = new DryRun('.');
  return new Inventory(files.open(path), files);
}

serveJobs(JOBS, UsageError);
