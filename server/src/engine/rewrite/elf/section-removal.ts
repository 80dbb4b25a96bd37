import type { ByteString } from '../../bytes';
import { SHF, SHT } from '../../formats/elf/constants';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import type { ElfModel, ElfSection } from './model';
import { symbolSize } from './symbol-list';

export type SectionTest = (section: ElfSection) => boolean;

/** ARM's and RISC-V's build attributes, which Debian's tools read from stripped libraries. */
const SHT_ATTRIBUTES = 0x70000003;
const GNU_STRIPPED_TYPES: readonly number[] = [SHT.SYMTAB, SHT.REL, SHT.RELA, SHT.STRTAB];

/** Returns a test for the sections that `edit` asks to remove. */
export function unwantedSections(model: ElfModel, edit: Edit): SectionTest {
  const { sectionNames, symbolTable } = model;
  const named = nameMatcher(edit.removeSections);
  const only = edit.onlySections?.length ? nameMatcher(edit.onlySections) : undefined;
  const kept = nameMatcher(edit.keepSections);
  const isSymbolData: SectionTest = (section) => section === symbolTable || section === symbolTable?.link;
  const hasSymbols = (symbolTable?.size ?? 0) > symbolSize(model.inputEncoding);
  const keepsSymbols = hasSymbols && (edit.keepFileSymbols || edit.keepSymbols?.length);
  const isDispensable: SectionTest = (section) => !(section.flags & SHF.ALLOC) && section !== sectionNames;

  const rules: [wanted: unknown, removes: SectionTest][] = [
    [edit.removeSections?.length, ({ name }) => named(name)],
    [edit.stripDwo, isDwo],
    [edit.extractDwo, (section) => !isDwo(section) && section !== sectionNames],
    [edit.stripDebug || edit.stripUnneeded, ({ name }) => isDebugName(name)],
    [edit.stripSections, ({ segment }) => !segment],
    [edit.stripNonAlloc, (section) => isDispensable(section) && !section.segment],
    [edit.stripAll, (section) => isDispensable(section) && !section.segment && !survivesStripping(section)],
    [
      edit.stripAllGnu,
      (section) => isDispensable(section) && (GNU_STRIPPED_TYPES.includes(section.type) || isDebugName(section.name)),
    ],
    [edit.extractMainPartition || edit.extractPartition !== undefined, isOfAnotherPartition],
    [only, (section) => section !== sectionNames && !isSymbolData(section)],
  ];
  const active = rules.filter(([wanted]) => wanted).map(([, removes]) => removes);
  return (section) => {
    if ((keepsSymbols && isSymbolData(section)) || kept(section.name) || only?.(section.name)) return false;
    for (let rule = 0; rule < active.length; rule++) if (active[rule](section)) return true;
    return false;
  };
}

/**
 * Removes sections, along with their relocations and any groups that become empty. Their symbols are removed later, by
 * `removeSymbolsOfRemovedSections`.
 */
export function removeSections(model: ElfModel, isUnwanted: SectionTest, allowBrokenLinks = false): void {
  const { sections } = model;
  sections.forEach((section) => (section.removed = isUnwanted(section)));
  sections.forEach((section) => (section.removed ||= !!section.target?.removed));
  sections.forEach(pruneGroup);
  sections.forEach((section) => {
    if (!section.removed && section.link?.removed) unlink(model, section, allowBrokenLinks);
  });
  model.sections = sections.filter(({ removed }) => !removed);
  if (model.sectionNames?.removed) model.sectionNames = undefined;
  if (model.symbolTable?.removed) model.symbolTable = undefined;
}

export function isDebugName(name: ByteString): boolean {
  return name.startsWith('.debug') || name === '.gdb_index';
}

function pruneGroup(group: ElfSection): void {
  if (!group.members) return;
  group.members = group.members.filter(({ removed }) => !removed);
  group.removed ||= group.members.length === 0;
  if (group.removed) for (const member of group.members) member.flags &= ~SHF.GROUP;
}

function isDwo({ name }: ElfSection): boolean {
  return name.endsWith('.dwo');
}

function unlink(model: ElfModel, section: ElfSection, allowBrokenLinks: boolean): void {
  // A section such as .llvm_addrsig is invalid without the symbol table, and an `sh_link` of 0 marks it so.
  const isOptional = section.link === model.symbolTable && section.role !== 'relocations' && section.role !== 'group';
  if (!isOptional && !allowBrokenLinks) {
    throw model.error(`${section.link} cannot be removed, because ${section} links to it`);
  }
  section.link = undefined;
}

function survivesStripping({ name, type }: ElfSection): boolean {
  return name.startsWith('.gnu.warning') || name.startsWith('.gnu_debuglink') || type === SHT_ATTRIBUTES;
}

function isOfAnotherPartition({ type, flags, segment }: ElfSection): boolean {
  return type === SHT.LLVM_PART_EHDR || type === SHT.LLVM_PART_PHDR || (!!(flags & SHF.ALLOC) && !segment);
}
