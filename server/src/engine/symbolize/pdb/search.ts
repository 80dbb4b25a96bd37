// Finds the PDB that an image was linked with, by its GUID and age.
import * as path from 'node:path';
import { toText } from '../../bytes/byte-string';
import { attempt } from '../../bytes/error';
import { formatGuid, GUID_SIZE } from '../../formats/codeview/guid';
import type { PdbReference } from '../../formats/coff/debug-directory';
import { PdbFile, type PdbIdentity } from '../../formats/pdb/file';
import type { DebugSearch } from '../debug-search';

export function findPdb(image: string, reference: PdbReference, search: DebugSearch): PdbFile | undefined {
  const wanted = { guid: reference.signature, age: reference.age };
  const recorded = toText(reference.path);
  const name = path.win32.basename(recorded);
  const { debugFiles = [], debugFolders = [], folders = [] } = search.options;
  const places = [path.dirname(image), ...folders, ...debugFolders];
  const accept = (file: string): PdbFile | undefined => {
    const pdb = new PdbFile(search.files.open(file));
    const identity = pdb.identity();
    if (identity?.guid.equals(wanted.guid) && identity.age === wanted.age) return pdb;
    if (path.basename(file).toLowerCase() === name.toLowerCase()) {
      const identities = `it is ${identity ? describe(identity) : 'without an identity'}, but ${image} needs ${describe(wanted)}`;
      search.report({ kind: 'mismatch', message: `${file} is from another build: ${identities}` });
    }
    return undefined;
  };
  // Opening a network path that a file names would give the user's credentials to its host.
  const nearby = search.nearby(/^[\\/]{2}/.test(recorded) ? name : recorded, image);
  const named = [
    ...nearby,
    ...places.flatMap((folder) => [path.join(folder, name), ...storePaths(folder, name, wanted)]),
  ];
  const found = search.first(named, accept);
  if (found) return found;
  for (const file of new Set([...debugFiles, ...places.flatMap((folder) => pdbsIn(folder, search))])) {
    if (named.includes(file) || !search.isFile(file)) continue;
    // A file of another name is only a guess, so its faults are not worth a note.
    const pdb = attempt(() => accept(file));
    if (pdb instanceof PdbFile) return pdb;
  }
  return undefined;
}

/** What to say when it was not found. */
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
  return Array.isArray(names)
    ? names.filter((name) => /\.pdb$/i.test(name)).map((name) => path.join(folder, name))
    : [];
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
