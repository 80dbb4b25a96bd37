import { alignUp, type ByteSource, type ByteString } from '../../bytes';
import { append } from '../../collections/maps';
import { Directory, SectionFlag } from '../../formats/coff/constants';
import type { Edit, SectionFlag as FlagName } from '../edit';
import { nameMatcher } from '../names';
import { checkReplacement, missingSection, editError } from '../errors';
import { type CoffModel, type CoffSection, sectionAtRva } from './model';

const { CNT_CODE, CNT_INITIALIZED_DATA, MEM_DISCARDABLE, MEM_EXECUTE, MEM_READ, MEM_WRITE } = SectionFlag;
const ALIGN_MASK = 0xf00000;
const ALIGN_1BYTES = 0x100000;
const CHARACTERISTICS_OF_FLAG: Readonly<Partial<Record<FlagName, number>>> = {
  noload: SectionFlag.LNK_REMOVE,
  exclude: SectionFlag.LNK_REMOVE,
  debug: CNT_INITIALIZED_DATA | MEM_DISCARDABLE,
  code: CNT_CODE | MEM_EXECUTE,
  data: CNT_INITIALIZED_DATA,
  share: SectionFlag.MEM_SHARED,
};

export function findSection({ file, sections }: CoffModel, name: ByteString): CoffSection {
  const section = sections.find((each) => each.name === name);
  if (!section) throw missingSection(file.source, name);
  return section;
}

/** A section's symbols go with it. So do its associated COMDAT sections, if an option names it. */
export function removeSections(model: CoffModel, edit: Edit): void {
  const named = nameMatcher(edit.removeSections);
  const wanted = edit.onlySections?.length ? nameMatcher(edit.onlySections) : () => true;
  const stripsDebug = edit.stripDebug || edit.stripAll || edit.stripAllGnu || edit.stripUnneeded || edit.discardAll;
  const isStripped = (section: CoffSection): boolean =>
    stripsDebug === true && isDebug(section) && (section.header.characteristics & MEM_DISCARDABLE) !== 0;
  const removed = new Set(model.sections.filter((each) => !wanted(each.name) || named(each.name)));

  const associated = new Map<CoffSection, CoffSection[]>();
  for (const { section, leader } of model.symbols) {
    // After `ld -r`, a merged section is no COMDAT, though its symbols still say so.
    if (section && leader && section.header.characteristics & SectionFlag.LNK_COMDAT)
      append(associated, leader, section);
  }
  // Iterating over a Set also visits the items that the loop adds.
  for (const section of removed) associated.get(section)?.forEach((each) => removed.add(each));
  // Code and data never depend on debug info: a number that says so is stale.
  for (const section of model.sections) if (isStripped(section)) removed.add(section);
  model.sections = model.sections.filter((section) => !removed.has(section));
  model.symbols = model.symbols.filter(({ section }) => !section || !removed.has(section));
}

/** Code and data keep their headers, which a debugger needs, and lose their bytes. The build ID is kept. */
export function keepOnlyDebug(model: CoffModel): void {
  const directory = model.file.header.optional?.directories[Directory.DEBUG];
  const debugDirectorySection = directory?.size ? sectionAtRva(model, directory.rva) : undefined;
  for (const section of model.sections) {
    const isProgram = section.header.characteristics & (CNT_CODE | CNT_INITIALIZED_DATA);
    if (!isProgram || isDebug(section) || section.name === '.buildid' || section === debugDirectorySection) continue;
    replaceContents(section, section.contents.slice(0, 0));
    section.relocations = Buffer.alloc(0);
  }
}

export function setFlags({ sections }: CoffModel, name: ByteString, flags: readonly FlagName[]): void {
  for (const section of sections.filter((each) => each.name === name)) {
    const alignment = section.header.characteristics & ALIGN_MASK;
    section.header = { ...section.header, characteristics: (characteristicsOf(flags) | alignment) >>> 0 };
  }
}

/** Without flags, the section is plain data that gets no address. */
export function addSection(
  model: CoffModel,
  name: ByteString,
  contents: ByteSource,
  flags?: readonly FlagName[],
): void {
  const image = model.file.header.optional;
  const last = model.sections.at(-1)?.header;
  const memory = flags && {
    virtualSize: contents.size,
    virtualAddress: last ? alignUp(last.virtualAddress + last.virtualSize, image?.sectionAlignment ?? 1) : 0,
    sizeOfRawData: alignUp(contents.size, image?.fileAlignment ?? 1),
  };
  if (memory && memory.virtualAddress >= 2 ** 32)
    throw editError(model.file.source)`section ${name} would start beyond the 4 GiB that COFF can address`;
  const header = {
    ...(memory ?? { virtualSize: 0, virtualAddress: 0, sizeOfRawData: contents.size }),
    pointerToRawData: 0,
    pointerToRelocations: 0,
    pointerToLinenumbers: 0,
    numberOfRelocations: 0,
    numberOfLinenumbers: 0,
    characteristics: flags ? characteristicsOf(flags) : CNT_INITIALIZED_DATA | ALIGN_1BYTES,
  };
  model.sections.push({ name, header, contents, relocations: Buffer.alloc(0) });
}

export function updateSection(model: CoffModel, name: ByteString, contents: ByteSource): void {
  const section = findSection(model, name);
  checkReplacement(model.file.source, name, section.contents.size, contents);
  replaceContents(section, contents);
}

export function replaceContents(section: CoffSection, contents: ByteSource): void {
  section.contents = contents;
  section.header = { ...section.header, sizeOfRawData: contents.size };
}

function characteristicsOf(flags: readonly FlagName[]): number {
  let bits = flags.includes('readonly') ? MEM_READ : MEM_READ | MEM_WRITE;
  if (flags.includes('alloc') && !flags.includes('load')) bits |= SectionFlag.CNT_UNINITIALIZED_DATA;
  return flags.reduce((all, flag) => all | (CHARACTERISTICS_OF_FLAG[flag] ?? 0), bits) >>> 0;
}

function isDebug({ name }: CoffSection): boolean {
  return name.startsWith('.debug');
}
