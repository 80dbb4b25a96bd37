import type { ByteString } from '../../bytes';
import type { Export } from '../object-file';
import { Directory } from './constants';
import type { PeImage } from './image';

const STRUCTURE = 'export directory';
const DIRECTORY_SIZE = 40;
const ORDINAL_BASE_OFFSET = 16;

/** Returns the exports in the order of their ordinals. An address with several names is listed once for each name. */
export function readExports(image: PeImage): Export[] {
  const start = image.directoryRva(Directory.EXPORT);
  if (start === undefined) return [];
  const end = start + image.header.directories[Directory.EXPORT].size;
  const directory = image.at(start, DIRECTORY_SIZE, STRUCTURE).skip(ORDINAL_BASE_OFFSET);
  const [base, count, nameCount, addressesRva, namesRva, ordinalsRva] = Array.from({ length: 6 }, () =>
    directory.u32(),
  );

  const addresses = image.at(addressesRva, count * 4, 'export address table');
  const namePointers = image.at(namesRva, nameCount * 4, 'export name pointer table');
  const ordinals = image.at(ordinalsRva, nameCount * 2, 'export ordinal table');
  const namesOfSlot: (ByteString[] | undefined)[] = [];
  while (!ordinals.atEnd) (namesOfSlot[ordinals.u16()] ??= []).push(image.name(namePointers.u32(), STRUCTURE));

  const exports: Export[] = [];
  for (let slot = 0; slot < count; slot++) {
    const rva = addresses.u32();
    if (rva === 0) continue;
    // An address inside the directory is a string that names another DLL's export.
    const target =
      rva >= start && rva < end ? { forwardsTo: image.name(rva, STRUCTURE) } : { address: image.address(rva) };
    for (const name of namesOfSlot[slot] ?? ['']) exports.push({ name, ordinal: base + slot, ...target });
  }
  return exports;
}
