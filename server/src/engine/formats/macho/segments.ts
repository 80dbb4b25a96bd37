import { type ByteString, type Cursor, nameAt } from '../../bytes';
import type { Segment } from '../object-file';
import { VM_PROT } from './constants';
import { NAME_SIZE, readSectionHeaders, type SectionHeader } from './sections';

export interface SegmentCommand {
  readonly name: ByteString;
  readonly address: bigint;
  readonly memorySize: bigint;
  readonly fileOffset: number;
  readonly fileSize: number;
  readonly maxProtection: number;
  readonly protection: number;
  readonly flags: number;
  readonly sections: readonly SectionHeader[];
}

export function readSegment(cursor: Cursor): SegmentCommand {
  const fields = {
    name: nameAt(cursor.take(NAME_SIZE), 0),
    address: cursor.word(),
    memorySize: cursor.word(),
    fileOffset: cursor.sizeWord(),
    fileSize: cursor.sizeWord(),
    maxProtection: cursor.u32(),
    protection: cursor.u32(),
  };
  const sectionCount = cursor.u32();
  return { ...fields, flags: cursor.u32(), sections: readSectionHeaders(cursor, sectionCount) };
}

export function describeSegment(command: SegmentCommand): Segment {
  const { name, address, memorySize, fileOffset, fileSize, protection } = command;
  return {
    name,
    // __PAGEZERO only reserves addresses.
    loaded: protection !== 0,
    readable: (protection & VM_PROT.READ) !== 0,
    writable: (protection & VM_PROT.WRITE) !== 0,
    executable: (protection & VM_PROT.EXECUTE) !== 0,
    address,
    loadAddress: address,
    memorySize,
    fileOffset,
    fileSize,
  };
}
