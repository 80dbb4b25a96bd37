// What must survive an edit, worked out from the options and the input alone. It repeats what the options mean on
// purpose: sharing the rewriters' rules would share their mistakes.
import { asByteString, type ByteString, Cursor } from '../../bytes';
import { append } from '../../collections/maps';
import { Directory, SectionFlag, StorageClass } from '../../formats/coff/constants';
import { DEBUG_ENTRY_SIZE } from '../../formats/coff/debug-directory';
import { CoffFile } from '../../formats/coff/file';
import { SHORT_NAME_SIZE } from '../../formats/coff/sections';
import { readRecord, symbolRecordSize } from '../../formats/coff/symbols';
import { SHF, SHN, SHT } from '../../formats/elf/constants';
import { ElfFile } from '../../formats/elf/file';
import type { ObjectFile, Section } from '../../formats/object-file';
import type { Edit } from '../edit';
import { nameMatcher, type NameTest } from '../names';
import type { FileRange } from './same-bytes';

/** A loaded section of the input that the output must have. */
export interface ExpectedSection {
  readonly section: Section;
  /** Its name in the output. */
  readonly name: ByteString;
  readonly keepsAddress: boolean;
  readonly keepsBytes: boolean;
}

type SectionTest = (section: Section) => boolean;

const ELF_RELOCATION_TYPES: readonly number[] = [SHT.REL, SHT.RELA, SHT.CREL];
const ELF_REBUILT_TYPES: readonly number[] = [SHT.NULL, SHT.SYMTAB, SHT.SYMTAB_SHNDX, SHT.GROUP];
/** These list symbols by number, for Control Flow Guard and SafeSEH. */
const COFF_SYMBOL_LISTS = /^\.(g(fids|iats|ljmp|ehcont)\$y|sxdata|llvm_addrsig)$/;
const COMDAT_SELECT_ASSOCIATIVE = 5;
const POINTER_TO_RAW_DATA = { offset: 24, size: 4 };

export function expectedSections(file: ObjectFile, edit: Edit): ExpectedSection[] {
  const isChanged = changeTest(edit);
  const isRemoved = removalTest(edit);
  const isNamedForRemoval: SectionTest = (section) => isRemoved(fullName(section));
  const isExpected =
    file instanceof ElfFile
      ? elfTest(file, edit, isNamedForRemoval)
      : file instanceof CoffFile
        ? coffTest(file, isNamedForRemoval)
        : (section: Section) => section.allocated && !isNamedForRemoval(section);
  // Only ELF's sections are renamed. The objects of an import library pass through, whatever the options.
  const { renameSections = [], allocSectionPrefix = '' } = file.format === 'elf' ? edit : {};
  const newNames = new Map(renameSections.map(({ from, to }) => [from, to]));
  const movers = (edit.sectionAddresses ?? []).map(({ sections }) => nameMatcher([sections]));
  return file
    .sections()
    .filter((section) => isExpected(section) && !isChanged(fullName(section)))
    .map((section) => ({
      section,
      name: asByteString(allocSectionPrefix + (newNames.get(section.name) ?? fullName(section))),
      keepsAddress: !movers.some((moves) => moves(section.name)),
      keepsBytes: !edit.onlyKeepDebug || section.type === 'NOTE',
    }));
}

/** Returns a test for the names that `--remove-section` gives, or that `--only-section` leaves out. */
export function removalTest({ removeSections, onlySections, keepSections }: Edit): NameTest {
  const [removed, only, kept] = [removeSections, onlySections, keepSections].map((list) => nameMatcher(list));
  return (name) => !kept(name) && (removed(name) || (!!onlySections?.length && !only(name)));
}

/** Returns the ranges of the input that hold file offsets. They are loaded with the rest, and change with the layout. */
export function layoutRanges(file: ObjectFile): FileRange[] {
  if (file instanceof ElfFile) {
    const { encoding, phoff, phentsize } = file.header;
    return [
      { offset: 0, size: encoding.wordSize === 8 ? 64 : 52 },
      { offset: phoff, size: phentsize * file.programHeaders().length },
    ];
  }
  const image = file instanceof CoffFile ? file.image : undefined;
  if (!image?.header.directories[Directory.DEBUG]?.size) return [];
  const directory = image.directory(Directory.DEBUG, 'debug directory');
  return Array.from({ length: Math.floor((directory?.remaining ?? 0) / DEBUG_ENTRY_SIZE) }, (_, entry) => ({
    offset: directory!.place.offset! + entry * DEBUG_ENTRY_SIZE + POINTER_TO_RAW_DATA.offset,
    size: POINTER_TO_RAW_DATA.size,
  }));
}

