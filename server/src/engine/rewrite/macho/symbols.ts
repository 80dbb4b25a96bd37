import { asByteString, type ByteString } from '../../bytes';
import { DESC, MH, N } from '../../formats/macho/constants';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import { editError } from '../errors';
import { type MachOModel, sectionsOf } from './model';
import { forEachTarget, namesSymbol } from './references';

/** The three runs of the symbol table, in their order. */
export const SymbolGroup = { Local: 0, Defined: 1, Undefined: 2 } as const;

/** `objc_image_info` is a version and flags. The second byte of the flags is Swift's ABI version. */
const IMAGE_INFO = { size: 8, swiftVersionAt: { little: 5, big: 6 } };

export function groupOf(type: number): number {
  return !(type & N.EXT) ? SymbolGroup.Local : isUndefined(type) ? SymbolGroup.Undefined : SymbolGroup.Defined;
}

export function changeSymbols({ symbols, names, rows }: MachOModel, edit: Edit): void {
  const skipped = nameMatcher(edit.skipSymbols);
  const localized = nameMatcher(edit.localizeSymbols);
  const globalized = nameMatcher(edit.globalizeSymbols);
  const weakened = nameMatcher(edit.weakenSymbols);
  const staysGlobal = edit.keepGlobalSymbols?.length ? nameMatcher(edit.keepGlobalSymbols) : () => true;
  const newNames = new Map(edit.renameSymbols?.map(({ from, to }) => [from, to]));
  const { types, descriptions } = symbols;
  for (const row of rows) {
    const name = names[row];
    if (skipped(name)) continue;
    names[row] = newNames.get(name) ?? name;
    // In a stab the bits of the type mean something else.
    if (types[row] & N.STAB || isUndefined(types[row])) continue;
    if (globalized(name)) types[row] |= N.EXT;
    else if (localized(name) || !staysGlobal(name)) types[row] &= ~N.EXT;
    if (types[row] & N.EXT && (edit.weaken || weakened(name))) descriptions[row] |= DESC.WEAK_DEF;
  }
}

/** Removes the unwanted symbols and those of removed sections, and sorts the rest into their groups. */
export function removeSymbols(model: MachOModel, edit: Edit): void {
  const { file, symbols, names } = model;
  const refuse = editError(file.source);
  const users = findUsers(model);
  const stripsSwift = edit.stripSwiftSymbols && file.header.flags & MH.DYLDLINK && hasSwift(model);
  const isKept = (row: number): boolean => {
    const type = symbols.types[row];
    const section = symbols.sectionNumbers[row];
    if (section > 0 && section <= file.sections().length && !model.sectionNumbers.has(section)) {
      if (!users.has(row)) return false;
      throw refuse`section ${nameOfSection(model, section)} cannot be removed: ${users.get(row)!} refers to its symbol ${names[row]}`;
    }
    if (users.has(row) || symbols.descriptions[row] & DESC.REFERENCED_DYNAMICALLY) return true;
    if (edit.keepUndefined && isUndefined(type)) return true;
    if (edit.stripAll || (edit.discardAll && !(type & N.EXT)) || (edit.stripDebug && type & N.STAB)) return false;
    return !(stripsSwift && /^_\$[sS]/.test(names[row]));
  };
  model.rows = model.rows.filter(isKept).sort((a, b) => groupOf(symbols.types[a]) - groupOf(symbols.types[b]));
}

/** Maps each referenced symbol to what refers to it. A relocation against a removed section is refused here. */
function findUsers(model: MachOModel): Map<number, ByteString> {
  const { file } = model;
  const refuse = editError(file.source);
  const indirectTable = asByteString('the indirect symbol table');
  const users = new Map(model.indirectSymbols.filter(namesSymbol).map((row) => [row, indirectTable]));
  for (const { fullName, relocations } of sectionsOf(model)) {
    forEachTarget(file, relocations, ({ isSymbol, index }) => {
      if (isSymbol && index >= model.symbols.count) {
        throw refuse`a relocation in ${fullName} names symbol ${index}, which does not exist`;
      }
      if (isSymbol) users.set(index, fullName);
      else if (!model.sectionNumbers.has(index)) {
        throw refuse`section ${nameOfSection(model, index)} cannot be removed: ${fullName} refers to it`;
      }
    });
  }
  return users;
}

function nameOfSection({ file }: MachOModel, number: number): ByteString {
  const { segment, name } = file.sections()[number - 1];
  return asByteString(`${segment},${name}`);
}

function hasSwift({ file }: MachOModel): boolean {
  const versionAt = IMAGE_INFO.swiftVersionAt[file.encoding.littleEndian ? 'little' : 'big'];
  return file.sections().some((section) => {
    const isImageInfo = section.name === '__objc_imageinfo' && /^__DATA(_CONST|_DIRTY)?$/.test(section.segment!);
    return isImageInfo && section.fileSize >= IMAGE_INFO.size && file.contents(section).read(versionAt, 1)[0] !== 0;
  });
}

function isUndefined(type: number): boolean {
  return (type & N.TYPE) === N.UNDF;
}
