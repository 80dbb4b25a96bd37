import { describePdb, type DescriptionPart, type DescriptionFilter } from '../../engine/formats/pdb/describe';
import { PdbFile } from '../../engine/formats/pdb/file';
import type { OptionSpec, ParsedOptions } from '../../engine/arguments/options';
import { subcommand } from '../core';
import { onlyInput } from './arguments';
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
  'stream-metadata': { help: "Describe each stream's size", parts: ['streamSizes'] },
  'stream-directory': { help: "Describe each stream's size and blocks", parts: ['streamSizes', 'streamMap'] },
  'string-table': { help: 'Describe the string table', parts: ['strings'] },
  'pdb-stream': { help: "Describe the file's identity and features", parts: ['info'] },
  'dbi-stream': { help: 'Describe the header of the DBI stream', parts: ['dbi'] },
  'tpi-stream': { help: 'Describe the types', parts: ['types'] },
  'ipi-stream': { help: 'Describe the IDs', parts: ['ids'] },
  'publics-stream': { help: 'Describe the public symbols', parts: ['publics'] },
  modules: { help: 'Describe the modules', parts: ['dbi', 'modules'] },
  'module-files': {
    help: 'Describe the modules with their source files',
    parts: ['dbi', 'modules', 'sourceFiles', 'strings'],
  },
  'module-syms': { help: 'Describe the modules with their symbols', parts: ['dbi', 'modules', 'symbols'] },
  'section-headers': { help: "Describe the image's section headers", parts: ['dbi', 'sectionHeaders'] },
  subsections: {
    value: 'KINDS',
    commaSeparated: true,
    choices: [...Object.keys(SUBSECTIONS), 'all'],
    help: 'With --modules, describe these subsections',
  },
} satisfies Record<string, OptionSpec & { parts?: DescriptionPart[] }>;

type Option = keyof typeof OPTIONS;

const PDB2YAML = { overview: 'Describes a PDB in YAML', usage: 'pdb2yaml [options] FILE', options: OPTIONS };

export const runPdbToYaml = subcommand(PDB2YAML, (context, options) => {
  const description = describePdb(new PdbFile(context.open(onlyInput(options))), selectionOf(options));
  const out = new YamlEmitter(context.out, options.flag('minimal'));
  out.document(() => pdbCodec(() => description.dbi?.machine).emit(out, description));
  return 0;
});

function selectionOf(options: ParsedOptions<Option>): DescriptionFilter {
  const all = options.flag('all');
  const chosen = Object.entries(OPTIONS).filter(([option]) => all || options.flag(option as Option));
  const parts = new Set<DescriptionPart>(chosen.flatMap(([, spec]) => ('parts' in spec ? spec.parts : [])));
  const kinds = options.values('subsections');
  if (!options.flag('no-file-headers')) parts.add('msf');
  if (kinds.length > 0) parts.add('strings');
  const subsections = Object.entries(SUBSECTIONS).flatMap(([kind, form]) =>
    all || kinds.includes('all') || kinds.includes(kind) ? form : [],
  );
  return { parts, subsections: new Set(subsections) };
}
