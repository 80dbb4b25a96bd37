import { UsageError } from '../../../engine/arguments/options';
import { subcommand } from '../../core';
import { inputPaths } from '../arguments';
import { DumpReport } from '../report';
import { printNamedStreams, printStreams, printStringTable, printSummary } from './container';
import { FileDump } from './dump';
import { printContributions, printFpo, printSectionHeaders, printSectionMap } from './image';
import { printExports, printFiles, printImports, printInlineeLines, printLines, printModules } from './modules';
import { DUMP_OPTIONS, type DumpOption } from './options';
import { printSymbolStatistics, printTypeStatistics, printUdtStatistics } from './statistics';
import { printGlobalRecords, printGlobals, printPublics, printSymbols } from './symbols';
import { printIds, printTypeReferences, printTypes } from './types';

/** The parts in printing order, each with the options that select it and whether an empty line follows it. */
const PARTS: readonly [options: DumpOption[], print: (dump: FileDump) => void, spaced?: boolean][] = [
  [['summary'], printSummary, true],
  [['streams'], printStreams, true],
  [['sym-stats'], printSymbolStatistics, true],
  [['udt-stats'], printUdtStatistics, true],
  [['type-stats', 'id-stats'], printTypeStatistics, true],
  [['named-streams'], printNamedStreams, true],
  [['string-table', 'string-table-details'], printStringTable, true],
  [['modules'], printModules],
  [['files'], printFiles],
  [['l'], printLines],
  [['il'], printInlineeLines],
  [['xmi'], printImports],
  [['xme'], printExports],
  [['fpo'], printFpo],
  [['types', 'type-index', 'type-extras'], printTypes],
  [['ids', 'id-index', 'id-extras'], printIds],
  [['gsi-records'], printGlobalRecords],
  [['globals'], printGlobals],
  [['publics'], printPublics],
  [['symbols'], printSymbols],
  [['type-ref-stats'], printTypeReferences],
  [['section-headers'], printSectionHeaders],
  [['section-contribs'], printContributions],
  [['section-map'], printSectionMap],
];

const DUMP = {
  overview: 'Prints the streams and records of PDBs, or the CodeView of COFF objects',
  usage: 'dump [options] FILE...',
  options: DUMP_OPTIONS,
};

export const runDump = subcommand(DUMP, (context, options) => {
  if (options.has('symbol-offset') && !options.has('modi')) throw new UsageError('--symbol-offset needs --modi');
  if (options.values('modi').length > 1) throw new UsageError('--modi is given more than once');
  const report = new DumpReport(context);
  for (const path of inputPaths(options)) {
    const dump = new FileDump(context.open(path), options, report);
    const isAsked = (name: DumpOption): boolean => (name.endsWith('-index') ? options.has(name) : dump.wants(name));
    for (const [names, print, spaced] of PARTS) {
      if (!names.some(isAsked)) continue;
      print(dump);
      if (spaced) report.line('');
    }
    report.line('');
  }
  return Number(report.failed);
});
