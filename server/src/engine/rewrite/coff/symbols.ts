import type { ByteString } from '../../bytes/byte-string';
import { SectionFlag, SectionNumber, StorageClass } from '../../formats/coff/constants';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import { refusal } from '../refusals';
import { type Draft, forEachRelocation, type SectionDraft, type SymbolDraft } from './draft';

const NUMBER_SIZE = 4;

export function renameSymbols({ symbols }: Draft, edit: Edit): void {
  const newNames = new Map(edit.renameSymbols?.map(({ from, to }) => [from, to]));
  for (const symbol of symbols) symbol.name = newNames.get(symbol.name) ?? symbol.name;
}

/** Removes the unwanted, and refuses an edit after which something would refer to a symbol that is gone. */
export function removeSymbols(draft: Draft, edit: Edit): void {
  if (edit.stripAll || edit.stripAllGnu) {
    draft.symbols = [];
    for (const section of draft.sections) section.relocations = Buffer.alloc(0);
    return;
  }
  const named = nameMatcher(edit.stripSymbols);
  const namedIfUnneeded = nameMatcher(edit.stripUnneededSymbols);
  const isSpare = ({ name, record }: SymbolDraft): boolean => {
    const isStatic = record.storageClass === StorageClass.STATIC;
    const isDefined = record.sectionNumber !== SectionNumber.UNDEFINED;
    if (edit.discardAll && isStatic && isDefined) return true;
    return (isStatic || !isDefined) && (edit.stripUnneeded || namedIfUnneeded(name));
  };
  const users = findUsers(draft);
  const comdats = comdatSymbols(draft);
  const stays = (symbol: SymbolDraft): boolean =>
    !named(symbol.name) && (users.has(symbol) || comdats.has(symbol) || !isSpare(symbol));
  for (const weak of draft.symbols.filter((symbol) => symbol.tag !== undefined && stays(symbol))) {
    users.set(symbolNumbered(draft, weak.tag!, weak.name), weak.name);
  }
  draft.symbols = draft.symbols.filter(stays);

  const left = new Set(draft.symbols);
  for (const [symbol, user] of users) {
    if (left.has(symbol)) continue;
    const refuse = refusal(draft.file.source);
    if (draft.sections.includes(symbol.section!) || !symbol.section)
      throw refuse`symbol ${symbol.name} cannot be removed: ${user} refers to it`;
    throw refuse`section ${symbol.section.name} cannot be removed: ${user} refers to its symbol ${symbol.name}`;
  }
}

/** Whether a section is a list of symbol numbers, for Control Flow Guard or SafeSEH. */
export function listsSymbols({ file }: Draft, { name }: SectionDraft): boolean {
  return !file.image && /^\.((gfids|giats|gljmp|gehcont)\$y|sxdata)$/.test(name);
}

export function listedSymbols(draft: Draft, { name, contents }: SectionDraft): SymbolDraft[] {
  const numbers = contents.read(0, contents.size);
  return Array.from({ length: Math.floor(numbers.length / NUMBER_SIZE) }, (_, index) =>
    symbolNumbered(draft, numbers.readUInt32LE(index * NUMBER_SIZE), name),
  );
}

/** The name of a section that needs each symbol that is needed. */
function findUsers(draft: Draft): Map<SymbolDraft, ByteString> {
  const users = new Map<SymbolDraft, ByteString>();
  for (const section of draft.sections) {
    forEachRelocation(draft, section, (symbol) => users.set(symbol, section.name));
    if (listsSymbols(draft, section))
      for (const symbol of listedSymbols(draft, section)) users.set(symbol, section.name);
  }
  return users;
}

/** A COMDAT section's first symbol says how to choose among its copies, and its second names it, unless it has a leader. */
function comdatSymbols({ file, symbols }: Draft): Set<SymbolDraft> {
  const found = new Set<SymbolDraft>();
  const stillNeeded = new Map<SectionDraft, number>();
  for (const symbol of file.image ? [] : symbols) {
    const { section, leader } = symbol;
    if (!section || !(section.header.characteristics & SectionFlag.LNK_COMDAT)) continue;
    const count = stillNeeded.get(section) ?? (leader ? 1 : 2);
    if (count > 0) found.add(symbol);
    stillNeeded.set(section, count - 1);
  }
  return found;
}

function symbolNumbered({ file, symbolAt }: Draft, number: number, user: ByteString): SymbolDraft {
  const symbol = symbolAt[number];
  if (!symbol) throw refusal(file.source)`${user} names symbol ${number}, which does not exist`;
  return symbol;
}
