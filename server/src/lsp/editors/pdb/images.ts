// Finds the programs and libraries that a PDB belongs to.
import * as path from 'node:path';
import { toText } from '../../../engine/bytes';
import { CoffFile } from '../../../engine/formats/coff/file';
import type { PdbFile, PdbIdentity } from '../../../engine/formats/pdb/file';
import { openObject } from '../../../engine/formats/registry';
import { disk } from '../../../host/disk';
import { Pacer } from '../../../host/pacer';
import { orBlank } from '../tables/cells';
import type { EditorContext } from '../views/model';

export interface MatchedBinary {
  readonly file: string;
  readonly base: bigint;
  /** The identity of the PDB that the image asks for. */
  readonly identity: PdbIdentity;
  readonly matches: boolean;
}

const IMAGE_NAME = /\.(exe|dll|sys|efi|pyd|node|ocx|scr|cpl|drv)$/i;

/** Searches the PDB's directory, and then the whole workspace if no image there matches. */
export async function findImages(pdb: PdbFile, { target, session }: EditorContext): Promise<MatchedBinary[]> {
  const identity = orBlank(() => pdb.identity());
  if (!identity) return [];
  const { dir, base, name: stem } = path.parse(target.file);
  const read = (file: string): MatchedBinary | [] => orBlank(() => readImage(file, base, identity)) ?? [];
  const pacer = new Pacer();
  const images: MatchedBinary[] = [];
  for (const name of orBlank(() => disk.list(dir)) ?? []) {
    if (IMAGE_NAME.test(name) || path.parse(name).name === stem) images.push(...[read(path.join(dir, name))].flat());
    if (pacer.isDue) await pacer.rest();
  }
  if (!images.some(({ matches }) => matches)) {
    const age = Buffer.alloc(4);
    age.writeUInt32LE(identity.age);
    const { symbols } = await session.workspace();
    images.push(...(await symbols.filesWithId(Buffer.concat([identity.guid, age]).toString('hex'))).flatMap(read));
  }
  return images.sort((a, b) => Number(b.matches) - Number(a.matches));
}

function readImage(file: string, pdbName: string, own: PdbIdentity): MatchedBinary | undefined {
  const object = disk.stat(file)?.kind === 'file' ? openObject(disk.open(file)) : undefined;
  if (!(object instanceof CoffFile)) return undefined;
  const reference = object.pdbReference();
  if (!reference) return undefined;
  const identity = { guid: reference.signature, age: reference.age };
  const matches = identity.guid.equals(own.guid) && identity.age === own.age;
  const namesIt = path.win32.basename(toText(reference.path)).toLowerCase() === pdbName.toLowerCase();
  return matches || namesIt ? { file, base: object.image!.header.imageBase, identity, matches } : undefined;
}
