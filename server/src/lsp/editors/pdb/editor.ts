import { machineInfo } from '../../../engine/formats/coff/constants';
import { PdbFile } from '../../../engine/formats/pdb/file';
import { formatOf } from '../../../engine/formats/registry';
import { orBlank } from '../tables/cells';
import { hexView } from '../views/hex';
import type { Editor } from '../views/model';
import { typeViews } from '../types/views';
import { roundedSize } from '../views/wording';
import { addressTable } from './address';
import { filesTable, modulesTable } from './modules';
import { streamsTable } from './streams';
import { PdbDocument } from './document';
import { summary } from './summary';
import { functionDeclaration, functionsTable, globalsTable, publicsTable, variableDeclaration } from './symbols';

const TABS = ['Summary', 'Modules', 'Files', 'Functions', 'Globals', 'Publics', 'Types', 'Streams', 'Address'];

export const pdbEditor: Editor = {
  id: 'pdb',
  recognises: (source) => formatOf(source, () => false) === 'pdb',
  open(context) {
    const pdb = new PdbFile(context.source);
    const document = new PdbDocument(pdb, context);
    const { architecture } = machineInfo(orBlank(() => pdb.dbi()?.header.machine) ?? 0);
    return {
      summary: ['PDB', ...(architecture === 'unknown' ? [] : [architecture]), roundedSize(pdb.source.size)],
      tabs: TABS.map((label) => ({ label, view: { name: label.toLowerCase() } })),
      views: {
        summary: () => summary(document),
        modules: () => modulesTable(document),
        files: (_, module) => filesTable(document, module),
        functions: (_, module) => functionsTable(document, module),
        function: (_, offset) => functionDeclaration(document, Number(offset)),
        globals: () => globalsTable(document),
        variable: (_, offset) => variableDeclaration(document, Number(offset)),
        publics: (options) => publicsTable(document, options),
        ...typeViews(context, () => document.program.types()),
        streams: () => streamsTable(pdb),
        streamBytes: (_, index) => hexView(pdb.msf.stream(Number(index))),
        address: (options) => addressTable(document, options),
      },
    };
  },
};
