import { attempt, InputError, toText } from '../../../engine/bytes';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import { streamRoles } from '../../../engine/formats/pdb/stream-roles';
import { type TableModel, tableOf } from '../views/model';

export function streamsTable(pdb: PdbFile): TableModel {
  const { msf } = pdb;
  const roles = streamRoles(pdb);
  const indexes = Array.from({ length: msf.streamCount }, (_, index) => index);
  const nameOf = (index: number): string => toText(roles.get(index)?.name ?? '');
  return tableOf(indexes, {
    noun: 'stream',
    columns: [
      { title: 'Stream', type: 'number', value: (index) => index, format: String },
      { title: 'Role', type: 'text', value: (index) => roles.get(index)?.role },
      { title: 'Name', type: 'code', grows: true, value: nameOf },
      {
        title: 'Size',
        type: 'number',
        peak: indexes.reduce((max, index) => Math.max(max, msf.streamSize(index)), 0),
        value: (index) => msf.streamSize(index),
      },
      { title: 'Pages', type: 'number', value: (index) => msf.streamBlocks(index).length },
    ],
    tone(index) {
      if (attempt(() => msf.stream(index)) instanceof InputError) return 'error';
      return msf.streamSize(index) === 0 ? 'muted' : undefined;
    },
    detail: (index) => ({
      title: `Stream ${index}: ${nameOf(index) || (roles.get(index)?.role ?? 'not in use')}`,
      tabs: [{ label: 'Bytes', view: { name: 'streamBytes', argument: String(index) } }],
    }),
  });
}
