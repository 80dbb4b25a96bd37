import { copyInto, toByteString } from '../../engine/bytes';
import { PdbFile } from '../../engine/formats/pdb/file';
import { UsageError } from '../../engine/arguments/options';
import { subcommand } from '../core';
import { onlyInput } from './arguments';

const EXPORT = {
  overview: "Copies one of a PDB's streams to a file",
  usage: 'export --stream=STREAM --out=FILE FILE',
  options: {
    stream: { value: 'STREAM', help: 'The number or the name of the stream' },
    name: { help: 'Take STREAM as a name even if it is a number' },
    out: { value: 'FILE', help: 'The file to write' },
  },
};

export const runExport = subcommand(EXPORT, (context, options) => {
  const [stream, out] = [options.value('stream'), options.value('out')];
  if (stream === undefined || out === undefined) throw new UsageError('export needs --stream and --out');
  const pdb = new PdbFile(context.open(onlyInput(options)));
  const isNumber = !options.flag('name') && /^(\d+|0x[\da-f]+)$/i.test(stream);
  const index = isNumber
    ? Number(stream)
    : pdb.require(pdb.info()?.namedStreams.get(toByteString(stream)), `stream named '${stream}'`);
  const source = pdb.msf.stream(index);
  context.files.write(out, (sink) => copyInto(sink, source));
  context.out.text(
    `Dumping contents of stream ${isNumber ? `index ${index}` : `'${stream}' (index ${index})`} to file ${out}.\n`,
  );
  return 0;
});
