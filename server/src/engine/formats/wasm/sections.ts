import { asByteString, type ByteSource, type ByteString, Cursor } from '../../bytes';
import { checkSectionCount, type Section, type SectionKind } from '../object-file';
import { SECTION_TYPES, type SectionType } from './constants';
import { HEADER_SIZE } from './header';

export interface SectionHeader {
  readonly type: SectionType;
  /** A custom section has its own name. Any other section is named after its type. */
  readonly name: ByteString;
  /** The file offset of the section's ID byte. */
  readonly headerOffset: number;
  /** The file offset after the size field. That field may be padded, and a custom section's name follows it. */
  readonly payloadOffset: number;
  readonly offset: number;
  readonly size: number;
}

/** A header holds an ID byte and two LEB128 numbers: the size and the name's length. */
const MAX_HEADER_SIZE = 1 + 5 + 5;

export function readSectionHeaders(source: ByteSource): SectionHeader[] {
  const headers: SectionHeader[] = [];
  for (let at = HEADER_SIZE; at < source.size;) {
    const header = readSectionHeader(source, at);
    checkSectionCount(source, headers.push(header));
    at = header.offset + header.size;
  }
  return headers;
}

/** Tools give a place in a linked module as its file offset, and one in an object as an offset in its section. */
export function describeSection(header: SectionHeader, index: number, addressIsOffset: boolean): Section {
  const kind = kindOf(header);
  return {
    index,
    name: header.name,
    type: header.type,
    kind,
    allocated: kind === 'code' || kind === 'data',
    compressed: false,
    readable: kind === 'data',
    writable: kind === 'data',
    executable: kind === 'code',
    address: addressIsOffset ? BigInt(header.payloadOffset) : 0n,
    size: BigInt(header.size),
    alignment: 1,
    fileOffset: header.offset,
    fileSize: header.size,
  };
}

function readSectionHeader(source: ByteSource, headerOffset: number): SectionHeader {
  const structure = 'section header';
  const cursor = Cursor.over(source, headerOffset, Math.min(MAX_HEADER_SIZE, source.size - headerOffset), structure);
  const id = cursor.u8();
  const type = SECTION_TYPES[id];
  if (!type) throw cursor.error(`section type ${id} is unknown`);
  const size = cursor.uleb();
  const payloadOffset = headerOffset + cursor.position;
  source.check(payloadOffset, size, `${type} section`);
  if (type !== 'CUSTOM') {
    return { type, name: asByteString(type), headerOffset, payloadOffset, offset: payloadOffset, size };
  }

  const nameLength = cursor.uleb();
  const offset = headerOffset + cursor.position + nameLength;
  if (offset > payloadOffset + size) throw cursor.error("a custom section's name is longer than the section");
  const name = Cursor.over(source, offset - nameLength, nameLength, structure).string(nameLength);
  return { type, name, headerOffset, payloadOffset, offset, size: payloadOffset + size - offset };
}

function kindOf({ type, name }: SectionHeader): SectionKind {
  if (type === 'CODE') return 'code';
  if (type === 'DATA') return 'data';
  return name.startsWith('.debug_') ? 'debug' : 'metadata';
}
