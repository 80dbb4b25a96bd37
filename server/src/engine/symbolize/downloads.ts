import type { Module } from './module';

/** Gives the path of a local copy of the debug file with that build ID, where one can be had. */
export type DebugFileFetcher = (buildId: Buffer) => Promise<string | undefined>;

/**
 * Opens a module, and again with whatever `fetch` finds of what it lacks: its debug file, then that file's dwz
 * supplement. `open` passes `debugFiles` on to the `Module`.
 */
export async function openWithDownloads(
  open: (debugFiles: string[]) => Module,
  fetch: DebugFileFetcher,
): Promise<Module> {
  const debugFiles: string[] = [];
  let module = open([]);
  const asked = new Set<string>();
  for (let id; (id = module.wantedBuildId()) && !asked.has(id.toString('hex'));) {
    asked.add(id.toString('hex'));
    const file = await fetch(id);
    if (file === undefined) break;
    debugFiles.push(file);
    module = open([...debugFiles]);
  }
  return module;
}
