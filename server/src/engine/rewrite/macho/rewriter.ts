import { basename } from 'node:path';
import { toByteString } from '../../bytes/byte-string';
import type { ByteSource } from '../../bytes/source';
import type { Edit } from '../edit';
import { PERMISSIVE_FIELDS, refusal } from '../refusals';
import type { RewriteContext, Rewriter } from '../rewriter';
import { readDraft, sectionsOf } from './draft';
import { checkMovable } from './link-edit';
import { addSection, findSection, removeSections, updateSection } from './sections';
import { signatureLoss } from './signature';
import { changeSymbols, removeSymbols } from './symbols';
import { writeDraft } from './writer';

export const machoRewriter: Rewriter = {
  format: 'Mach-O',
  // prettier-ignore
  accepts: [
    ...PERMISSIVE_FIELDS, 'preserveDates', 'stripAll', 'stripDebug', 'stripSwiftSymbols', 'discardAll', 'keepUndefined',
    'removeSections', 'onlySections', 'addSections', 'updateSections', 'dumpSections', 'localizeSymbols',
    'globalizeSymbols', 'keepGlobalSymbols', 'weakenSymbols', 'weaken', 'skipSymbols', 'renameSymbols',
  ],
  rewrite,
};

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const draft = readDraft(source);
  checkMovable(draft.file);
  for (const { section, file } of edit.dumpSections ?? []) {
    const { contents } = findSection(draft, section);
    if (!contents) throw refusal(source)`section ${section} has no contents to dump`;
    context.emit(file, contents);
  }

  removeSections(draft, edit);
  if (edit.stripAll) for (const section of sectionsOf(draft)) section.relocations = Buffer.alloc(0);
  changeSymbols(draft, edit);
  removeSymbols(draft, edit);
  for (const { section, file } of edit.addSections ?? []) addSection(draft, section, context.files.open(file), context);
  for (const { section, file } of edit.updateSections ?? []) updateSection(draft, section, context.files.open(file));

  const loss = signatureLoss(draft.file);
  if (loss) context.warn(`${source.name}: ${loss}`);
  return writeDraft(draft, toByteString(basename(context.outputPath)));
}
