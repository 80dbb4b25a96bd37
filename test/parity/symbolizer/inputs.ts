import fs from 'node:fs';
import path from 'node:path';
import { FIXTURES, llvm, shell } from '../../support/commands';
import { scratch } from '../../support/scratch';

const SOURCES = path.join(FIXTURES, 'symbolizer');

/** A new folder with the sources and `files`, in which `script` has run. */
export function build(script, files = {}) {
  const sources = fs.readdirSync(SOURCES).map((name) => [name, fs.readFileSync(path.join(SOURCES, name))]);
  const cwd = scratch({ ...Object.fromEntries(sources), ...files });
  shell(cwd, script);
  return cwd;
}

/** Every address that has a row in the file's line tables, a line each. */
export function rowAddresses(cwd, file) {
  const { stdout } = llvm('dwarfdump', ['--debug-line', file], { cwd });
  return [...new Set(stdout.match(/^0x[0-9a-f]+(?= +\d+ (?!.*end_sequence))/gm))].map((text) => `${text}\n`).join('');
}
