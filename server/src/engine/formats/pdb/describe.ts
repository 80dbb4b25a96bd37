import { type ByteString, nameAt } from '../../bytes';
import { nameIn } from '../codeview/fields';
import { CV_LINES_HAVE_COLUMNS, readInlineeLines, readLineTable } from '../codeview/lines';
import type { ModuleInfo } from '../codeview/module-info';
import {
  readCrossModuleExports,
  readCrossModuleImports,
  readFileChecksums,
  readFrameData,
  readToEnd,
  type Subsection,
  SubsectionKind,
} from '../codeview/subsections';
import { type SymbolList, type SymbolRecord, readSymbolSubsection } from '../codeview/symbol-records';
import type { TypeRecord } from '../codeview/type-records';
import type { TypeTable } from '../codeview/type-table';
import type {
  DbiDescription,
  ModuleDescription,
  MsfDescription,
  PdbDescription,
  SubsectionDescription,
  TpiDescription,
} from './description';
import type { PdbFile } from './file';
import type { Msf } from './msf';
import type { Tpi } from './tpi';

export type DescriptionPart = keyof PdbDescription | 'modules' | 'sourceFiles' | 'symbols' | 'sectionHeaders';

export interface DescriptionFilter {
  readonly parts: ReadonlySet<DescriptionPart>;
  readonly subsections: ReadonlySet<SubsectionDescription['form']>;
}

export const SUBSECTION_KINDS = {
  Lines: SubsectionKind.DEBUG_S_LINES,
  FileChecksums: SubsectionKind.DEBUG_S_FILECHKSMS,
  InlineeLines: SubsectionKind.DEBUG_S_INLINEELINES,
  CrossModuleExports: SubsectionKind.DEBUG_S_CROSSSCOPEEXPORTS,
  CrossModuleImports: SubsectionKind.DEBUG_S_CROSSSCOPEIMPORTS,
  FrameData: SubsectionKind.DEBUG_S_FRAMEDATA,
  Symbols: SubsectionKind.DEBUG_S_SYMBOLS,
  StringTable: SubsectionKind.DEBUG_S_STRINGTABLE,
  COFFSymbolRVAs: SubsectionKind.DEBUG_S_COFF_SYMBOL_RVA,
} as const;

/** Describes the parts that `filter` selects and the PDB has. Records are read as the description is iterated. */
export function describePdb(pdb: PdbFile, filter: DescriptionFilter): PdbDescription {
  const { msf } = pdb;
  const part = <T>(name: DescriptionPart, describe: () => T): T | undefined =>
    filter.parts.has(name) ? describe() : undefined;
  return {
    msf: part('msf', () => describeMsf(msf, filter.parts.has('streamSizes'))),
    streamSizes: part('streamSizes', () => msf.streamSizes),
    streamMap: part('streamMap', () =>
      Array.from(msf.streamSizes, (_, index) => ({ blocks: msf.streamBlocks(index) })),
    ),
    strings: part('strings', () => {
      const table = pdb.strings();
      return table && Array.from(table.buckets, (offset) => table.at(offset)).filter((text) => text !== '');
    }),
    info: part('info', pdb.info),
    dbi: part('dbi', () => describeDbi(pdb, filter)),
    types: part('types', () => describeTpi(pdb.types())),
    ids: part('ids', () => describeTpi(pdb.ids())),
    publics: part('publics', () => {
      const offsets = pdb.publics()?.hash().offsets;
      const list = offsets && pdb.globalRecords();
      return { records: list ? symbolsOf(list, offsets) : [] };
    }),
  };
}

function describeMsf({ superBlock, directoryBlocks, streamCount, source }: Msf, listsStreams: boolean): MsfDescription {
  return {
    superBlock: { ...superBlock, blockMapAddress: superBlock.blockMap[0] },
    numDirectoryBlocks: directoryBlocks.length,
    directoryBlocks,
    numStreams: listsStreams ? streamCount : 0,
    fileSize: source.size,
  };
}

