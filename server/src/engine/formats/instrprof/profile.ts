import type { ByteString } from '../../bytes';
import { FunctionKeys } from './function-keys';
import type { TraceSample } from './record';
import type { ValueProfile } from './values';

/** The counts of one instrumented module, or of several merged. A raw file may hold more than one. */
export interface InstrProfile {
  readonly file: string;
  readonly form: 'raw' | 'indexed' | 'text';
  /** A text profile has no version. */
  readonly version: number | undefined;
  /** A set of `Variant` bits. */
  readonly variant: number;
  /** The build IDs in hexadecimal. */
  readonly buildIds: readonly string[];
  /** Raw profiles of one binary share this object, so that merging them is adding arrays. */
  readonly functions: FunctionTable;
  /** Fills `target` with `functions.counterTotal` counters, as pairs of 32-bit words with the low one first. */
  readCounters(target: Uint32Array): void;
  /** The MC/DC test vectors that ran: `functions.bitmapTotal` bytes. */
  readBitmap(): Uint8Array;
  /** The name of each row of `functions`. */
  readNames(): readonly ByteString[];
  readExtras(): ProfileExtras;
}

/** The data that profile-guided optimization needs and coverage does not. */
export interface ProfileExtras {
  /** The value profile of each row that has value sites. */
  readonly values: ReadonlyMap<number, ValueProfile>;
  readonly vtableNames: readonly ByteString[];
  readonly traces: TraceSample;
}

/** The upper half of a profile's version field. */
export const Variant = {
  LoopEntries: 1 << 23,
  IrLevel: 1 << 24,
  ContextSensitive: 1 << 25,
  EntryFirst: 1 << 26,
  DebugInfoCorrelated: 1 << 27,
  SingleByteCounters: 1 << 28,
  FunctionEntryOnly: 1 << 29,
  MemoryProfile: 1 << 30,
  Temporal: 1 << 31,
} as const;

/** Where each function's counters and bitmap bytes are. */
export class FunctionTable {
  readonly keys: FunctionKeys;
  readonly counterStarts: Uint32Array;
  readonly counterCounts: Uint32Array;
  readonly bitmapStarts: Uint32Array;
  readonly bitmapLengths: Uint32Array;
  /** Room for one profile's counters while it is added to a sum. All sums with this table share it. */
  scratchCounters: Uint32Array | undefined;

  constructor(
    capacity: number,
    readonly counterTotal: number,
    readonly bitmapTotal: number,
  ) {
    this.keys = new FunctionKeys(capacity);
    this.counterStarts = new Uint32Array(capacity);
    this.counterCounts = new Uint32Array(capacity);
    this.bitmapStarts = new Uint32Array(capacity);
    this.bitmapLengths = new Uint32Array(capacity);
  }

  equals(other: FunctionTable): boolean {
    const columns = ['counterStarts', 'counterCounts', 'bitmapStarts', 'bitmapLengths'] as const;
    const isSame = (column: (typeof columns)[number]): boolean =>
      Buffer.from(this[column].buffer).equals(Buffer.from(other[column].buffer));
    return this.keys.equals(other.keys) && columns.every(isSame);
  }
}

/** LLVM 18 gave each MC/DC decision whole bytes and numbered test vectors by their conditions' values. */
export function hasLlvm18Bitmaps({ form, version = Infinity }: Pick<InstrProfile, 'form' | 'version'>): boolean {
  return version < (form === 'raw' ? 10 : 12);
}

export function describeProfile({ form, version }: Pick<InstrProfile, 'form' | 'version'>): string {
  return version === undefined ? `${form} profile` : `${form} profile, version ${version}`;
}
