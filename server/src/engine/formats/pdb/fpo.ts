import { type FrameData, readFrameData, readToEnd } from '../codeview/subsections';
import { DebugStream } from './dbi';
import type { PdbFile } from './file';
import { type MsfStream, NO_STREAM } from './msf';

/** An `FPO_DATA` record, for unwinding an x86 function that omits its frame pointer. `FrameData` replaced it. */
export interface FpoData {
  readonly rvaStart: number;
  readonly codeSize: number;
  /** `locals` and `parameters` are sizes in 32-bit words. */
  readonly locals: number;
  readonly parameters: number;
  readonly prologSize: number;
  readonly savedRegisters: number;
  readonly hasSeh: boolean;
  readonly usesBasePointer: boolean;
  readonly frameType: number;
}

export function readOldFpo(pdb: PdbFile): FpoData[] | undefined {
  const cursor = open(pdb, DebugStream.Fpo)?.cursor();
  if (!cursor) return undefined;
  return readToEnd(cursor, () => {
    const sizes = {
      rvaStart: cursor.u32(),
      codeSize: cursor.u32(),
      locals: cursor.u32(),
      parameters: cursor.u16(),
      prologSize: cursor.u8(),
    };
    const bits = cursor.u8();
    return {
      ...sizes,
      savedRegisters: bits & 0x7,
      hasSeh: (bits & 0x8) !== 0,
      usesBasePointer: (bits & 0x10) !== 0,
      frameType: bits >> 6,
    };
  });
}

export function readNewFpo(pdb: PdbFile): FrameData[] | undefined {
  const cursor = open(pdb, DebugStream.NewFpo)?.cursor();
  return cursor && readFrameData(cursor);
}

function open(pdb: PdbFile, which: number): MsfStream | undefined {
  const index = pdb.dbi()?.debugStream(which) ?? NO_STREAM;
  return index === NO_STREAM ? undefined : pdb.msf.stream(index);
}