function describeDbi(pdb: PdbFile, filter: DescriptionFilter): DbiDescription | undefined {
  const header = pdb.dbi()?.header;
  const sections = (filter.parts.has('sectionHeaders') && pdb.sectionHeaders()) || [];
  return (
    header && {
      ...header,
      modules: filter.parts.has('modules') && pdb.modules().length > 0 ? describeModules(pdb, filter) : [],
      sectionHeaders: sections.map((section) => ({ ...section, name: nameAt(section.nameField, 0) })),
    }
  );
}

function* describeModules(pdb: PdbFile, { parts, subsections }: DescriptionFilter): Generator<ModuleDescription> {
  for (const descriptor of pdb.modules()) {
    const module = pdb.openModule(descriptor);
    const info = subsections.size > 0 ? module?.info() : undefined;
    yield {
      name: descriptor.name,
      objectName: descriptor.objectName,
      sourceFiles: parts.has('sourceFiles') ? pdb.dbi()!.sourceFiles(descriptor.index) : [],
      subsections:
        info?.subsections
          .filter(({ kind }) => subsections.has(formOf(kind)))
          .map((each) => describeSubsection(each, info)) ?? [],
      symbols:
        module && parts.has('symbols')
          ? { signature: module.signature(), records: symbolsOf(module.symbols()) }
          : undefined,
    };
  }
}

function describeSubsection({ kind, open }: Subsection, info: ModuleInfo): SubsectionDescription {
  const cursor = open();
  const form = formOf(kind);
  const stringAt = (offset: number): ByteString => info.strings().at(offset);
  switch (form) {
    case 'Lines': {
      const table = readLineTable(cursor);
      return {
        form,
        ...table,
        flags: table.hasColumns ? CV_LINES_HAVE_COLUMNS : 0,
        blocks: table.blocks.map((block) => ({ ...block, fileName: info.fileName(block.file) })),
      };
    }
    case 'FileChecksums':
      return {
        form,
        checksums: [...readFileChecksums(cursor).values()].map((entry) => ({
          ...entry,
          fileName: stringAt(entry.nameOffset),
        })),
      };
    case 'InlineeLines': {
      const { hasExtraFiles, sites } = readInlineeLines(cursor);
      return {
        form,
        hasExtraFiles,
        sites: sites.map((site) => ({
          ...site,
          fileName: info.fileName(site.file),
          extraFiles: site.extraFiles.map((file) => info.fileName(file)),
        })),
      };
    }
    case 'CrossModuleExports':
      return { form, exports: readCrossModuleExports(cursor) };
    case 'CrossModuleImports':
      return {
        form,
        imports: readCrossModuleImports(cursor).map(({ nameOffset, ids }) => ({ module: stringAt(nameOffset), ids })),
      };
    case 'FrameData':
      return {
        form,
        frames: readFrameData(cursor).map((frame) => ({ ...frame, program: stringAt(frame.programOffset) })),
      };
    case 'Symbols':
      return { form, records: symbolsOf(readSymbolSubsection(cursor)) };
    case 'StringTable':
      return { form, strings: readToEnd(cursor, () => cursor.cString()).slice(1) };
    case 'COFFSymbolRVAs':
      return { form, rvas: readToEnd(cursor, () => cursor.u32()) };
    case 'Unknown':
      return { form, kind, data: cursor.bytes };
  }
}

function formOf(kind: number): SubsectionDescription['form'] {
  return (nameIn(SUBSECTION_KINDS, kind) as keyof typeof SUBSECTION_KINDS | undefined) ?? 'Unknown';
}

function describeTpi(tpi: Tpi | undefined): TpiDescription | undefined {
  return tpi && { version: tpi.header.version, records: typesOf(tpi.table) };
}

function* typesOf(table: TypeTable): Generator<TypeRecord> {
  for (let index = table.first; index < table.end; index++) yield table.record(index);
}

function* symbolsOf(list: SymbolList, offsets: Iterable<number> = list.offsets()): Generator<SymbolRecord> {
  for (const offset of offsets) yield list.at(offset);
}
