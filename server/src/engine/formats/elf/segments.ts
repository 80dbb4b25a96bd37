import { asByteString, type ByteSource, constantName, Cursor, InputError } from '../../bytes';
import type { Segment } from '../object-file';
import { MACHINE_PT, PF, PT } from './constants';
import type { ElfHeader } from './header';

export interface ProgramHeader {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: bigint;
  readonly physicalAddress: bigint;
  readonly fileSize: number;
  readonly memorySize: bigint;
  readonly alignment: bigint;
}

const ENTRY_SIZE = { 4: 32, 8: 56 };

export function readProgramHeaders(source: ByteSource, header: ElfHeader, count: number): ProgramHeader[] {
  if (header.phoff === 0 || count === 0) return [];
  const entrySize = ENTRY_SIZE[header.encoding.wordSize];
  if (header.phentsize !== entrySize) {
    const reason = `a program header takes ${entrySize} bytes, not ${header.phentsize}`;
    throw new InputError({ file: source.name, structure: 'ELF header' }, reason);
  }
  const cursor = Cursor.over(source, header.phoff, count * entrySize, 'program header table', header.encoding);
  return Array.from({ length: count }, () => readProgramHeader(cursor));
}

export function describeSegment(header: ProgramHeader, machine: number): Segment {
  return {
    name: asByteString(constantName({ ...PT, ...MACHINE_PT[machine] }, header.type)),
    loaded: header.type === PT.LOAD,
    readable: (header.flags & PF.R) !== 0,
    writable: (header.flags & PF.W) !== 0,
    executable: (header.flags & PF.X) !== 0,
    address: header.address,
    loadAddress: header.physicalAddress,
    memorySize: header.memorySize,
    fileOffset: header.offset,
    fileSize: header.fileSize,
  };
}

export function loadSegmentAt(headers: readonly ProgramHeader[], address: bigint): ProgramHeader | undefined {
  return headers.find(
    (header) => header.type === PT.LOAD && address >= header.address && address < header.address + header.memorySize,
  );
}

function readProgramHeader(cursor: Cursor): ProgramHeader {
  const wide = cursor.encoding.wordSize === 8;
  const type = cursor.u32();
  const wideFlags = wide ? cursor.u32() : undefined;
  return {
    type,
    offset: cursor.sizeWord(),
    address: cursor.word(),
    physicalAddress: cursor.word(),
    fileSize: cursor.sizeWord(),
    memorySize: cursor.word(),
    flags: wideFlags ?? cursor.u32(),
    alignment: cursor.word(),
  };
}
