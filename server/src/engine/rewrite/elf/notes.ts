import { alignUp, Cursor, SourceBuilder } from '../../bytes';
import { PT, SHT } from '../../formats/elf/constants';
import type { NoteKind } from '../edit';
import type { RewriteContext } from '../rewriter';
import type { ElfModel, ElfSection } from './model';

const HEADER_SIZE = 12;
const MIN_ALIGNMENT = 4;

/** An added note section must be empty, or hold exactly one note. */
export function checkNote(model: ElfModel, section: ElfSection): void {
  const { size, contents } = section;
  if (size === 0) return;
  const refuse = (reason: string): Error =>
    model.error(`${section} is not a note: ${reason}; --no-verify-note-sections adds it all the same`);
  if (size < HEADER_SIZE) throw refuse(`its ${size} bytes are fewer than a note's header`);
  const header = Cursor.over(contents, 0, HEADER_SIZE, 'note', model.identity.encoding);
  const stated = HEADER_SIZE + alignUp(header.u32(), MIN_ALIGNMENT) + alignUp(header.u32(), MIN_ALIGNMENT);
  if (stated !== size) throw refuse(`it has ${size} bytes, but its header calls for ${stated}`);
}

export function removeNotes(model: ElfModel, kinds: readonly NoteKind[], context: RewriteContext): void {
  if (model.segments.some(({ type }) => type === PT.NOTE)) {
    context.warn(`${model.name}: notes cannot be removed from segments`);
  }
  for (const section of model.sections) {
    if (section.type !== SHT.NOTE) continue;
    if (section.segment) context.warn(`${model.name}: ${section} is in a segment, so its notes stay`);
    else filterNotes(model, section, kinds);
  }
}

/** Any bytes after the last complete note are kept. */
function filterNotes(model: ElfModel, section: ElfSection, kinds: readonly NoteKind[]): void {
  const { contents, size } = section;
  const alignment = Math.max(section.alignment, MIN_ALIGNMENT);
  const cursor = Cursor.over(contents, 0, size, 'notes', model.inputEncoding);
  const kept = new SourceBuilder();
  let start = 0;
  while (start + HEADER_SIZE <= size) {
    const [ownerSize, descriptionSize, type] = [cursor.seek(start).u32(), cursor.u32(), cursor.u32()];
    const length = alignUp(HEADER_SIZE + ownerSize, alignment) + alignUp(descriptionSize, alignment);
    if (start + length > size) break;
    const owner = cursor.string(ownerSize).slice(0, -1);
    const isRemoved = kinds.some((kind) => kind.type === type && (kind.owner ?? owner) === owner);
    if (!isRemoved) kept.range(contents, start, length);
    start += length;
  }
  section.setContents(kept.range(contents, start).toSource(model.name));
}
