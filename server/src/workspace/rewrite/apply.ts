import { InputError } from '../../engine/bytes';
import { dirname } from 'node:path';
import { disk } from '../../host/disk';
import type { ApplyResult, ApplyParams } from '../../protocol/rewrite';
import type { PreparedRewrite } from './prepare';
import { Replacement } from './replacement';
import { UndoStore } from './undo-store';
import type { JobMonitor } from '../../host/worker';
import { runRewriteJob } from './thread';

/** Writes every file beside its destination, saves the originals for undo, and only then renames. */
export async function applyPlan(
  plan: PreparedRewrite,
  undo: ApplyParams['undo'],
  monitor: JobMonitor,
): Promise<ApplyResult> {
  checkUnchanged(plan);
  const replacement = new Replacement();
  const store = undo && new UndoStore(undo.folder);
  let change: ApplyResult['change'];
  try {
    const destinations = plan.paths.map((path) => replacement.reserve(path));
    const hashes = await runRewriteJob('write', { plan, destinations }, monitor);
    const replaced = plan.paths.flatMap((path, index) =>
      plan.versions.get(path) ? { path, sha256: hashes[index] } : [],
    );
    if (store && replaced.length > 0) change = await store.keep(undo.title, replaced, monitor);
    try {
      monitor.signal.throwIfAborted();
      checkUnchanged(plan);
      makeLinks(plan, 'input');
    } catch (error) {
      if (change) store?.forget(change.id);
      throw error;
    }
    replacement.commit();
  } finally {
    replacement.cleanUp();
  }
  makeLinks(plan, 'output');
  store?.prune();
  return { change };
}

function checkUnchanged({ versions }: PreparedRewrite): void {
  for (const [file, version] of versions) {
    if (disk.stat(file)?.version === version) continue;
    throw new InputError({ file }, 'it has changed since the preview, so nothing was written. Run the action again');
  }
}

function makeLinks({ links }: PreparedRewrite, to: 'input' | 'output'): void {
  for (const link of links.filter((each) => each.to === to)) {
    disk.makeFolder(dirname(link.path));
    disk.link(link.existing, link.path);
  }
}
