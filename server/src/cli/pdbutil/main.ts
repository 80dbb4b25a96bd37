import { UsageError } from '../../engine/arguments/options';
import { defineTool, runSubcommand, type Subcommand } from '../core';

/** Subcommands are loaded on demand, so that a dump does not load the YAML library. */
const lazy = (name: string, summary: string, load: () => Promise<Subcommand['run']>): Subcommand => ({
  name,
  summary,
  run: async (context, args) => (await load())(context, args),
});

const SUBCOMMANDS = [
  lazy('dump', 'print streams and records', async () => (await import('./dump/run')).runDump),
  lazy('bytes', 'print parts of the file in hexadecimal', async () => (await import('./bytes')).runBytes),
  lazy('pdb2yaml', 'describe a PDB in YAML', async () => (await import('./pdb2yaml')).runPdbToYaml),
  lazy('yaml2pdb', 'make a PDB from YAML', async () => (await import('./yaml2pdb')).runYamlToPdb),
  lazy('merge', 'merge the types of several PDBs', async () => (await import('./merge')).runMerge),
  lazy('export', 'copy a stream to a file', async () => (await import('./export')).runExport),
  lazy('pretty', 'print types and symbols as source code', async () => (await import('./pretty/run')).runPretty),
];
const NOT_IMPLEMENTED = ['diadump', 'explain'];

export const main = defineTool((context) => {
  const [first] = context.args;
  if (NOT_IMPLEMENTED.includes(first)) throw new UsageError(`'${first}' is not implemented`);
  return runSubcommand(context, SUBCOMMANDS);
});
