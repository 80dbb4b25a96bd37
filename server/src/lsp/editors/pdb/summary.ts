import * as path from 'node:path';
import { nameAt, toText } from '../../../engine/bytes';
import { formatGuid, GUID_SIZE } from '../../../engine/formats/codeview/guid';
import { machineInfo } from '../../../engine/formats/coff/constants';
import { memorySize } from '../../../engine/formats/coff/sections';
import { DbiFlag } from '../../../engine/formats/pdb/dbi';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import { PdbFeature } from '../../../engine/formats/pdb/info';
import { streamRoles } from '../../../engine/formats/pdb/stream-roles';
import type { Fact, FactsView } from '../../../protocol/editors';
import { FactsBuilder } from '../views/facts';
import { counted, grouped, hex, roundedSize, sizeFact } from '../views/wording';
import type { MatchedBinary } from './images';
import type { PdbDocument } from './document';

const MAX_SIZE_ROWS = 6;

export async function summary(document: PdbDocument): Promise<FactsView> {
  const { pdb, context } = document;
  const images = await document.images();
  const count = (name: string, value: number | undefined): Fact => ({
    name,
    value: value === undefined ? 'none' : grouped(value),
  });
  return new FactsBuilder()
    .group(
      'Identity',
      () => identity(pdb),
      () => build(pdb),
      () => ({ ...sizeFact('Size', pdb.source.size), note: `in pages of ${grouped(pdb.msf.superBlock.blockSize)}` }),
    )
    .group('Image', () => imageFacts(images, path.dirname(context.target.file)))
    .group(
      'Contents',
      () => count('Modules', pdb.dbi()?.modules().length),
      () => count('Global symbols', pdb.globals()?.offsets.length),
      () => count('Public symbols', pdb.publics()?.hash().offsets.length),
      () => count('Type records', pdb.types()?.table.count),
      () => count('ID records', pdb.ids()?.table.count),
      () => count('Streams', pdb.msf.streamCount),
    )
    .group('What takes the room', () => sizesByRole(pdb))
    .group('Sections', () => sections(pdb))
    .view();
}

function identity(pdb: PdbFile): Fact[] {
  const { guid, age } = pdb.identity() ?? {};
  if (!guid || age === undefined) return [{ name: 'GUID', value: 'none' }];
  const key = formatGuid(guid).replace(/[{}-]/g, '') + age.toString(16).toUpperCase();
  return [
    { name: 'GUID', value: formatGuid(guid), code: true },
    { name: 'Age', value: String(age) },
    { name: 'Symbol store key', value: key, code: true },
  ];
}

function build(pdb: PdbFile): Fact[] {
  const header = pdb.dbi()?.header;
  if (!header || pdb.modules().length === 0)
    return [{ name: 'Holds', value: 'types only', note: 'as a compiler writes them' }];
  const isPartial = pdb.info()?.features.includes(PdbFeature.MinimalDebugInfo);
  const holds: Fact = isPartial
    ? { name: 'Holds', value: 'an index of the object files', note: 'link with /DEBUG:FULL for types and variables' }
    : { name: 'Holds', value: header.flags & DbiFlag.Stripped ? 'public symbols only' : 'private symbols' };
  return [
    { name: 'Machine', value: machineInfo(header.machine).architecture },
    { name: 'Link', value: header.flags & DbiFlag.IncrementallyLinked ? 'incremental' : 'full' },
    holds,
  ];
}

function imageFacts(images: readonly MatchedBinary[], folder: string): Fact[] {
  const facts = images.map(({ file, base, identity: { guid, age }, matches }): Fact => {
    const signature = guid.length === GUID_SIZE ? formatGuid(guid) : guid.toString('hex');
    const value = path.relative(folder, file);
    return matches
      ? { name: 'Matches', value, note: `based at ${hex(base)}`, code: true }
      : { name: 'Does not match', value, note: `is from another build, and needs ${signature} age ${age}`, code: true };
  });
  const none = { name: 'Matches', value: 'none', note: 'beside this file or in the workspace' };
  return images.some(({ matches }) => matches) ? facts : [none, ...facts];
}

function sizesByRole(pdb: PdbFile): Fact[] {
  const totals = new Map<string, { bytes: number; streams: number }>();
  for (const [index, { role }] of streamRoles(pdb)) {
    if (index >= pdb.msf.streamCount) continue;
    const { bytes = 0, streams = 0 } = totals.get(role) ?? {};
    totals.set(role, { bytes: bytes + pdb.msf.streamSize(index), streams: streams + 1 });
  }
  return [...totals]
    .sort(([, a], [, b]) => b.bytes - a.bytes)
    .slice(0, MAX_SIZE_ROWS)
    .map(([role, { bytes, streams }]) => ({
      name: streams > 1 ? counted(streams, role) : role,
      value: roundedSize(bytes),
      share: bytes / pdb.source.size,
    }));
}

/** Sections with long names, such as DWARF's, are left out: the PDB has only an offset into the image's strings. */
function sections(pdb: PdbFile): Fact[] {
  return (pdb.sectionHeaders() ?? []).flatMap((section) => {
    const name = toText(nameAt(section.nameField, 0));
    const place = { value: hex(section.virtualAddress, 8), note: roundedSize(memorySize(section)), code: true };
    return name.startsWith('/') ? [] : { name, ...place };
  });
}
