import { machineInfo } from '../../../engine/formats/coff/constants';
import { pdbFlavour } from '../../../engine/formats/pdb/detect';
import { PdbFile } from '../../../engine/formats/pdb/file';
import { orBlank } from '../tables/cells';
import type { Editor } from '../views/model';
import { typeViews } from '../types/views';
import { roundedSize } from '../views/wording';
import { addressTable } from './address';
import { filesTable, modulesTable } from './modules';
import { streamBytes, streamsTable } from './streams';
import { Subject } from './subject';
import { summary } from './summary';
import { functionDeclaration, functionsTable, globalsTable, publicsTable, variableDeclaration } from './symbols';

const TABS = ['Summary', 'Modules', 'Files', 'Functions', 'Globals', 'Publics', 'Types', 'Streams', 'Address'];

export const pdbEditor: Editor = {
  id: 'pdb',
  recognises: (source) => pdbFlavour(source) === 'msf',
  open(context) {
    const pdb = new PdbFile(context.source);
    const subject = new Subject(pdb, context);
    const { architecture } = machineInfo(orBlank(() => pdb.dbi()?.header.machine) ?? 0);
    return {
      summary: ['PDB', ...(architecture === 'unknown' ? [] : [architecture]), roundedSize(pdb.source.size)],
      tabs: TABS.map((label) => ({ label, view: { name: label.toLowerCase() } })),
      views: {
        summary: () => summary(subject),
        modules: () => modulesTable(subject),
        files: (_, module) => filesTable(subject, module),
        functions: (_, module) => functionsTable(subject, module),
        function: (_, offset) => functionDeclaration(subject, Number(offset)),
        globals: () => globalsTable(subject),
        variable: (_, offset) => variableDeclaration(subject, Number(offset)),
        publics: (options) => publicsTable(subject, options),
        ...typeViews(context, () => subject.program.types()),
        streams: () => streamsTable(pdb),
        streamBytes: (_, index) => streamBytes(pdb, Number(index)),
        address: (options) => addressTable(subject, options),
      },
    };
  },
};
