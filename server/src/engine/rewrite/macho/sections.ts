import { type ByteString, toText } from '../../bytes/byte-string';
import { alignUp } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import { VM_PROT } from '../../formats/macho/constants';
import { NAME_SIZE } from '../../formats/macho/sections';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import { checkReplacement, missingSection, refusal } from '../refusals';
import type { RewriteContext } from '../rewriter';
import { type Draft, type SectionDraft, type SegmentDraft, sectionsOf, segmentsOf } from './draft';
import { headersSize, LARGE_PAGE_SIZE } from './layout';

export function findSection(draft: Draft, name: ByteString): SectionDraft {
  const section = sectionsOf(draft).find(({ fullName }) => fullName === name);
  if (section) return section;
  splitName(draft, name);
  throw missingSection(draft.file.source, name);
}

export function removeSections(draft: Draft, edit: Edit): void {
  const named = nameMatcher(edit.removeSections);
  const only = nameMatcher(edit.onlySections);
  const stays = ({ fullName, header }: SectionDraft): boolean => {
    if (edit.onlySections?.length) return only(fullName);
    return !named(fullName) && !((edit.stripAll || edit.stripDebug) && header.segment === '__DWARF');
  };
  for (const segment of segmentsOf(draft)) segment.sections = segment.sections.filter(stays);
  draft.sectionNumbers.clear();
  sectionsOf(draft).forEach(({ number }, index) => draft.sectionNumbers.set(number!, index + 1));
}

/** The section goes at the end of its segment, which is made if there is none. */
export function addSection(draft: Draft, fullName: ByteString, contents: ByteSource, context: RewriteContext): void {
  const [segmentName, name] = splitName(draft, fullName);
  const segment =
    segmentsOf(draft).find(({ header }) => header.name === segmentName) ??
    addSegment(draft, segmentName, contents.size);
  const address = highest(
    segment.header.address,
    segment.sections.map(({ header }) => header.address + header.size),
  );
  const placement = { address, size: BigInt(contents.size), offset: 0, alignment: 0 };
  const header = {
    name,
    segment: segmentName,
    ...placement,
    relocationOffset: 0,
    relocationCount: 0,
    flags: 0,
    reserved: [0, 0],
  };
  const section = { fullName, header, contents, relocations: Buffer.alloc(0) };
  segment.sections.push(section);

  const sections = sectionsOf(draft);
  const later = new Set(sections.slice(sections.indexOf(section)).map(({ number }) => number));
  if (draft.rows.some((row) => later.has(draft.symbols.sectionNumbers[row]))) {
    const consequence = 'the symbols of later sections keep their old section numbers, as with LLVM';
    context.warn(
      `${draft.file.source.name}: after '${toText(fullName)}' is added, ${consequence}. A new segment avoids this`,
    );
  }
}

export function updateSection(draft: Draft, name: ByteString, contents: ByteSource): void {
  const section = findSection(draft, name);
  checkReplacement(draft.file.source, name, section.contents?.size ?? 0, contents);
  section.contents = contents;
}

function addSegment(draft: Draft, name: ByteString, size: number): SegmentDraft {
  const ends = segmentsOf(draft).map(({ header }) => header.address + header.memorySize);
  const protection = VM_PROT.READ | VM_PROT.WRITE | VM_PROT.EXECUTE;
  const address = highest(BigInt(headersSize(draft.file, draft.file.header.commandsSize)), ends);
  const memorySize = BigInt(alignUp(size, LARGE_PAGE_SIZE));
  const header = {
    name,
    address,
    memorySize,
    fileOffset: 0,
    fileSize: 0,
    maxProtection: protection,
    protection,
    flags: 0,
  };
  const segment = { header, sections: [] };
  draft.commands.push(segment);
  return segment;
}

function splitName({ file }: Draft, fullName: ByteString): string[] {
  const parts = fullName.split(',');
  if (parts.length === 2 && parts.every(({ length }) => length <= NAME_SIZE)) return parts;
  throw refusal(
    file.source,
  )`${fullName} is not a Mach-O section name: write SEGMENT,SECTION, each of at most ${NAME_SIZE} bytes`;
}

function highest(least: bigint, values: readonly bigint[]): bigint {
  return values.reduce((most, value) => (value > most ? value : most), least);
}
