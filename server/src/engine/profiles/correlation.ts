// With -profile-correlate, raw profiles hold only counters, and the binary says which function each belongs to.
import { Cursor, InputError, toText } from '../bytes';
import { AT, TAG } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { Dwarf, hasDwarf } from '../formats/dwarf/dwarf';
import { hashOfName } from '../formats/instrprof/function-keys';
import { listNames } from '../formats/instrprof/names';
import type { DataRecordLayout } from '../formats/instrprof/raw-header';
import type { CorrelatedFunction } from '../formats/instrprof/raw-records';
import type { ObjectFile, Section } from '../formats/object-file';
import { fixedAddress } from '../formats/dwarf/expressions';

export interface Probe extends CorrelatedFunction {
  /** The function that holds the counters. */
  readonly scope: Die;
}

const SECTION_NAMES = {
  counters: ['__llvm_prf_cnts', '.lprfc'],
  records: ['__llvm_covdata', '.lcovd'],
  names: ['__llvm_covnames', '.lcovn'],
} as const;
const COUNTERS_PREFIX = '__profc_';

export function counterSectionOf(object: ObjectFile): Section {
  return sectionOf(object, 'counters', 'build it with -fprofile-generate or -fprofile-instr-generate');
}

export function recordsInSections(object: ObjectFile, layout: DataRecordLayout): CorrelatedFunction[] {
  const [records, namesSection] = (['records', 'names'] as const).map((kind) => {
    const contents = object.contents(
      sectionOf(object, kind, 'build it with -mllvm -profile-correlate=binary, and do not strip it'),
    );
    return Cursor.over(contents, 0, contents.size, `profile ${kind}`, object.encoding);
  });
  const names = new Map(listNames(namesSection).map((name) => [hashOfName(name), name]));
  // On Windows the runtime starts the section with a marker byte, which the profile leaves out.
  const start = counterSectionOf(object).address + (object.platform === 'windows' ? 1n : 0n);
  const found = new Map<number, CorrelatedFunction>();
  while (records.remaining >= layout.size) {
    const record = records.sub(layout.size);
    const [name, hash] = [names.get(record.u64()), record.u64()];
    const counterOffset = Number(record.seek(layout.counterPointer).word() - start);
    // The linker leaves the records of discarded functions, pointing nowhere.
    if (counterOffset < 0 || found.has(counterOffset)) continue;
    if (name === undefined)
      throw record.error("a record has no name, so the binary may be of another compiler's version");
    found.set(counterOffset, { name, hash, counterOffset, counterCount: record.seek(layout.counterCount).u32() });
  }
  return [...found.values()];
}

export function recordsInDebugInfo(object: ObjectFile, warn: (message: string) => void): Probe[] {
  const section = counterSectionOf(object);
  const found = new Map<number, Probe>();
  for (const [variable, scope] of hasDwarf(object) ? counterVariables(Dwarf.of(object)) : []) {
    const { unit } = variable;
    const notes = new Map<string | undefined, Die>(
      [...variable.children()]
        .filter(({ tag }) => tag === TAG.LLVM_annotation)
        .map((note) => [note.string(AT.name), note]),
    );
    const name = notes.get('Function Name')?.string(AT.const_value);
    const hash = notes.get('CFG Hash')?.bigNumber(AT.const_value);
    const counterCount = notes.get('Num Counters')?.number(AT.const_value);
    const location = variable.block(AT.location);
    const address = location && unit.dwarf.space.toAddress(fixedAddress(location, unit) ?? NaN);
    // The linker discarded this copy of the function.
    if (address === undefined || address === 0n) continue;
    const counterOffset = Number(address - section.address);
    if (
      name === undefined ||
      hash === undefined ||
      counterCount === undefined ||
      counterOffset < 0 ||
      counterOffset >= section.size
    ) {
      warn(`${object.source.name}: the record of ${toText(variable.string(AT.name)!)} is incomplete, and is left out`);
    } else if (!found.has(counterOffset)) {
      found.set(counterOffset, { name, hash: BigInt.asUintN(64, hash), counterOffset, counterCount, scope });
    }
  }
  if (found.size > 0) return [...found.values()];
  throw new InputError(
    { file: object.source.name },
    'its debug info has no profile records; build it with -g -mllvm -profile-correlate=debug-info',
  );
}

function* counterVariables(dwarf: Dwarf): Generator<[variable: Die, scope: Die]> {
  for (const unitOffset of dwarf.unitOffsets()) {
    const unit = dwarf.unit(unitOffset);
    const parents = [unit.root];
    for (let offset = unit.root.end(); offset < unit.header.size && parents.length > 0;) {
      const die = unit.dieAt(offset);
      offset = die ? die.end() : offset + 1;
      if (!die) parents.pop();
      if (!die?.abbreviation.hasChildren) continue;
      if (die.tag === TAG.variable && die.string(AT.name)?.startsWith(COUNTERS_PREFIX)) yield [die, parents.at(-1)!];
      parents.push(die);
    }
    unit.release();
  }
}

function sectionOf(object: ObjectFile, kind: keyof typeof SECTION_NAMES, remedy: string): Section {
  const names: readonly string[] = SECTION_NAMES[kind];
  const section = object.sections().find(({ name }) => names.includes(name));
  if (!section) throw new InputError({ file: object.source.name }, `it has no ${names[0]} section; ${remedy}`);
  return section;
}
