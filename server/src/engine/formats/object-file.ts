import type { ByteString } from '../bytes/byte-string';
import type { Encoding } from '../bytes/cursor';
import { InputError } from '../bytes/error';
import { MAX_SECTIONS } from '../bytes/limits';
import type { ByteSource } from '../bytes/source';
import type { SymbolTable } from './symbol-table';

export type ObjectFormat = 'elf' | 'macho' | 'coff' | 'coff-import' | 'wasm' | 'bitcode';

export type ObjectKind = 'relocatable' | 'executable' | 'library' | 'debug' | 'core' | 'other';

/**
 * What every object format answers. Opening reads the headers alone; each method decodes its table when first called,
 * and throws an `InputError` for that table alone. A format's class adds what only that format has.
 */
export interface ObjectFile {
  readonly source: ByteSource;
  readonly format: ObjectFormat;
  /** As LLVM names it: `elf64-x86-64`, `Mach-O arm64`. */
  readonly formatName: string;
  /** As in a target triple: `x86_64`, `aarch64`, `arm`, `wasm32`, or `unknown`. */
  readonly architecture: string;
  readonly kind: ObjectKind;
  readonly encoding: Encoding;

  /** The file header's fields in order, for display. */
  headers(): HeaderField[];
  entry(): bigint | undefined;
  /** The GNU build ID, the Mach-O UUID, the CodeView GUID and age, or Wasm's `build_id`. */
  buildId(): Buffer | undefined;
  segments(): readonly Segment[];
  sections(): readonly Section[];
  /** A section's bytes, decompressed. Empty where the section has none in the file. */
  contents(section: Section): ByteSource;
  symbols(): SymbolTable;
  /** Undefined where the format has no such table. */
  dynamicSymbols(): SymbolTable | undefined;
  relocations(): readonly RelocationTable[];
  neededLibraries(): ByteString[];
  imports(): Import[];
  exports(): Export[];
}

/** Call it before a file's section headers are read. */
export function checkSectionCount(source: ByteSource, count: number): void {
  if (count <= MAX_SECTIONS) return;
  throw new InputError({ file: source.name }, `${count} sections are past the limit of ${MAX_SECTIONS}`);
}

export interface HeaderField {
  readonly name: string;
  readonly value: string;
}

export interface Permissions {
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
}

/** A range that the loader maps or reads. */
export interface Segment extends Permissions {
  /** Its name, or its type where it has no name: `__TEXT`, `LOAD`. */
  readonly name: ByteString;
  /** Whether it is mapped into memory, unlike a note or a marker. */
  readonly loaded: boolean;
  readonly address: bigint;
  /** Where its bytes are stored, which for firmware is flash. */
  readonly loadAddress: bigint;
  readonly memorySize: bigint;
  readonly fileOffset: number;
  readonly fileSize: number;
}

export type SectionKind = 'code' | 'data' | 'read-only' | 'zero-fill' | 'debug' | 'metadata';

export interface Section extends Permissions {
  /** Its position in `sections()`, which may differ from the format's own number. */
  readonly index: number;
  readonly name: ByteString;
  /** The segment that Mach-O names it by. */
  readonly segment?: ByteString;
  /** The format's own type: `PROGBITS`, `S_CSTRING_LITERALS`. */
  readonly type: string;
  readonly kind: SectionKind;
  /** Whether it takes memory when the program runs. */
  readonly allocated: boolean;
  readonly compressed: boolean;
  readonly address: bigint;
  readonly size: bigint;
  readonly alignment: number;
  readonly fileOffset: number;
  /** The bytes that it takes in the file: 0 for zero-fill. */
  readonly fileSize: number;
}

/** One run of relocations, as columns. */
export interface RelocationTable {
  /** The name of the section or table that holds them. */
  readonly name: ByteString;
  /** The index of the section that they patch. Undefined where `offsets` are addresses in the loaded image. */
  readonly section: number | undefined;
  readonly count: number;
  readonly offsets: BigUint64Array;
  readonly types: Uint32Array;
  /** Undefined where the addends are stored in the patched bytes. */
  readonly addends: BigInt64Array | undefined;
  /** The table that `symbols` indexes. */
  readonly symbolTable: SymbolTable | undefined;
  /** -1 where a relocation names no symbol. */
  readonly symbols: Int32Array;
  typeName(row: number): string;
  /** The symbol, section or other thing that a relocation refers to. Empty where there is none. */
  targetName(row: number): ByteString;
}

export interface Import {
  /** Empty for an import by ordinal. */
  readonly name: ByteString;
  readonly library?: ByteString;
  readonly ordinal?: number;
  /** Where the loader writes its address, in a format that has no relocation for that. */
  readonly slot?: bigint;
  /** A version, a kind, or `weak`: what the format adds. */
  readonly detail?: string;
}

export interface Export {
  /** Empty for an export by ordinal. */
  readonly name: ByteString;
  readonly address?: bigint;
  readonly ordinal?: number;
  /** Where a forwarded or re-exported name leads. */
  readonly forwardsTo?: ByteString;
  readonly detail?: string;
}
