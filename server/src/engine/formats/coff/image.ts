import { type ByteSource, type ByteString, Cursor, hex, InputError } from '../../bytes';
import type { OptionalHeader } from './header';
import { memorySize, type SectionHeader } from './sections';

/** This exceeds the longest symbol name from MSVC or clang, so one read finds the end of any name. */
const MAX_NAME_LENGTH = 1 << 16;
const TYPICAL_NAME_LENGTH = 256;

/** A PE file as the loader maps it: its tables point to one another by relative virtual address (RVA). */
export class PeImage {
  constructor(
    private readonly source: ByteSource,
    readonly header: OptionalHeader,
    private readonly sections: readonly SectionHeader[],
  ) {}

  address(rva: number): bigint {
    return BigInt.asUintN(64, this.header.imageBase + BigInt(rva));
  }

  /** Returns the RVA of a data directory, or undefined if the image lacks it. */
  directoryRva(index: number): number | undefined {
    return this.header.directories[index]?.rva || undefined;
  }

  /** Returns a cursor over a data directory, or undefined if the image lacks it. */
  directory(index: number, structure: string): Cursor | undefined {
    const rva = this.directoryRva(index);
    return rva === undefined ? undefined : this.at(rva, this.header.directories[index].size, structure);
  }

  at(rva: number, length: number, structure: string): Cursor {
    return Cursor.over(this.source, length > 0 ? this.locate(rva, structure).offset : 0, length, structure);
  }

  /** Yields the entries of a table, up to the all-zero entry that ends it. */
  *entries(rva: number, entrySize: number, structure: string): Generator<Cursor> {
    const { offset, available } = this.locate(rva, structure);
    for (let done = 0; done + entrySize <= available; done += entrySize) {
      const entry = Cursor.over(this.source, offset + done, entrySize, structure);
      if (entry.bytes.every((byte) => byte === 0)) return;
      yield entry;
    }
  }

  name(rva: number, structure: string): ByteString {
    const { offset, available } = this.locate(rva, structure);
    const read = (length: number): Cursor => Cursor.over(this.source, offset, Math.min(length, available), structure);
    const short = read(TYPICAL_NAME_LENGTH);
    return (short.bytes.includes(0) ? short : read(MAX_NAME_LENGTH)).cString();
  }

  private locate(rva: number, structure: string): { offset: number; available: number } {
    for (const section of this.sections) {
      const within = rva - section.virtualAddress;
      if (within >= 0 && within < Math.min(memorySize(section), section.sizeOfRawData)) {
        return { offset: section.pointerToRawData + within, available: section.sizeOfRawData - within };
      }
    }
    const { sizeOfHeaders } = this.header;
    if (rva >= 0 && rva < sizeOfHeaders) return { offset: rva, available: sizeOfHeaders - rva };
    throw new InputError({ file: this.source.name, structure }, `the file has no bytes for RVA ${hex(rva)}`);
  }
}
