import { type ByteSource, Cursor, InputError, MemorySource } from '../../bytes';
import type { MappingSections } from './records';
import { Since } from './version';

const MAGIC = 'llvmcovm';
/** The first version has the text `testdata` in place of a number, and does not record the size of its units. */
const Version = { First: 0x6174616474736574n, Second: 1n } as const;
const UNIT_HEADER_SIZE = 16;
const ALIGNMENT = 8;

/** Whether this is a mapping without its binary, as `llvm-cov convert-for-testing` writes it. */
export function isStandaloneMapping(source: ByteSource): boolean {
  return source.head(MAGIC.length).toString('latin1') === MAGIC;
}

/** The file holds the sections of a 64-bit little-endian binary: names, units and then function records. */
export function readStandaloneMapping(source: ByteSource): MappingSections {
  const file = source.name;
  const cursor = Cursor.over(source, 0, source.size, 'standalone coverage mapping').skip(MAGIC.length);
  const version = cursor.u64();
  if (version !== Version.First && version !== Version.Second)
    throw new InputError({ file }, `unknown version ${version} of a standalone coverage mapping`);
  const section = (size: number): ByteSource[] => [new MemorySource(file, cursor.take(size))];
  const namesSize = cursor.uleb();
  const namesAddress = cursor.bigUleb();
  const names = section(namesSize);
  const recordedSize = version === Version.Second ? cursor.uleb() : undefined;
  cursor.align(ALIGNMENT);
  const units = section(recordedSize ?? sizeOfUnits(cursor));
  const functions = cursor.atEnd ? [] : section(cursor.align(ALIGNMENT).remaining);
  return { file, encoding: { littleEndian: true, wordSize: 8 }, units, functions, names, namesAddress };
}

/** In the first version, separate function records follow a single unit. Without them, units fill the file. */
function sizeOfUnits(cursor: Cursor): number {
  const start = cursor.position;
  const filenamesSize = cursor.skip(4).u32();
  const version = cursor.skip(4).u32() + 1;
  cursor.seek(start);
  return version >= Since.SeparateRecords ? UNIT_HEADER_SIZE + filenamesSize : cursor.remaining;
}
