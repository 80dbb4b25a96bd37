import { asByteString, type ByteSink, InputError, UnwritableError } from '../../bytes';
import { GUID_SIZE } from '../codeview/guid';
import { type TypeRecord, TYPES } from '../codeview/type-records';
import { type SymbolStreams, writeDbi } from './dbi-writer';
import type { InfoDescription, PdbDescription } from './description';
import { FixedStream } from './file';
import { PdbFeature, PdbVersion } from './info';
import { isBlockSize, NO_STREAM } from './msf';
import { DEFAULT_BLOCK_SIZE, MsfWriter } from './msf-writer';
import { StringTableWriter, writeInfo, writePublics, writeTpi } from './stream-writers';
import { STRING_TABLE_STREAM } from './string-table';
import { TPI_HEADER_SIZE, TpiVersion } from './tpi';

export const DEFAULT_INFO: InfoDescription = {
  age: 1,
  guid: Buffer.alloc(GUID_SIZE),
  signature: 0,
  version: PdbVersion.VC70,
  features: [],
};

/** Records that are already encoded. They replace the records of the description. */
export interface EncodedTypes {
  readonly types?: Iterable<Buffer>;
  readonly ids?: Iterable<Buffer>;
}

/** Throws an `InputError` that names `origin` if the description does not fit the format. */
export function writePdb(
  sink: ByteSink,
  description: PdbDescription,
  origin: string,
  encoded: EncodedTypes = {},
): void {
  try {
    build(description, encoded).writeTo(sink);
  } catch (error) {
    if (!(error instanceof UnwritableError)) throw error;
    throw new InputError({ file: origin }, `it cannot be written as a PDB: ${error.message}`);
  }
}

function build(description: PdbDescription, encoded: EncodedTypes): MsfWriter {
  const blockSize = description.msf?.superBlock?.blockSize ?? DEFAULT_BLOCK_SIZE;
  if (!isBlockSize(blockSize)) throw new UnwritableError(`${blockSize} is not a valid block size`);
  const msf = new MsfWriter(blockSize, Object.keys(FixedStream).length);
  const linkInfo = msf.add(Buffer.alloc(0));
  const strings = new StringTableWriter();
  for (const text of description.strings ?? []) strings.add(text);
  const symbols = addPublics(msf, description.publics);
  const tpi = (part: 'types' | 'ids'): Buffer =>
    writeTpi(
      msf,
      description[part]?.version ?? TpiVersion.VC80,
      encoded[part] ?? encode(description[part]?.records ?? []),
    );
  msf.set(FixedStream.Tpi, tpi('types'));
  if (description.dbi) msf.set(FixedStream.Dbi, writeDbi(msf, description.dbi, symbols, strings));
  const names = msf.add(strings.bytes());
  const ids = tpi('ids');
  msf.set(FixedStream.Ipi, ids);
  const info = description.info ?? DEFAULT_INFO;
  // Without this feature, readers would not look for the IDs.
  const features = new Set([...info.features, ...(ids.length > TPI_HEADER_SIZE ? [PdbFeature.VC140] : [])]);
  const namedStreams = new Map([
    [asByteString('/LinkInfo'), linkInfo],
    [STRING_TABLE_STREAM, names],
  ]);
  msf.set(FixedStream.Info, writeInfo({ ...info, features }, namedStreams));
  return msf;
}

function addPublics(msf: MsfWriter, described: PdbDescription['publics']): SymbolStreams {
  if (!described) return { globalsStream: NO_STREAM, publicsStream: NO_STREAM, symbolRecordStream: NO_STREAM };
  const { globals, publics, records } = writePublics(
    Array.from(described.records, (record) => {
      if (record.form !== 'PublicSym32') throw new UnwritableError('the publics may hold only S_PUB32 records');
      return record;
    }),
  );
  return { globalsStream: msf.add(globals), publicsStream: msf.add(publics), symbolRecordStream: msf.add(records) };
}

function* encode(records: Iterable<TypeRecord>): Generator<Buffer> {
  for (const record of records) yield TYPES.encode(record);
}
