import type { SymbolizableModule } from './module';

/** Returns the path of a local copy of the debug file with that build ID, if it can be downloaded. */
export type DebugFileFetcher = (buildId: Buffer) => Promise<string | undefined>;

/**
 * Opens a module, and reopens it with each missing file that `fetch` finds: first its debug file, then that file's dwz
 * supplement. `open` passes `debugFiles` on to the `SymbolizableModule`.
 */
export async function openWithDownloads(
  open: (debugFiles: string[]) => SymbolizableModule,
  fetch: DebugFileFetcher,
): Promise<SymbolizableModule> {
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
