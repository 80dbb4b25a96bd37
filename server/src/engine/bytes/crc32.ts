import { crc32 } from 'node:zlib';
import { copyInto } from './file-system';
import type { ByteSource } from './source';

const POLYNOMIAL = 0xedb88320;

let table: Int32Array | undefined;

/** zlib's CRC-32 of a source of any size, as `.gnu_debuglink` records it. */
export function crc32Of(source: ByteSource, initial = 0): number {
  // Node has it from version 20.15.
  const update = (crc32 as typeof crc32 | undefined) ?? updateByTable;
  let crc = initial;
  copyInto({ write: (bytes) => (crc = update(bytes, crc)) }, source);
  return crc;
}

function updateByTable(bytes: Uint8Array, crc: number): number {
  table ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? POLYNOMIAL ^ (value >>> 1) : value >>> 1;
    return value;
  });
  let state = ~crc;
  for (const byte of bytes) state = table[(state ^ byte) & 0xff] ^ (state >>> 8);
  return ~state >>> 0;
}
