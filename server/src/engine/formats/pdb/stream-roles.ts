import { attempt, type ByteString } from '../../bytes';
import { DebugStream } from './dbi';
import { FixedStream, type PdbFile } from './file';

/** The purpose of a stream. Module streams and named streams also have a name. */
export interface StreamRole {
  readonly role: string;
  readonly name?: ByteString;
}

const FIXED_ROLES = ['Old MSF Directory', 'PDB Stream', 'TPI Stream', 'DBI Stream', 'IPI Stream'];

const DEBUG_ROLES: Readonly<Record<keyof typeof DebugStream, string>> = {
  Fpo: 'FPO Data',
  Exception: 'Exception Data',
  Fixup: 'Fixup Data',
  OmapToSource: 'Omap To Source Data',
  OmapFromSource: 'Omap From Source Data',
  SectionHeaders: 'Section Header Data',
  TokenRidMap: 'Token Rid Data',
  Xdata: 'Xdata',
  Pdata: 'Pdata',
  NewFpo: 'New FPO Data',
  OriginalSectionHeaders: 'Section Header Original Data',
};

/** Returns the roles by stream number. A stream has no role if nothing readable refers to it. */
export function streamRoles(pdb: PdbFile): Map<number, StreamRole> {
  const roles = new Map<number, StreamRole>();
  const assign = (index: number | undefined, role: string, name?: ByteString): void => {
    if (index !== undefined && !roles.has(index)) roles.set(index, { role, name });
  };
  for (const index of Object.values(FixedStream)) assign(index, FIXED_ROLES[index]);
  attempt(() => {
    const dbi = pdb.dbi();
    assign(dbi?.header.globalsStream, 'Global Symbol Hash');
    assign(dbi?.header.publicsStream, 'Public Symbol Hash');
    assign(dbi?.header.symbolRecordStream, 'Symbol Records');
    for (const [key, which] of Object.entries(DebugStream))
      assign(dbi?.debugStream(which), DEBUG_ROLES[key as keyof typeof DebugStream]);
  });
  for (const [prefix, open] of Object.entries({ TPI: pdb.types, IPI: pdb.ids })) {
    attempt(() => {
      assign(open()?.header.hashStream, `${prefix} Hash`);
      assign(open()?.header.auxiliaryHashStream, `${prefix} Aux Hash`);
    });
  }
  attempt(() => pdb.modules().forEach(({ stream, name }) => assign(stream, 'Module', name)));
  attempt(() => pdb.info()?.namedStreams.forEach((index, name) => assign(index, 'Named Stream', name)));
  return roles;
}
