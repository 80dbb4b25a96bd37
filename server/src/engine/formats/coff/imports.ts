import { type ByteSource, type ByteString, InputError } from '../../bytes';
import type { Import } from '../object-file';
import { Directory } from './constants';
import type { PeImage } from './image';

/** One DLL's entry in the import or delay-load directory. */
export interface ImportedLibrary {
  readonly name: ByteString;
  readonly delayed: boolean;
  readonly lookupTableRva: number;
  readonly addressTableRva: number;
  /** What to subtract from the table's pointers: Visual C++ 6 wrote addresses for delayed imports, not RVAs. */
  readonly bias: number;
}

const IMPORT_DESCRIPTOR_SIZE = 20;
const DELAY_DESCRIPTOR_SIZE = 32;
const DELAY_USES_RVAS = 1;
const BY_ORDINAL = 0x80;
const HINT_SIZE = 2;

export function readImportedLibraries(image: PeImage): ImportedLibrary[] {
  const libraries: ImportedLibrary[] = [];
  const direct = image.directoryRva(Directory.IMPORT);
  for (const entry of direct ? image.entries(direct, IMPORT_DESCRIPTOR_SIZE, 'import directory') : []) {
    const [lookupTable, , , nameRva, addressTableRva] = Array.from({ length: 5 }, () => entry.u32());
    if (nameRva === 0) break;
    const name = image.name(nameRva, 'import directory');
    // Borland's linker writes only the address table, which holds the same entries until the image is bound.
    libraries.push({ name, delayed: false, lookupTableRva: lookupTable || addressTableRva, addressTableRva, bias: 0 });
  }
  const delayed = image.directoryRva(Directory.DELAY_IMPORT);
  for (const entry of delayed ? image.entries(delayed, DELAY_DESCRIPTOR_SIZE, 'delay-load directory') : []) {
    const [attributes, name, , addressTable, nameTable] = Array.from({ length: 5 }, () => entry.u32());
    const base = Number(image.header.imageBase);
    const bias = attributes & DELAY_USES_RVAS || name < base ? 0 : base;
    libraries.push({
      name: image.name(name - bias, 'delay-load directory'),
      delayed: true,
      lookupTableRva: nameTable - bias,
      addressTableRva: addressTable - bias,
      bias,
    });
  }
  return libraries;
}

export function readImports(source: ByteSource, image: PeImage): Import[] {
  const structure = 'import lookup table';
  const entrySize = image.header.pe32Plus ? 8 : 4;
  const imports: Import[] = [];
  let bytesRead = 0;
  for (const { name: library, delayed, lookupTableRva, addressTableRva, bias } of readImportedLibraries(image)) {
    const common = delayed ? { library, detail: 'delay-loaded' } : { library };
    const first = imports.length;
    for (const entry of image.entries(lookupTableRva, entrySize, structure)) {
      const slot = image.address(addressTableRva + (imports.length - first) * entrySize);
      const byOrdinal = entry.bytes[entrySize - 1] & BY_ORDINAL;
      const name = byOrdinal ? '' : image.name(entry.u32() - bias + HINT_SIZE, 'hint/name table');
      imports.push(byOrdinal ? { name, ordinal: entry.u16(), slot, ...common } : { name, slot, ...common });
      bytesRead += entrySize + name.length;
      if (bytesRead > source.size) throw new InputError({ file: source.name, structure }, 'the tables overlap');
    }
  }
  return imports;
}
