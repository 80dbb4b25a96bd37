import { type ByteString, nameAt } from '../../bytes';
import { GUID_SIZE } from '../codeview/guid';
import { readHashTable } from './hash-table';
import type { MsfStream } from './msf';

/** The PDB info stream (stream 1), which identifies the build and lists the named streams. */
export interface InfoStream {
  readonly version: number;
  readonly signature: number;
  /** Tools that edit a PDB increase this age. An image refers to the DBI stream's age instead. */
  readonly age: number;
  readonly guid: Buffer;
  readonly namedStreams: ReadonlyMap<ByteString, number>;
  readonly nameMapSize: number;
  readonly features: readonly number[];
}

export const PdbVersion = {
  VC2: 19941610,
  VC4: 19950623,
  VC41: 19950814,
  VC50: 19960307,
  VC98: 19970604,
  VC70Dep: 19990604,
  VC70: 20000404,
  VC80: 20030901,
  VC110: 20091201,
  VC140: 20140508,
} as const;

export const PdbFeature = {
  VC110: PdbVersion.VC110,
  VC140: PdbVersion.VC140,
  NoTypeMerge: 0x4d544f4e,
  MinimalDebugInfo: 0x494e494d,
} as const;

export const INFO_HEADER_SIZE = 28;

export function readInfo(stream: MsfStream): InfoStream {
  const cursor = stream.cursor();
  const header = { version: cursor.u32(), signature: cursor.u32(), age: cursor.u32(), guid: cursor.take(GUID_SIZE) };
  const names = cursor.take(cursor.u32());
  const namedStreams = new Map(readHashTable(cursor).map(([offset, index]) => [nameAt(names, offset), index]));
  const nameMapSize = cursor.position - INFO_HEADER_SIZE;
  const known: number[] = Object.values(PdbFeature);
  const features: number[] = [];
  // Nothing that follows VC110 is a feature.
  while (cursor.remaining >= 4 && features.at(-1) !== PdbFeature.VC110) {
    const feature = cursor.u32();
    if (known.includes(feature)) features.push(feature);
  }
  return { ...header, namedStreams, nameMapSize, features };
}
