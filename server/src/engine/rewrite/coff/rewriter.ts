import { LITTLE_ENDIAN_64 } from '../../bytes/cursor';
import { type ByteSource, MemorySource } from '../../bytes/source';
import { debugLinkContents } from '../debug-link';
import type { Edit } from '../edit';
import { PERMISSIVE_FIELDS } from '../refusals';
import { doesNotApply, type RewriteContext, type Rewriter } from '../rewriter';
import { readDraft } from './draft';
import { checkAlignments, imageLoss } from './image';
import { addSection, findSection, keepOnlyDebug, removeSections, setFlags, updateSection } from './sections';
import { removeSymbols, renameSymbols } from './symbols';
import { writeDraft } from './writer';

/** For objects, bigobj files and PE images. */
export const coffRewriter: Rewriter = {
  format: 'COFF',
  // prettier-ignore
  accepts: [
    ...PERMISSIVE_FIELDS, 'preserveDates', 'stripAll', 'stripAllGnu', 'stripDebug', 'stripUnneeded', 'discardAll',
    'onlyKeepDebug', 'debugLink', 'removeSections', 'onlySections', 'addSections', 'updateSections', 'dumpSections',
    'sectionFlags', 'stripSymbols', 'stripUnneededSymbols', 'renameSymbols', 'subsystem',
  ],
  rewrite,
};

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const draft = readDraft(source);
  const { files } = context;
  const image = draft.file.header.optional;
  if (image) checkAlignments(draft.file, image);
  else if (edit.subsystem) throw doesNotApply(source, 'subsystem', 'relocatable objects');
  for (const { section, file } of edit.dumpSections ?? []) context.emit(file, findSection(draft, section).contents);

  removeSections(draft, edit);
  if (edit.onlyKeepDebug) keepOnlyDebug(draft);
  renameSymbols(draft, edit);
  removeSymbols(draft, edit);
  const flags = new Map(edit.sectionFlags?.map(({ section, value }) => [section, value]));
  for (const [section, value] of flags) setFlags(draft, section, value);
  for (const { section, file } of edit.addSections ?? [])
    addSection(draft, section, files.open(file), flags.get(section));
  for (const { section, file } of edit.updateSections ?? []) updateSection(draft, section, files.open(file));
  if (edit.debugLink !== undefined) {
    const link = new MemorySource(edit.debugLink, debugLinkContents(files, edit.debugLink, LITTLE_ENDIAN_64));
    addSection(draft, '.gnu_debuglink', link, ['debug', 'readonly']);
  }

  const loss = image && imageLoss(draft.file, image);
  if (loss) context.warn(`${source.name}: ${loss}`);
  return writeDraft(draft, edit.subsystem);
}
