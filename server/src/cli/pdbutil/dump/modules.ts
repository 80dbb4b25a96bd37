import type { Cursor } from '../../../engine/bytes';
import {
  ALWAYS_STEP_INTO,
  type LineEntry,
  NEVER_STEP_INTO,
  readInlineeLines,
  readLineTable,
} from '../../../engine/formats/codeview/lines';
import type { ModuleInfo } from '../../../engine/formats/codeview/module-info';
import {
  type FileChecksumEntry,
  readCrossModuleExports,
  readCrossModuleImports,
  SubsectionKind,
} from '../../../engine/formats/codeview/subsections';
import { centre, choose, hexDigits, right, typeIndex, wrapped } from '../format';
import type { FileDump } from './dump';
import { printContribution, sectionNames } from './image';

const CHECKSUM_KINDS = ['None', 'MD5', 'SHA-1', 'SHA-256'];
const LINES_PER_ROW = 8;
const MODULE_NAME_WIDTH = 32;

export function printModules(dump: FileDump): void {
  dump.pdbSection('Modules', 0, (pdb) => {
    const names = pdb.dbi()?.editAndContinueNames();
    const nameAt = (offset: number): string => `${offset} \`${offset > 0 ? (names?.at(offset) ?? '') : ''}\``;
    const sections = dump.wants('section-contribs') ? sectionNames(pdb) : undefined;
    dump.eachGroup(2, ({ descriptor }) => {
      const module = descriptor!;
      if (sections) printContribution(dump.report, module.contribution, sections, 0);
      dump.report.lines(
        `Obj: \`${module.objectName}\`: `,
        `debug stream: ${module.stream}, # files: ${module.fileCount}, has ec info: ${module.hasEditAndContinue}`,
        `pdb file ni: ${nameAt(module.pdbFilePath)}, src file ni: ${nameAt(module.sourceFileName)}`,
      );
    });
  });
}

export function printFiles(dump: FileDump): void {
  dump.pdbSection('Files', 0, (pdb) =>
    dump.eachGroup(0, (group) => {
      const info = group.open()?.info();
      const checksums = new Map([...(info?.checksums() ?? [])].map(([file, entry]) => [info!.fileName(file), entry]));
      for (const name of pdb.dbi()!.sourceFiles(group.index)) {
        const entry = checksums.get(name);
        dump.report.line(`- (${entry ? checksumText(entry) : 'no checksum'}) ${name}`);
      }
    }),
  );
}

export function printLines(dump: FileDump): void {
  const { report } = dump;
  let last: { info: ModuleInfo; file: number } | undefined;
  eachSubsection(dump, 'Lines', SubsectionKind.DEBUG_S_LINES, (cursor, info) => {
    const { segment, offset, codeSize, hasColumns, blocks } = readLineTable(cursor);
    const range = `${hexDigits(segment, 4)}:${hexDigits(offset, 8)}-${hexDigits((offset + codeSize) >>> 0, 8)}`;
    for (const { file, lines } of blocks) {
      if (last?.info !== info || last.file !== file) report.line(fileText(info, file));
      last = { info, file };
      report.line(`  ${range}, line/${hasColumns ? 'column/' : ''}addr entries = ${lines.length}`);
      for (let row = 0; row < lines.length; row += LINES_PER_ROW) {
        const cells = lines.slice(row, row + LINES_PER_ROW).map((line) => lineText(line, offset));
        report.line(`  ${cells.join('')}`);
      }
      report.line('  ');
    }
  });
}

export function printInlineeLines(dump: FileDump): void {
  const { report } = dump;
  eachSubsection(dump, 'Inlinee Lines', SubsectionKind.DEBUG_S_INLINEELINES, (cursor, info) => {
    report.line(' Inlinee |  Line | Source File');
    for (const { inlinee, line, file, extraFiles } of readInlineeLines(cursor).sites) {
      report.line(`${right(typeIndex(inlinee), 8)} | ${right(line, 5)} | ${fileText(info, file)}`);
      for (const extra of extraFiles) report.line(' '.repeat(19) + fileText(info, extra));
    }
    report.line('');
  });
}

export function printImports(dump: FileDump): void {
  eachSubsection(dump, 'Cross Module Imports', SubsectionKind.DEBUG_S_CROSSSCOPEIMPORTS, (cursor, info) => {
    dump.report.line(`${centre('Imported Module', MODULE_NAME_WIDTH)} | Type IDs`);
    for (const { nameOffset, ids } of readCrossModuleImports(cursor)) {
      const name = info.strings().at(nameOffset);
      const label = name.length > MODULE_NAME_WIDTH ? `...${name.slice(3 - MODULE_NAME_WIDTH)}` : name;
      const items = ids.map((id) => right(typeIndex(id), 10));
      dump.report.line(`${right(label, MODULE_NAME_WIDTH)} | ${wrapped(items, ' ', 12, MODULE_NAME_WIDTH + 3)}`);
    }
  });
}

export function printExports(dump: FileDump): void {
  eachSubsection(dump, 'Cross Module Exports', SubsectionKind.DEBUG_S_CROSSSCOPEEXPORTS, (cursor) => {
    dump.report.line('Local ID   | Global ID');
    for (const { local, global } of readCrossModuleExports(cursor))
      dump.report.line(`${right(typeIndex(local), 10)} | ${typeIndex(global)}`);
  });
}

function eachSubsection(
  dump: FileDump,
  title: string,
  kind: number,
  print: (cursor: Cursor, info: ModuleInfo) => void,
): void {
  dump.groupSection(title, (group) => {
    const info = group.open()?.info();
    info?.open(kind).forEach((cursor) => print(cursor, info));
  });
}

function lineText({ offset, line, isStatement }: LineEntry, start: number): string {
  const label = line === ALWAYS_STEP_INTO ? 'ASI' : line === NEVER_STEP_INTO ? 'NSI' : line;
  return `${right(label, 4)} ${hexDigits((start + offset) >>> 0, 8)} ${isStatement ? ' ' : '!'} `;
}

function fileText(info: ModuleInfo, file: number): string {
  const entry = info.checksums().get(file);
  if (!entry) return `(unknown file name offset ${file})`;
  return `${info.fileName(file)} (${entry.kind ? checksumText(entry) : 'no checksum'})`;
}

function checksumText({ kind, checksum }: FileChecksumEntry): string {
  return `${choose(CHECKSUM_KINDS, kind)}: ${checksum.toString('hex').toUpperCase()}`;
}
