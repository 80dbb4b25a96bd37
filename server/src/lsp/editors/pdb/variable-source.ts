// CodeView records no line for a variable, so its name is searched for in the source files of its module.
import { decodeText, toText } from '../../../engine/bytes';
import type { VariableSymbol } from '../../../engine/layout/pdb-program';
import { desugar, isNamed, unqualified } from '../../../engine/layout/types';
import { disk } from '../../../host/disk';
import type { Effect } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';
import { RequestFailure } from '../../request-failure';
import { localSource, sourceEffect } from '../views/source';
import type { PdbDocument } from './document';

const MAIN_FILE = /\.(c|cc|cpp|cxx|c\+\+|m|mm|rs|asm)$/i;
const MAX_SOURCE_SIZE = 1 << 24;
const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(\*\/|$)|"(\\.|[^"\\\n])*"/g;

export async function goToVariable({ pdb, program, context }: PdbDocument, variable: VariableSymbol): Promise<Effect> {
  if (variable.form === 'ConstantSym') {
    const type = desugar(program.typeOf(variable));
    const place = isNamed(type) ? type.source() : undefined;
    return sourceEffect(context, place, 'A PDB does not say where a constant is defined.');
  }
  const module = program.moduleAt(variable);
  const files = module === undefined ? [] : program.filesOf(module);
  const name = toText(unqualified(variable.name));
  for (const recorded of files.toSorted((a, b) => Number(MAIN_FILE.test(b)) - Number(MAIN_FILE.test(a)))) {
    const file = await localSource(context, toText(recorded));
    const line = file === undefined ? -1 : (orBlank(() => firstMention(file, name)) ?? -1);
    if (line >= 0) return { kind: 'source', file: file!, line };
  }
  const where =
    module === undefined
      ? 'no module claims it'
      : `no source of ${toText(pdb.modules()[module]?.name ?? '')} that is here names it`;
  throw new RequestFailure(`A PDB has no line for a variable, and ${where}.`);
}

/** Returns the first line, counted from 0, that mentions `name` outside an `extern` declaration, or else -1. */
function firstMention(file: string, name: string): number {
  const text = decodeText(disk.open(file).head(MAX_SOURCE_SIZE));
  const lines = text.replace(COMMENT_OR_STRING, (found) => found.replace(/[^\n]/g, '')).split('\n');
  return lines.findIndex((line) => line.split(/[^\w$]+/).includes(name) && !/^\s*extern\b[^=]*;/.test(line));
}