export function fullName({ segment, name }: Section): ByteString {
  return segment === undefined ? name : asByteString(`${segment},${name}`);
}

/** Returns a test for the sections that an option gives other contents, or flags that can add or drop contents. */
function changeTest(edit: Edit): NameTest {
  const overrides = [...(edit.updateSections ?? []), ...(edit.sectionFlags ?? []), ...(edit.sectionTypes ?? [])];
  const names = new Set(overrides.map(({ section }) => section));
  for (const { from, flags } of edit.renameSections ?? []) if (flags) names.add(from);
  const compressors = (edit.compressSections ?? []).map(({ sections }) => nameMatcher([sections]));
  return (name) => names.has(name) || compressors.some((compresses) => compresses(name));
}

function elfTest(file: ElfFile, edit: Edit, isNamedForRemoval: SectionTest): SectionTest {
  const headers = file.sectionHeaders();
  const sections = file.sections();
  const { shstrndx } = file.header;
  const nameTables = [
    shstrndx === SHN.XINDEX ? headers[0]?.link : shstrndx,
    headers.find(({ type }) => type === SHT.SYMTAB)?.link,
  ];
  const isKept = nameMatcher(edit.keepSections);
  // Stripping goes by name, even for a section that is loaded, such as Rust's .debug_gdb_scripts.
  const isStripped = (name: ByteString): boolean =>
    name.endsWith('.dwo') && (edit.stripDwo || edit.splitDwo !== undefined)
      ? true
      : !!(edit.stripDebug || edit.stripUnneeded) && /^\.(debug|gdb_index$)/.test(name);
  const stays: SectionTest = (section) =>
    section.allocated && !isNamedForRemoval(section) && (isKept(section.name) || !isStripped(section.name));
  return (section) => {
    const { type, flags, info } = headers[section.index];
    if (!(flags & SHF.ALLOC) || ELF_REBUILT_TYPES.includes(type) || nameTables.includes(section.index)) return false;
    if (type === SHT.NOTE && edit.removeNotes?.length) return false;
    // Relocations go with the section that they apply to.
    const target = ELF_RELOCATION_TYPES.includes(type) && info > 0 ? sections[info] : undefined;
    return stays(section) && (!target || stays(target));
  };
}

function coffTest(file: CoffFile, isNamedForRemoval: SectionTest): SectionTest {
  // An image has no COMDATs left, and all its sections are mapped.
  if (file.image) return (section) => !section.name.startsWith('.debug') && !isNamedForRemoval(section);
  const named = file.sections().filter(isNamedForRemoval);
  const removed = new Set(named.map(({ index }) => index));
  const associated = removed.size > 0 ? associatedSections(file) : undefined;
  for (const index of removed) associated?.get(index)?.forEach((each) => removed.add(each));
  return ({ allocated, index, name }) => allocated && !removed.has(index) && !COFF_SYMBOL_LISTS.test(name);
}

/** Maps the index of a section to those of the COMDAT sections that a linker drops with it. */
function associatedSections({ source, header, sectionHeaders }: CoffFile): Map<number, number[]> {
  const recordSize = symbolRecordSize(header);
  const size = header.pointerToSymbolTable === 0 ? 0 : header.numberOfSymbols * recordSize;
  const cursor = Cursor.over(source, header.pointerToSymbolTable, size, 'symbol table');
  const associated = new Map<number, number[]>();
  while (!cursor.atEnd) {
    const { storageClass, sectionNumber, numberOfAuxSymbols } = readRecord(cursor.skip(SHORT_NAME_SIZE), header.bigObj);
    const aux = cursor.sub(numberOfAuxSymbols * recordSize);
    const isComdat = (sectionHeaders[sectionNumber - 1]?.characteristics ?? 0) & SectionFlag.LNK_COMDAT;
    if (!isComdat || storageClass !== StorageClass.STATIC || aux.atEnd) continue;
    // These fields follow the length, two counts and the checksum.
    const [low, selection, high] = [aux.skip(12).u16(), aux.u8(), aux.skip(1).u16()];
    const leader = header.bigObj ? low + high * 0x10000 : low;
    if (selection === COMDAT_SELECT_ASSOCIATIVE) append(associated, leader - 1, sectionNumber - 1);
  }
  return associated;
}
