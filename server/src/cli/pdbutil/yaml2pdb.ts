import { writePdb } from '../../engine/formats/pdb/build';
import type { PdbDescription } from '../../engine/formats/pdb/description';
import { subcommand } from '../core';
import { onlyInput, outputPath } from './arguments';
import { parseYaml } from './yaml/parse';
import { DEFAULT_DBI, pdbCodec } from './yaml/schema';

const YAML2PDB = {
  overview: 'Makes a PDB from the YAML that pdb2yaml prints',
  usage: 'yaml2pdb [options] FILE',
  options: { pdb: { value: 'FILE', help: 'Write this file, in place of the input with the ending .pdb' } },
};

export const runYamlToPdb = subcommand(YAML2PDB, (context, options) => {
  const input = onlyInput(options);
  const output = outputPath(options, input, '.pdb');
  const source = context.open(input);
  const description: PdbDescription = pdbCodec(() => description.dbi?.machine).parse(parseYaml(source));
  context.files.write(output, (sink) =>
    writePdb(sink, { ...description, dbi: description.dbi ?? DEFAULT_DBI }, source.name),
  );
  return 0;
});
