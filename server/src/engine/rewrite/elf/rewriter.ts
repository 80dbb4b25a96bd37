// The order of the steps is part of what the options mean: each sees what the earlier ones left.
import type { ByteSource } from '../../bytes';
import { SHF, SHT } from '../../formats/elf/constants';
import { FIELD_OPTIONS } from '../arguments/field-options';
import type { Edit, EditField } from '../edit';
import { writeBinary } from '../images/binary';
import { readIhex, writeIhex } from '../images/ihex';
import { writeSrec } from '../images/srec';
import type { RewriteContext, Rewriter } from '../rewriter';
import { elfTarget } from '../targets';
import { embedFile, imageOf, objectOf } from './images';
import { layOut, layOutDebugFile } from './layout';
import { loadElf } from './load';
import type { ElfModel, ElfSection } from './model';
import { removeNotes } from './notes';
import { markUses } from './relocations';
import { addDebugLink, addSections, changeCompression, dumpSections, updateSections } from './section-contents';
import { placeSections, renameSections, setFlagsAndTypes } from './section-headers';
import { removeSections, unwantedSections } from './section-removal';
import {
  addSymbols,
  changeSymbols,
  removeSymbolsOfRemovedSections,
  stripSymbols,
  type SymbolUsers,
} from './symbol-edits';
import { buildTables } from './tables';
import { assembleElf } from './write';

/** It also handles raw binary and Intel HEX input, which are converted to ELF objects first. */
export const elfRewriter: Rewriter = {
  format: 'ELF',
  accepts: (Object.keys(FIELD_OPTIONS) as EditField[]).filter((field) => field !== 'extractSections'),
  rewrite(source, edit, context) {
    if (edit.splitDwo === undefined) return rewrite(source, edit, context);
    const { inputFormat, outputTarget, allowBrokenLinks } = edit;
    context.emit(
      edit.splitDwo,
      rewrite(source, { inputFormat, outputTarget, allowBrokenLinks, extractDwo: true }, context),
    );
    return rewrite(source, { ...edit, stripDwo: true, extractDwo: false }, context);
  },
};

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const model = load(source, edit);
  Object.assign(model.identity, elfTarget(edit.outputTarget ?? ''));

  dumpSections(model, edit, context);
  removeSections(model, unwantedSections(model, edit), edit.allowBrokenLinks);
  changeCompression(model, edit);
  editSymbols(model, edit);
  editSections(model, edit, context);
  model.identity.entry = (edit.start ?? model.identity.entry) + (edit.startShift ?? 0n);

  if (edit.outputTarget === 'binary') return writeBinary(imageOf(model), edit, context);
  if (edit.outputTarget === 'ihex') return writeIhex(imageOf(model, 'ihex'), edit.linearRecords);
  if (edit.outputTarget === 'srec') return writeSrec(imageOf(model, 'srec'), context.outputPath);
  model.hasSectionHeaders &&= !edit.stripSections;
  if (model.hasSectionHeaders && !model.sectionNames) {
    throw model.error("the section headers cannot be written without the string table of the sections' names");
  }
  const nameOffsets = buildTables(model);
  if (model.hasSectionHeaders && model.symbolTable?.type === SHT.SYMTAB)
    context.noteDefinitions?.(model.symbols.definitions());
  return assembleElf(model, edit.onlyKeepDebug ? layOutDebugFile(model) : layOut(model), nameOffsets);
}

function load(source: ByteSource, edit: Edit): ElfModel {
  if (edit.inputFormat === 'binary') return embedFile(source, edit.newSymbolVisibility);
  return edit.inputFormat === 'ihex' ? objectOf(readIhex(source)) : loadElf(source, edit.extractPartition);
}

function editSymbols(model: ElfModel, edit: Edit): void {
  if (!model.symbolTable && !model.sections.some(({ role }) => role === 'relocations')) return;
  const users = symbolUsers(model);
  removeSymbolsOfRemovedSections(model, users);
  if (!model.symbolTable) return;
  changeSymbols(model, edit);
  stripSymbols(model, edit, users);
}

function symbolUsers(model: ElfModel): SymbolUsers {
  const users = new Array<ElfSection | undefined>(model.symbols.rowCount).fill(undefined);
  model.sections.forEach((section) => {
    if (section.role === 'relocations') markUses(model, section, users);
    if (section.role !== 'group' || !section.link) return;
    if (section.info >= users.length) throw model.error(`the signature of ${section} is a missing symbol`);
    users[section.info] ??= section;
  });
  return users;
}

function editSections(model: ElfModel, edit: Edit, context: RewriteContext): void {
  placeSections(model, edit);
  for (const section of edit.onlyKeepDebug ? model.sections : []) {
    if (section.flags & SHF.ALLOC && section.type !== SHT.NOTE) section.type = SHT.NOBITS;
  }
  if (edit.removeNotes?.length) removeNotes(model, edit.removeNotes, context);
  addSections(model, edit, context);
  updateSections(model, edit, context);
  if (edit.debugLink !== undefined) addDebugLink(model, edit.debugLink, context);
  if (edit.addSymbols?.length) addSymbols(model, edit.addSymbols, edit);
  setFlagsAndTypes(model, edit);
  renameSections(model, edit);
}
