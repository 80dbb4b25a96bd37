import { alignUp, type ByteSource, type ByteString, toText } from '../../bytes';
import { VM_PROT } from '../../formats/macho/constants';
import { NAME_SIZE } from '../../formats/macho/sections';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';
import { checkReplacement, missingSection, editError } from '../errors';
import type { RewriteContext } from '../rewriter';
import { type MachOModel, type MachOSection, type MachOSegment, sectionsOf, segmentsOf } from './model';
import { headersSize, LARGE_PAGE_SIZE } from './layout';

export function findSection(model: MachOModel, name: ByteString): MachOSection {
  const section = sectionsOf(model).find(({ fullName }) => fullName === name);
  if (section) return section;
  splitName(model, name);
  throw missingSection(model.file.source, name);
}

export function removeSections(model: MachOModel, edit: Edit): void {
  const named = nameMatcher(edit.removeSections);
  const only = nameMatcher(edit.onlySections);
  const isKept = ({ fullName, header }: MachOSection): boolean => {
    if (edit.onlySections?.length) return only(fullName);
    return !named(fullName) && !((edit.stripAll || edit.stripDebug) && header.segment === '__DWARF');
  };
  for (const segment of segmentsOf(model)) segment.sections = segment.sections.filter(isKept);
  model.sectionNumbers.clear();
  sectionsOf(model).forEach(({ number }, index) => model.sectionNumbers.set(number!, index + 1));
}

/** The section goes at the end of its segment, which is made if there is none. */
export function addSection(
  model: MachOModel,
  fullName: ByteString,
  contents: ByteSource,
  context: RewriteContext,
): void {
  const [segmentName, name] = splitName(model, fullName);
  const segment =
    segmentsOf(model).find(({ header }) => header.name === segmentName) ??
    addSegment(model, segmentName, contents.size);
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

  const sections = sectionsOf(model);
  const later = new Set(sections.slice(sections.indexOf(section)).map(({ number }) => number));
  if (model.rows.some((row) => later.has(model.symbols.sectionNumbers[row]))) {
    const consequence = 'the symbols of later sections keep their old section numbers, as with LLVM';
    context.warn(
      `${model.file.source.name}: after '${toText(fullName)}' is added, ${consequence}. A new segment avoids this`,
    );
  }
}

export function updateSection(model: MachOModel, name: ByteString, contents: ByteSource): void {
  const section = findSection(model, name);
  checkReplacement(model.file.source, name, section.contents?.size ?? 0, contents);
  section.contents = contents;
}

function addSegment(model: MachOModel, name: ByteString, size: number): MachOSegment {
  const ends = segmentsOf(model).map(({ header }) => header.address + header.memorySize);
  const protection = VM_PROT.READ | VM_PROT.WRITE | VM_PROT.EXECUTE;
  const address = highest(BigInt(headersSize(model.file, model.file.header.commandsSize)), ends);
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
  model.commands.push(segment);
  return segment;
}

function splitName({ file }: MachOModel, fullName: ByteString): ByteString[] {
  const parts = fullName.split(',');
  if (parts.length === 2 && parts.every(({ length }) => length <= NAME_SIZE)) return parts;
  throw editError(
    file.source,
  )`${fullName} is not a Mach-O section name: write SEGMENT,SECTION, each of at most ${NAME_SIZE} bytes`;
}

function highest(floor: bigint, values: readonly bigint[]): bigint {
  return values.reduce((max, value) => (value > max ? value : max), floor);
}
