// Ranks functions from `-fprofile-generate` profiles, whose counters only the compiler can map back to blocks.
import { type ByteString, Cursor } from '../bytes';
import { withoutFilePrefix } from '../coverage/counting/report-source';
import { FunctionKeys, NO_ROW } from '../formats/instrprof/function-keys';
import { NameSearch } from '../formats/instrprof/names';
import type { FunctionTable } from '../formats/instrprof/profile';
import type { ObjectFile } from '../formats/object-file';
import type { ProfileSum } from '../profiles/profile-sum';
import type { SymbolizableModule } from '../symbolize/module';
import { type FunctionHeat, programOfHeat } from './line-heat';
import type { ProfiledPlace, ProfiledProgram } from './program';

const NAMES = ['__llvm_prf_names', '.lprfn'];
const RECORDS = ['__llvm_prf_data', '.lprfd'];
/** A record starts with its name's MD5 and its function's hash, and is aligned as they are. */
const FIELD_SIZE = 8;

const LOOP_DETAIL =
  'A profile of -fprofile-generate has no source positions, so it ranks functions alone. For loops, compile to ' +
  'bitcode with -g -fprofile-use=PROFDATA -emit-llvm, or build with -g -fprofile-instr-generate -fcoverage-mapping.';

export function isInstrumented(object: ObjectFile): boolean {
  return object.sections().some(({ name }) => NAMES.includes(name));
}

/** Returns the binary's keys for the functions in a profile. It searches by name, since the size of a record varies. */
export function recordedKeys(object: ObjectFile, { keys }: FunctionTable): FunctionKeys {
  const bytes = sectionBytes(object, RECORDS);
  const recorded = new FunctionKeys(Math.floor(bytes.length / FIELD_SIZE));
  if (!object.encoding.littleEndian && bytes.length % FIELD_SIZE === 0) bytes.swap64();
  for (let at = 0; at + 2 * FIELD_SIZE <= bytes.length; at += FIELD_SIZE) {
    const word = (index: number): number => bytes.readInt32LE(at + 4 * index);
    if (keys.findName(word(0), word(1)) !== NO_ROW) recorded.add(word(0), word(1), word(2), word(3));
  }
  return recorded;
}

/** Sums each function's counters, and locates the function through the binary's debug info. */
export function programOfCounters(module: SymbolizableModule, sums: readonly ProfileSum[]): ProfiledProgram {
  const bytes = sectionBytes(module.object, NAMES);
  const work = new Map<ByteString, number>();
  for (const sum of sums) {
    const cursor = new Cursor(bytes, { file: module.path, structure: 'function names' });
    new NameSearch(cursor, sum.functions.keys).all().forEach((name, row) => {
      if (name !== undefined) work.set(name, (work.get(name) ?? 0) + sum.approximateTotal(row));
    });
  }
  const functions = [...work].flatMap(([recorded, count]): FunctionHeat[] => {
    if (count === 0) return [];
    const place = placeOfFunction(module, recorded);
    return [{ name: withoutFilePrefix(recorded), place, invocations: undefined, lines: [{ place, work: count }] }];
  });
  const absence = module.debugInfo ? [] : [`${module.notes.at(-1)!.message}.`];
  return programOfHeat(functions, 'counted blocks', [LOOP_DETAIL, ...absence]);
}

/** A static function's recorded name starts with its file name. */
function placeOfFunction(module: SymbolizableModule, recorded: ByteString): ProfiledPlace | undefined {
  const symbols = module.symbolsNamed(withoutFilePrefix(recorded));
  const symbol = symbols.find(({ file }) => file !== undefined && recorded.includes(file)) ?? symbols.at(0);
  const frame = symbol && module.debugFrames(symbol.address).at(-1);
  const file = frame?.startFile ?? frame?.file;
  return frame && file !== undefined ? { file, line: frame.startLine || frame.line, column: 0 } : undefined;
}

function sectionBytes(object: ObjectFile, names: readonly string[]): Buffer {
  const parts = object.sections().flatMap((section) => (names.includes(section.name) ? object.contents(section) : []));
  return Buffer.concat(parts.map((part) => part.read(0, part.size)));
}
