import type { ByteString } from '../../bytes';
import { SectionFlag, SectionNumber, StorageClass } from '../../formats/coff/constants';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import { editError } from '../errors';
import { type CoffModel, forEachRelocation, type CoffSection, type CoffSymbol } from './model';

const NUMBER_SIZE = 4;

export function renameSymbols({ symbols }: CoffModel, edit: Edit): void {
  const newNames = new Map(edit.renameSymbols?.map(({ from, to }) => [from, to]));
  for (const symbol of symbols) symbol.name = newNames.get(symbol.name) ?? symbol.name;
}

/** Removes the unwanted symbols, and refuses an edit after which something would refer to a removed symbol. */
export function removeSymbols(model: CoffModel, edit: Edit): void {
  if (edit.stripAll || edit.stripAllGnu) {
    model.symbols = [];
    for (const section of model.sections) section.relocations = Buffer.alloc(0);
    return;
  }
  const named = nameMatcher(edit.stripSymbols);
  const namedIfUnneeded = nameMatcher(edit.stripUnneededSymbols);
  const isUnneeded = ({ name, record }: CoffSymbol): boolean => {
    const isStatic = record.storageClass === StorageClass.STATIC;
    const isDefined = record.sectionNumber !== SectionNumber.UNDEFINED;
    if (edit.discardAll && isStatic && isDefined) return true;
    return (isStatic || !isDefined) && (edit.stripUnneeded || namedIfUnneeded(name));
  };
  const users = findUsers(model);
  const comdats = comdatSymbols(model);
  const isKept = (symbol: CoffSymbol): boolean =>
    !named(symbol.name) && (users.has(symbol) || comdats.has(symbol) || !isUnneeded(symbol));
  for (const weak of model.symbols.filter((symbol) => symbol.tagIndex !== undefined && isKept(symbol))) {
    users.set(symbolByIndex(model, weak.tagIndex!, weak.name), weak.name);
  }
  model.symbols = model.symbols.filter(isKept);

  const left = new Set(model.symbols);
  for (const [symbol, user] of users) {
    if (left.has(symbol)) continue;
    const refuse = editError(model.file.source);
    if (model.sections.includes(symbol.section!) || !symbol.section)
      throw refuse`symbol ${symbol.name} cannot be removed: ${user} refers to it`;
    throw refuse`section ${symbol.section.name} cannot be removed: ${user} refers to its symbol ${symbol.name}`;
  }
}

/** Whether a section is a list of symbol numbers, for Control Flow Guard or SafeSEH. */
export function listsSymbols({ file }: CoffModel, { name }: CoffSection): boolean {
  return !file.image && /^\.((gfids|giats|gljmp|gehcont)\$y|sxdata)$/.test(name);
}

export function listedSymbols(model: CoffModel, { name, contents }: CoffSection): CoffSymbol[] {
  const numbers = contents.read(0, contents.size);
  return Array.from({ length: Math.floor(numbers.length / NUMBER_SIZE) }, (_, index) =>
    symbolByIndex(model, numbers.readUInt32LE(index * NUMBER_SIZE), name),
  );
}

/** Maps each referenced symbol to the name of a section that refers to it. */
function findUsers(model: CoffModel): Map<CoffSymbol, ByteString> {
  const users = new Map<CoffSymbol, ByteString>();
  for (const section of model.sections) {
    forEachRelocation(model, section, (symbol) => users.set(symbol, section.name));
    if (listsSymbols(model, section))
      for (const symbol of listedSymbols(model, section)) users.set(symbol, section.name);
  }
  return users;
}

/** A COMDAT section needs its section symbol and, unless it is associative, the COMDAT symbol that comes next. */
function comdatSymbols({ file, symbols }: CoffModel): Set<CoffSymbol> {
  const found = new Set<CoffSymbol>();
  const stillNeeded = new Map<CoffSection, number>();
  for (const symbol of file.image ? [] : symbols) {
    const { section, leader } = symbol;
    if (!section || !(section.header.characteristics & SectionFlag.LNK_COMDAT)) continue;
    const count = stillNeeded.get(section) ?? (leader ? 1 : 2);
    if (count > 0) found.add(symbol);
    stillNeeded.set(section, count - 1);
  }
  return found;
}

function symbolByIndex({ file, symbolAt }: CoffModel, number: number, user: ByteString): CoffSymbol {
  const symbol = symbolAt[number];
  if (!symbol) throw editError(file.source)`${user} names symbol ${number}, which does not exist`;
  return symbol;
}
