// The custom sections that toolchains agree on: `linking`, `name`, `dylink.0` and `build_id`.
import type { ByteString, Cursor } from '../../bytes';
import {
  DYLINK_NEEDED,
  LINKING_VERSION,
  LinkingSubsection,
  NameSubsection,
  SYMBOL_KINDS,
  WasmSymbolFlag,
  type WasmSymbolKind,
} from './constants';
import { readName, readSubsections, readVector } from './values';

export interface WasmSymbol {
  readonly kind: WasmSymbolKind;
  readonly flags: number;
  /** This is undefined if the symbol takes the name of its import or section. */
  readonly name: ByteString | undefined;
  /** The index of the function, global, tag, table, section or data segment. */
  readonly index: number;
  /** The range that a defined data symbol takes in its segment. */
  readonly data?: { readonly offset: bigint; readonly size: bigint };
}

export interface LinkingSection {
  symbols: WasmSymbol[];
  segmentNames: ByteString[];
}

export interface DebugName {
  readonly kind: 'function' | 'global' | 'data';
  readonly index: number;
  readonly name: ByteString;
}

const NAMED_KINDS: Record<number, DebugName['kind'] | undefined> = {
  [NameSubsection.FUNCTION]: 'function',
  [NameSubsection.GLOBAL]: 'global',
  [NameSubsection.DATA_SEGMENT]: 'data',
};

export function readLinking(cursor: Cursor): LinkingSection {
  const version = cursor.uleb();
  if (version !== LINKING_VERSION) throw cursor.error(`version ${version} of the linking section is unknown`);
  const linking: LinkingSection = { symbols: [], segmentNames: [] };
  for (const [id, part] of readSubsections(cursor)) {
    if (id === LinkingSubsection.SYMBOL_TABLE) linking.symbols = readVector(part, 'symbols', () => readSymbol(part));
    if (id === LinkingSubsection.SEGMENT_INFO) {
      linking.segmentNames = readVector(part, 'segments', () => readSegmentName(part));
    }
  }
  return linking;
}

export function readDebugNames(cursor: Cursor): DebugName[] {
  return [...readSubsections(cursor)].flatMap(([id, part]) => {
    const kind = NAMED_KINDS[id];
    return kind ? readVector(part, 'names', () => ({ kind, index: part.uleb(), name: readName(part) })) : [];
  });
}

export function readNeeded(cursor: Cursor): ByteString[] {
  return [...readSubsections(cursor)].flatMap(([id, part]) =>
    id === DYLINK_NEEDED ? readVector(part, 'libraries', () => readName(part)) : [],
  );
}

/** The `dylink` section that came before `dylink.0` has the same list after the sizes of memory and table. */
export function readLegacyNeeded(cursor: Cursor): ByteString[] {
  for (let field = 0; field < 4; field++) cursor.uleb();
  return cursor.atEnd ? [] : readVector(cursor, 'libraries', () => readName(cursor));
}

/** The convention puts a length before the ID, but older tools leave it out. */
export function readBuildId({ bytes }: Cursor): Buffer {
  return bytes[0] === bytes.length - 1 ? bytes.subarray(1) : bytes;
}

function readSegmentName(cursor: Cursor): ByteString {
  const name = readName(cursor);
  cursor.uleb(); // Alignment.
  cursor.uleb(); // Flags.
  return name;
}

function readSymbol(cursor: Cursor): WasmSymbol {
  const code = cursor.u8();
  const kind = SYMBOL_KINDS[code];
  if (!kind) throw cursor.error(`symbol kind ${code} is unknown`);
  const flags = cursor.uleb();
  const defined = !(flags & WasmSymbolFlag.UNDEFINED);
  if (kind === 'data') {
    const name = readName(cursor);
    if (!defined) return { kind, flags, name, index: 0 };
    return { kind, flags, name, index: cursor.uleb(), data: { offset: cursor.bigUleb(), size: cursor.bigUleb() } };
  }
  const index = cursor.uleb();
  const named = kind !== 'section' && (defined || flags & WasmSymbolFlag.EXPLICIT_NAME);
  return { kind, flags, index, name: named ? readName(cursor) : undefined };
}
