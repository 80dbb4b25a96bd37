import { type ByteSource, LITTLE_ENDIAN_64, MemorySource } from '../../bytes';
import { DEBUG_LINK_SECTION, debugLinkContents } from '../debug-link';
import type { Edit } from '../edit';
import { doesNotApply, type RewriteContext, type Rewriter } from '../rewriter';
import { loadCoff } from './model';
import { checkAlignments, droppedDataWarning } from './image';
import { addSection, findSection, keepOnlyDebug, removeSections, setFlags, updateSection } from './sections';
import { removeSymbols, renameSymbols } from './symbols';
import { writeCoff } from './writer';

/** For objects, bigobj files and PE images. */
export const coffRewriter: Rewriter = {
  format: 'COFF',
  // prettier-ignore
  accepts: [
    'stripAll', 'stripAllGnu', 'stripDebug', 'stripUnneeded', 'discardAll', 'onlyKeepDebug', 'debugLink',
    'removeSections', 'onlySections', 'addSections', 'updateSections', 'dumpSections', 'sectionFlags', 'stripSymbols',
    'stripUnneededSymbols', 'renameSymbols', 'subsystem',
  ],
  rewrite,
};

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const model = loadCoff(source);
  const { files } = context;
  const image = model.file.header.optional;
  if (image) checkAlignments(model.file, image);
  else if (edit.subsystem) throw doesNotApply(source, 'subsystem', 'relocatable objects');
  for (const { section, file } of edit.dumpSections ?? []) context.emit(file, findSection(model, section).contents);

  removeSections(model, edit);
  if (edit.onlyKeepDebug) keepOnlyDebug(model);
  renameSymbols(model, edit);
  removeSymbols(model, edit);
  const flags = new Map(edit.sectionFlags?.map(({ section, value }) => [section, value]));
  for (const [section, value] of flags) setFlags(model, section, value);
  for (const { section, file } of edit.addSections ?? [])
    addSection(model, section, files.open(file), flags.get(section));
  for (const { section, file } of edit.updateSections ?? []) updateSection(model, section, files.open(file));
  if (edit.debugLink !== undefined) {
    const link = new MemorySource(edit.debugLink, debugLinkContents(files, edit.debugLink, LITTLE_ENDIAN_64));
    addSection(model, DEBUG_LINK_SECTION, link, ['debug', 'readonly']);
  }

  const warning = image && droppedDataWarning(model.file, image);
  if (warning) context.warn(`${source.name}: ${warning}`);
  return writeCoff(model, edit.subsystem);
}
