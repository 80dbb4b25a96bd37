// Converts between ELF and the memory images that firmware is delivered as.
import { asByteString, type ByteSource, type ByteString, LITTLE_ENDIAN_64, toByteString } from '../../bytes';
import { ET, PT, SHF, SHT, STB, STT } from '../../formats/elf/constants';
import { type ImageFormat, VISIBILITIES, type Visibility } from '../edit';
import type { MemoryImage } from '../images/image';
import { ElfModel, ElfSection } from './model';
import { addSymbolTable } from './symbol-edits';
import { SymbolList } from './symbol-list';

/** Makes an object that holds the file as `.data`, with symbols for its start, end and size named after its path. */
export function embedFile(source: ByteSource, visibility: Visibility = 'default'): ElfModel {
  const model = emptyObject(source.name);
  const data = addData(model, asByteString('.data'), source);
  const stem = `_binary_${toByteString(source.name).replace(/[^A-Za-z0-9]/g, '_')}`;
  const size = BigInt(source.size);
  const common = { binding: STB.GLOBAL, type: STT.NOTYPE, visibility: VISIBILITIES.indexOf(visibility) };
  model.symbols.add({ ...common, name: asByteString(`${stem}_start`), section: data, value: 0n });
  model.symbols.add({ ...common, name: asByteString(`${stem}_end`), section: data, value: size });
  model.symbols.add({ ...common, name: asByteString(`${stem}_size`), section: undefined, value: size });
  return model;
}

/** Makes an object with a section for each part of the image. */
export function objectOf(image: MemoryImage): ElfModel {
  const model = emptyObject(image.name);
  model.identity.entry = image.entry;
  for (const { name, address, contents } of image.parts) {
    const section = addData(model, name, contents);
    section.address = address;
    section.inputOffset = 0;
  }
  return model;
}

/** Makes an image of the allocated sections that have contents, at their load addresses. */
export function imageOf(model: ElfModel, format: ImageFormat = 'binary'): MemoryImage {
  const loaded = model.sections.filter(({ flags, fileSize }) => flags & SHF.ALLOC && fileSize > 0);
  const parts = loaded.map((section) => {
    if (section.role !== 'plain') throw model.error(`${section} means nothing outside an ELF file, but is allocated`);
    return { name: section.name, address: loadAddress(model, section, format), contents: section.contents };
  });
  return { name: model.name, entry: BigInt.asUintN(64, model.identity.entry), parts };
}

/** Prefers a PT_LOAD segment: another segment can start at the same offset, with a less reliable physical address. */
function loadAddress({ segments }: ElfModel, section: ElfSection, format: ImageFormat): bigint {
  if (!section.segment) return section.address;
  const loaded = [section.segment, ...segments].find(
    ({ type, sections }) => type === PT.LOAD && sections.includes(section),
  );
  // As in LLVM, only a raw binary goes by a segment that is not loaded.
  if (!loaded && format !== 'binary') return section.address;
  const { physicalAddress, inputOffset } = loaded ?? section.segment;
  return BigInt.asUintN(64, physicalAddress + BigInt(section.offset - inputOffset));
}

function emptyObject(name: string): ElfModel {
  const identity = { osAbi: 0, abiVersion: 0, type: ET.REL, machine: 0, version: 1, flags: 0, entry: 0n };
  const model = new ElfModel(name, { ...identity, encoding: LITTLE_ENDIAN_64 }, () => new SymbolList());
  addSymbolTable(model);
  model.sectionNames = model.symbolTable!.link;
  return model;
}

function addData(model: ElfModel, name: ByteString, contents: ByteSource): ElfSection {
  const section = model.add(new ElfSection(name, SHT.PROGBITS).setContents(contents));
  section.flags = SHF.ALLOC | SHF.WRITE;
  return section;
}
