import path from 'node:path';
import { FIXTURES, shell } from '../../support/commands';
import { scratch } from '../../support/scratch';

/** The names in the object that `compiler` makes of a fixture. */
export function symbolsOf(compiler, fixture) {
  const script = `${compiler} "$SOURCE" -o out.o && llvm-nm-22 -j out.o`;
  return shell(scratch(), script, { SOURCE: path.join(FIXTURES, 'demangle', fixture) })
    .trimEnd()
    .split('\n');
}

export const asLines = (names) => Buffer.from(`${names.join('\n')}\n`, 'latin1');
