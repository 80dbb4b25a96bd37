import { describePdb, type DescriptionPart, type DescriptionFilter } from '../../engine/formats/pdb/describe';
import { PdbFile } from '../../engine/formats/pdb/file';
import type { ParsedOptions, OptionTable } from '../../engine/arguments/options';
import type { ToolContext } from '../core/tool';
import { onlyInput, subcommand } from './arguments';
import { YamlEmitter } from './yaml/emitter';
import { pdbCodec } from './yaml/schema';

const SUBSECTIONS = {
  cme: 'CrossModuleExports',
  cmi: 'CrossModuleImports',
  fc: 'FileChecksums',
  ilines: 'InlineeLines',
  lines: 'Lines',
  strings: 'StringTable',
  frames: 'FrameData',
  symbols: 'Symbols',
  rvas: 'COFFSymbolRVAs',
  unknown: 'Unknown',
} as const;

const OPTIONS = {
  all: { help: 'Describe everything' },
  minimal: { help: 'Leave out values that are the default' },
  'no-file-headers': { help: 'Leave out the header of the container' },
  'stream-metadata': { help: "Describe each stream's size" },
  'stream-directory': { help: "Describe each stream's size and blocks" },
  'string-table': { help: 'Describe the string table' },
  'pdb-stream': { help: "Describe the file's identity and features" },
  'dbi-stream': { help: 'Describe the header of the DBI stream' },
  'tpi-stream': { help: 'Describe the types' },
  'ipi-stream': { help: 'Describe the IDs' },
  'publics-stream': { help: 'Describe the public symbols' },
  modules: { help: 'Describe the modules' },
  'module-files': { help: 'Describe the modules with their source files' },
  'module-syms': { help: 'Describe the modules with their symbols' },
  'section-headers': { help: "Describe the image's section headers" },
  subsections: {
    value: 'KINDS',
    commaSeparated: true,
    choices: [...Object.keys(SUBSECTIONS), 'all'],
    help: 'With --modules, describe these subsections',
  },
} satisfies OptionTable;

type Option = keyof typeof OPTIONS;

const PARTS: Readonly<Partial<Record<Option, readonly DescriptionPart[]>>> = {
  'stream-metadata': ['streamSizes'],
  'stream-directory': ['streamSizes', 'streamMap'],
  'string-table': ['strings'],
  'pdb-stream': ['info'],
  'dbi-stream': ['dbi'],
  'tpi-stream': ['types'],
  'ipi-stream': ['ids'],
  'publics-stream': ['publics'],
  modules: ['dbi', 'modules'],
  'module-files': ['dbi', 'modules', 'sourceFiles', 'strings'],
  'module-syms': ['dbi', 'modules', 'symbols'],
  'section-headers': ['dbi', 'sectionHeaders'],
};

const PDB2YAML = { overview: 'Describes a PDB in YAML', usage: 'pdb2yaml [options] FILE', options: OPTIONS };

export const runPdbToYaml = subcommand(PDB2YAML, describe);

function describe(context: ToolContext, options: ParsedOptions<keyof typeof OPTIONS>): number {
  const description = describePdb(new PdbFile(context.open(onlyInput(options))), selectionOf(options));
  const out = new YamlEmitter(context.out, options.flag('minimal'));
  out.document(() => pdbCodec(() => description.dbi?.machine).emit(out, description));
  return 0;
}

function selectionOf(options: ParsedOptions<Option>): DescriptionFilter {
  const all = options.flag('all');
  const parts = new Set(
    Object.entries(PARTS).flatMap(([option, implied]) => (all || options.flag(option as Option) ? implied : [])),
  );
  const kinds = options.values('subsections');
  if (!options.flag('no-file-headers')) parts.add('msf');
  if (kinds.length > 0) parts.add('strings');
  const subsections = Object.entries(SUBSECTIONS).flatMap(([kind, form]) =>
    all || kinds.includes('all') || kinds.includes(kind) ? form : [],
  );
  return { parts, subsections: new Set(subsections) };
}
