// Reads the standard sections, but only the parts that symbols and addresses depend on.
import type { ByteString, Cursor } from '../../bytes';
import { DataFlag, EXTERNAL_KINDS, type ExternalKind, LimitsFlag } from './constants';
import { readConstant, readLimits, readName, readVector, skipValueType } from './values';

export interface WasmImport {
  readonly module: ByteString;
  readonly field: ByteString;
  readonly kind: ExternalKind;
  /** Whether it is a memory with 64-bit addresses. */
  readonly memory64: boolean;
}

export interface WasmExport {
  readonly name: ByteString;
  readonly kind: ExternalKind;
  readonly index: number;
}

/** The bytes that one entry takes, counted from the start of its section's contents. */
export interface EntryRange {
  readonly offset: number;
  readonly size: number;
}

export interface WasmGlobal extends EntryRange {
  /** The initial value. It is undefined unless the initializer is a single integer constant. */
  readonly value: bigint | undefined;
}

/** The range covers the segment's bytes, without the entry's header. */
export interface DataEntry extends EntryRange {
  /** The segment's address in memory, or undefined if that is decided at run time. */
  readonly address: bigint | undefined;
}

export function readImports(cursor: Cursor): WasmImport[] {
  return readVector(cursor, 'imports', () => {
    const module = readName(cursor);
    const field = readName(cursor);
    const kind = readKind(cursor);
    if (kind === 'table' || kind === 'global') skipValueType(cursor);
    if (kind === 'global' || kind === 'tag') cursor.u8(); // Mutability, or the tag's attribute.
    if (kind === 'function' || kind === 'tag') cursor.uleb(); // The signature.
    const limits = kind === 'table' || kind === 'memory' ? readLimits(cursor) : 0;
    return { module, field, kind, memory64: kind === 'memory' && (limits & LimitsFlag.IS_64) !== 0 };
  });
}

export function readExports(cursor: Cursor): WasmExport[] {
  return readVector(cursor, 'exports', () => ({
    name: readName(cursor),
    kind: readKind(cursor),
    index: cursor.uleb(),
  }));
}

/** Returns the flags of each memory's limits. */
export function readMemories(cursor: Cursor): number[] {
  return readVector(cursor, 'memories', () => readLimits(cursor));
}

export function readGlobals(cursor: Cursor): WasmGlobal[] {
  return readVector(cursor, 'globals', () => {
    const offset = cursor.position;
    skipValueType(cursor);
    const value = readConstant(cursor.skip(1)); // After the mutability.
    return { offset, size: cursor.position - offset, value };
  });
}

/** A function's range starts at the size field before its body. */
export function readFunctions(cursor: Cursor): EntryRange[] {
  return readVector(cursor, 'functions', () => {
    const offset = cursor.position;
    cursor.skip(cursor.uleb());
    return { offset, size: cursor.position - offset };
  });
}

export function readData(cursor: Cursor): DataEntry[] {
  return readVector(cursor, 'data segments', () => {
    const flags = cursor.uleb();
    if (flags & DataFlag.HAS_MEMORY_INDEX) cursor.uleb();
    const address = flags & DataFlag.IS_PASSIVE ? undefined : readConstant(cursor);
    const size = cursor.uleb();
    return { address, size, offset: cursor.skip(size).position - size };
  });
}

function readKind(cursor: Cursor): ExternalKind {
  const code = cursor.u8();
  if (code >= EXTERNAL_KINDS.length) throw cursor.error(`the kind of import or export ${code} is unknown`);
  return EXTERNAL_KINDS[code];
}
