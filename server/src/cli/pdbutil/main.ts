import { versionText } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';
import { UsageError } from '../core/usage-error';

interface Subcommand {
  readonly name: string;
  readonly summary: string;
  /** Loaded on demand, so that a dump does not start the YAML library. */
  readonly load: () => Promise<(context: ToolContext, args: readonly string[]) => number>;
}

const SUBCOMMANDS: readonly Subcommand[] = [
  { name: 'dump', summary: 'print streams and records', load: async () => (await import('./dump/run')).runDump },
  {
    name: 'bytes',
    summary: 'print parts of the file in hexadecimal',
    load: async () => (await import('./bytes')).runBytes,
  },
  { name: 'pdb2yaml', summary: 'describe a PDB in YAML', load: async () => (await import('./pdb2yaml')).runPdbToYaml },
  { name: 'yaml2pdb', summary: 'make a PDB from YAML', load: async () => (await import('./yaml2pdb')).runYamlToPdb },
  { name: 'merge', summary: 'merge the types of several PDBs', load: async () => (await import('./merge')).runMerge },
  { name: 'export', summary: 'copy a stream to a file', load: async () => (await import('./export')).runExport },
  {
    name: 'pretty',
    summary: 'print types and symbols as source code',
    load: async () => (await import('./pretty/run')).runPretty,
  },
];
const NOT_IMPLEMENTED = ['diadump', 'explain'];

export const main = defineTool(async (context) => {
  const [first, ...args] = context.args;
  const subcommand = SUBCOMMANDS.find(({ name }) => name === first);
  if (subcommand) return (await subcommand.load())(context, args);
  if (NOT_IMPLEMENTED.includes(first)) throw new UsageError(`'${first}' is not implemented`);
  if (/^--?version$/.test(first)) context.out.text(versionText(context));
  else if (/^(-h|--?help)$/.test(first)) context.out.text(usage(context));
  else
    throw new UsageError(
      `${first === undefined ? 'no subcommand' : `unknown subcommand '${first}'`}\n\n${usage(context)}`,
    );
  return 0;
});

function usage({ program }: ToolContext): string {
  const rows = SUBCOMMANDS.map(({ name, summary }) => `  ${name.padEnd(10)}${summary}\n`);
  return `USAGE: ${program} SUBCOMMAND [options] FILE\n\n${rows.join('')}`;
}
