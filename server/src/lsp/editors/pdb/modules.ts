import { type ByteString, constantName, toText } from '../../../engine/bytes';
import { ChecksumKind } from '../../../engine/formats/codeview/subsections';
import { SectionFlag } from '../../../engine/formats/coff/constants';
import type { ModuleDescriptor } from '../../../engine/formats/pdb/dbi';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import type { Pane } from '../../../protocol/editors';
import { baseName } from '../../../engine/paths/path-names';
import { orBlank } from '../tables/cells';
import { type TableColumn, type TableModel, tableOf } from '../views/model';
import { SOURCE_ACTION, sourceEffect } from '../views/source';
import type { PdbDocument } from './document';

export function modulesTable({ pdb }: PdbDocument): TableModel {
  const modules = pdb.modules();
  const { code, data } = orBlank(() => contributed(pdb)) ?? {};
  const peak = code?.reduce((max, size) => Math.max(max, size), 0);
  return tableOf(modules, {
    noun: 'module',
    columns: [
      { title: 'Name', type: 'path', grows: true, value: ({ name }) => toText(name) },
      { title: 'Library', type: 'path', value: libraryOf },
      { title: 'Code', type: 'number', peak, value: ({ index }) => code?.[index] },
      { title: 'Data', type: 'number', value: ({ index }) => data?.[index] },
      { title: 'Files', type: 'number', value: ({ fileCount }) => fileCount },
      { title: 'Debug info', type: 'number', value: (each) => each.symbolBytes + each.c11Bytes + each.c13Bytes },
    ],
    detail: modulePane,
  });
}

/** Lists the files of one module, or of all modules if `module` is empty. */
export function filesTable(document: PdbDocument, module: string): TableModel {
  const { pdb, context } = document;
  const users = new Map<ByteString, number>();
  for (const { index } of module === '' ? pdb.modules() : [{ index: Number(module) }]) {
    for (const file of pdb.dbi()?.sourceFiles(index) ?? []) users.set(file, (users.get(file) ?? 0) + 1);
  }
  const checksums = module === '' ? undefined : orBlank(() => checksumsOf(document, Number(module)));
  const last: TableColumn<ByteString> =
    module === ''
      ? { title: 'Modules', type: 'number', value: (file) => users.get(file) }
      : { title: 'Checksum', type: 'code', value: (file) => checksums?.get(file) };
  return tableOf([...users.keys()], {
    noun: 'file',
    empty: `This ${module === '' ? 'PDB' : 'module'} has no line information.`,
    columns: [{ title: 'Path', type: 'path', grows: true, value: toText }, last],
    actions: [{ ...SOURCE_ACTION, run: ([file]) => sourceEffect(context, { file, line: 1 }) }],
  });
}

function modulePane({ index, name }: ModuleDescriptor): Pane {
  const tabs = ['Files', 'Functions'].map((label) => ({
    label,
    view: { name: label.toLowerCase(), argument: String(index) },
  }));
  return { title: toText(name), tabs };
}

function libraryOf({ name, objectName }: ModuleDescriptor): string | undefined {
  return objectName === name ? undefined : baseName(toText(objectName));
}

/** Returns the number of bytes of code and of data that each module supplied to the image. */
function contributed(pdb: PdbFile): { code: number[]; data: number[] } {
  const [code, data] = [pdb.modules().map(() => 0), pdb.modules().map(() => 0)];
  const contributions = pdb.dbi()?.contributions();
  for (let row = 0; contributions && row < contributions.count; row++) {
    const { module, size, characteristics } = contributions.at(row);
    if (module < code.length && size > 0) (characteristics & SectionFlag.CNT_CODE ? code : data)[module] += size;
  }
  return { code, data };
}

function checksumsOf({ program }: PdbDocument, module: number): Map<ByteString, string> {
  const info = program.module(module)?.info();
  const entries = [...(info?.checksums() ?? [])].filter(([, { kind }]) => kind !== ChecksumKind.None);
  return new Map(
    entries.map(([file, { kind, checksum }]) => [
      info!.fileName(file),
      `${constantName(ChecksumKind, kind)} ${checksum.toString('hex')}`,
    ]),
  );
}
