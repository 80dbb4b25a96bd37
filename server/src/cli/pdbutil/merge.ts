import { DEFAULT_INFO, writePdb } from '../../engine/formats/pdb/build';
import { PdbFile } from '../../engine/formats/pdb/file';
import { PdbFeature } from '../../engine/formats/pdb/info';
import { TypeMerger } from '../../engine/formats/pdb/merge';
import { UsageError } from '../../engine/arguments/options';
import { subcommand } from '../core';
import { outputPath } from './arguments';

const MERGE = {
  overview: 'Writes a PDB with the types and IDs of several',
  usage: 'merge [options] FILE FILE...',
  options: {
    pdb: { value: 'FILE', help: 'Write this file, in place of the first input with the ending .merged.pdb' },
  },
};

export const runMerge = subcommand(MERGE, (context, options) => {
  const inputs = options.positionals;
  if (inputs.length < 2) throw new UsageError('merge needs at least 2 input files');
  const output = outputPath(options, inputs[0], '.merged.pdb');
  const merger = new TypeMerger();
  for (const input of inputs) {
    const unknown = merger.add(new PdbFile(context.open(input)));
    if (unknown > 0)
      context.warn(
        `${input}: ${unknown} records of unknown kinds were copied without renumbering the types that they name`,
      );
  }
  const info = { ...DEFAULT_INFO, age: 0, features: [PdbFeature.VC140] };
  context.files.write(output, (sink) =>
    writePdb(sink, { info }, output, { types: merger.records('type'), ids: merger.records('id') }),
  );
  return 0;
});
