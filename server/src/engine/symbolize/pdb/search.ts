// Finds the PDB that an image was linked with, by its GUID and age.
import * as path from 'node:path';
import { attempt, InputError, toText } from '../../bytes';
import { formatGuid, GUID_SIZE } from '../../formats/codeview/guid';
import type { PdbReference } from '../../formats/coff/debug-directory';
import { isNamedLike } from '../../formats/file-names';
import { PdbFile, type PdbIdentity } from '../../formats/pdb/file';
import type { DebugInfoNote } from '../debug-info';
import type { DebugSearch } from '../debug-search';

/** A symbol store holds a PDB of the same name for every build, so only the first few are reported. */
const MAX_NOTES = 3;

/** Files with the right name that are damaged or from another build are reported only if no PDB matches. */
export function findPdb(image: string, reference: PdbReference, search: DebugSearch): PdbFile | undefined {
  const wanted = { guid: reference.signature, age: reference.age };
  const recorded = toText(reference.path);
  const name = path.win32.basename(recorded);
  const { debugFiles = [], debugFolders = [], folders = [] } = search.options;
  const places = [path.dirname(image), ...folders, ...debugFolders];
  const hasExpectedName = (file: string): boolean => path.basename(file).toLowerCase() === name.toLowerCase();
  function* candidates(): Generator<string> {
    // Opening a network path that a file names would give the user's credentials to its host.
    yield* search.nearby(/^[\\/]{2}/.test(recorded) ? name : recorded, image);
    for (const folder of places) yield* [path.join(folder, name), ...storePaths(folder, name, wanted)];
    yield* debugFiles.filter(hasExpectedName);
    for (const folder of places) yield* pdbsIn(folder, search);
    yield* debugFiles;
  }
  const seen = new Set<string>();
  const notes: DebugInfoNote[] = [];
  for (const file of candidates()) {
    if (seen.has(path.resolve(file)) || !search.isFile(file)) continue;
    seen.add(path.resolve(file));
    const opened = attempt(() => {
      const pdb = new PdbFile(search.files.open(file));
      return { pdb, identity: pdb.require(pdb.identity(), 'info stream') };
    });
    if (opened instanceof InputError) {
      if (hasExpectedName(file)) notes.push({ kind: 'damaged', message: opened.message });
    } else if (opened.identity.guid.equals(wanted.guid) && opened.identity.age === wanted.age) {
      return opened.pdb;
    } else if (hasExpectedName(file)) {
      const identities = `it is ${describe(opened.identity)}, but ${image} needs ${describe(wanted)}`;
      notes.push({ kind: 'mismatch', message: `${file} is from another build: ${identities}` });
    }
  }
  notes.slice(0, MAX_NOTES).forEach(search.report);
  if (recorded) search.report({ kind: 'incomplete', message: describeMissingPdb(image, reference) });
  return undefined;
}

export function describeMissingPdb(image: string, { signature, age, path: recorded }: PdbReference): string {
  return `${image} keeps its debug info in ${toText(recorded)} (${describe({ guid: signature, age })}), which was not found`;
}

/** Where Microsoft's symbol stores keep a file, in the flat layout and the two-tier one. */
function storePaths(store: string, name: string, { guid, age }: PdbIdentity): string[] {
  const key = signatureText(guid).replace(/[{}-]/g, '') + age.toString(16).toUpperCase();
  return [store, path.join(store, name.slice(0, 2))].flatMap((root) =>
    [path.join(name, key, name), path.join(name, key, name).toLowerCase()].map((rest) => path.join(root, rest)),
  );
}

function pdbsIn(folder: string, { files }: DebugSearch): string[] {
  const names = attempt(() => files.list(folder));
  if (names instanceof InputError) return [];
  return names.filter((name) => isNamedLike(name, 'pdb')).map((name) => path.join(folder, name));
}

function describe({ guid, age }: PdbIdentity): string {
  return `${signatureText(guid)} age ${age}`;
}

/** An image from Visual C++ 6 has a time stamp in place of a GUID. */
function signatureText(signature: Buffer): string {
  return signature.length === GUID_SIZE
    ? formatGuid(signature)
    : Buffer.from(signature).reverse().toString('hex').toUpperCase();
}
