import { asByteString } from '../../bytes';
import { SHT, STB, STT, STV } from '../../formats/elf/constants';
import { type Edit, type EditField, type NewSymbol, requestedFields, VISIBILITIES } from '../edit';
import { nameMatcher } from '../names';
import { type ElfModel, ElfSection } from './model';
import { symbolRule } from './symbol-rule';

/** For each row of the symbols, a section that refers to that symbol, if any does. */
export type SymbolUsers = readonly (ElfSection | undefined)[];

// prettier-ignore
const CHANGING_FIELDS: readonly EditField[] = [
  'localizeSymbols', 'localizeHidden', 'keepGlobalSymbols', 'globalizeSymbols', 'weakenSymbols', 'weaken',
  'symbolVisibilities', 'renameSymbols', 'symbolPrefix', 'removeSymbolPrefix',
];
const BINDINGS = { global: STB.GLOBAL, local: STB.LOCAL, weak: STB.WEAK };
const TYPES = {
  file: STT.FILE,
  section: STT.SECTION,
  object: STT.OBJECT,
  function: STT.FUNC,
  'indirect-function': STT.GNU_IFUNC,
};

export function removeSymbolsOfRemovedSections(model: ElfModel, users: SymbolUsers): void {
  const { symbols } = model;
  symbols.order = symbols.order.filter((row) => {
    const section = symbols.sections[row];
    if (!section?.removed) return true;
    if (!users[row]) return false;
    throw model.error(`${section} cannot be removed, because ${users[row]} refers to ${symbols.describe(row)}`);
  });
}

/** Changes bindings, visibilities and names. Every pattern is matched against a symbol's name in the input. */
export function changeSymbols({ symbols }: ElfModel, edit: Edit): void {
  if (!requestedFields(edit).some((field) => CHANGING_FIELDS.includes(field))) return;
  const { names, bindings, others, types } = symbols;
  const skipped = nameMatcher(edit.skipSymbols);
  const localized = nameMatcher(edit.localizeSymbols);
  const staysGlobal = edit.keepGlobalSymbols?.length ? nameMatcher(edit.keepGlobalSymbols) : () => true;
  const globalized = nameMatcher(edit.globalizeSymbols);
  const weakened = nameMatcher(edit.weakenSymbols);
  const visibilities = (edit.symbolVisibilities ?? []).map((change) => ({
    matches: nameMatcher(change.symbols),
    value: VISIBILITIES.indexOf(change.visibility),
  }));
  const renames = new Map(edit.renameSymbols?.map(({ from, to }) => [from, to]));
  const { symbolPrefix = '', removeSymbolPrefix = '' } = edit;

  for (const row of symbols.order) {
    const name = names[row];
    if (skipped(name)) continue;
    const isDefined = !symbols.isUndefined(row);
    const isHidden = others[row] === STV.HIDDEN || others[row] === STV.INTERNAL;
    if (isDefined) {
      const isLocalized = !symbols.isCommon(row) && ((edit.localizeHidden && isHidden) || localized(name));
      if (isLocalized || !staysGlobal(name)) bindings[row] = STB.LOCAL;
      if (globalized(name)) bindings[row] = STB.GLOBAL;
    }
    if (bindings[row] !== STB.LOCAL && (weakened(name) || (edit.weaken && isDefined))) bindings[row] = STB.WEAK;
    if (visibilities.length > 0)
      others[row] = visibilities.findLast(({ matches }) => matches(name))?.value ?? others[row];
    if (renames.size > 0) names[row] = renames.get(name) ?? name;
    if (types[row] === STT.SECTION || (!symbolPrefix && !removeSymbolPrefix)) continue;
    const stem = names[row].slice(names[row].startsWith(removeSymbolPrefix) ? removeSymbolPrefix.length : 0);
    names[row] = asByteString(symbolPrefix + stem);
  }
}

/** Runs after `changeSymbols`, so its patterns see the new names. */
export function stripSymbols(model: ElfModel, edit: Edit, users: SymbolUsers): void {
  const { symbols } = model;
  const { names, types, bindings } = symbols;
  const { removes } = symbolRule(edit, model.identity.machine, model.isLinked);
  symbols.order = symbols.order.filter((row) => {
    if (!removes(names[row], types[row], bindings[row] === STB.LOCAL, symbols.isUndefined(row), !!users[row]))
      return true;
    if (!users[row]) return false;
    throw model.error(`${symbols.describe(row)} cannot be removed, because ${users[row]} refers to it`);
  });
}

export function addSymbols(model: ElfModel, added: readonly NewSymbol[], edit: Edit): void {
  if (!model.symbolTable) {
    model.symbols.order = [];
    addSymbolTable(model);
  }
  for (const { name, value, binding = 'global', type, ...symbol } of added) {
    const section = symbol.section === undefined ? undefined : model.find(symbol.section);
    model.symbols.add({
      name,
      section,
      value: value + (section?.address ?? 0n),
      binding: BINDINGS[binding],
      type: type ? TYPES[type] : STT.NOTYPE,
      visibility: VISIBILITIES.indexOf(symbol.visibility ?? edit.newSymbolVisibility ?? 'default'),
    });
  }
}

/** The new table's names go in an existing string table, preferably not the section name table. */
export function addSymbolTable(model: ElfModel): void {
  const tables = model.sections.filter(({ role }) => role === 'strings');
  const preferred = tables.find((table) => table !== model.sectionNames) ?? tables.at(0);
  // LLVM goes by that table's index in the input, where another table can stand once sections have been removed.
  const strings =
    tables.find((table) => table === model.sections[preferred!.index - 1]) ??
    preferred ??
    model.add(new ElfSection(asByteString('.strtab'), SHT.STRTAB));
  strings.role = 'strings';
  model.symbolTable = model.add(new ElfSection(asByteString('.symtab'), SHT.SYMTAB));
  model.symbolTable.role = 'symbols';
  model.symbolTable.link = strings;
}
