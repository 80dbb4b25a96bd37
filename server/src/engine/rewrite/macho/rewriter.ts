import { basename } from 'node:path';
import { type ByteSource, toByteString } from '../../bytes';
import type { Edit } from '../edit';
import { editError } from '../errors';
import type { RewriteContext, Rewriter } from '../rewriter';
import { loadMachO, sectionsOf } from './model';
import { checkMovable } from './link-edit';
import { addSection, findSection, removeSections, updateSection } from './sections';
import { signatureWarning } from './signature';
import { changeSymbols, removeSymbols } from './symbols';
import { writeMachO } from './writer';

export const machoRewriter: Rewriter = {
  format: 'Mach-O',
  // prettier-ignore
  accepts: [
    'stripAll', 'stripDebug', 'stripSwiftSymbols', 'discardAll', 'keepUndefined', 'removeSections', 'onlySections',
    'addSections', 'updateSections', 'dumpSections', 'localizeSymbols', 'globalizeSymbols', 'keepGlobalSymbols',
    'weakenSymbols', 'weaken', 'skipSymbols', 'renameSymbols',
  ],
  rewrite,
};

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const model = loadMachO(source);
  checkMovable(model.file);
  for (const { section, file } of edit.dumpSections ?? []) {
    const { contents } = findSection(model, section);
    if (!contents) throw editError(source)`section ${section} has no contents to dump`;
    context.emit(file, contents);
  }

  removeSections(model, edit);
  if (edit.stripAll) for (const section of sectionsOf(model)) section.relocations = Buffer.alloc(0);
  changeSymbols(model, edit);
  removeSymbols(model, edit);
  for (const { section, file } of edit.addSections ?? []) addSection(model, section, context.files.open(file), context);
  for (const { section, file } of edit.updateSections ?? []) updateSection(model, section, context.files.open(file));

  const warning = signatureWarning(model.file);
  if (warning) context.warn(`${source.name}: ${warning}`);
  return writeMachO(model, toByteString(basename(context.outputPath)));
}
