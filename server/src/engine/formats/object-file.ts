import { type ByteSource, type ByteString, type Encoding, InputError, MAX_SECTIONS } from '../bytes';
import type { SymbolTable } from './symbol-table';

export type ObjectFormat = 'elf' | 'macho' | 'coff' | 'coff-import' | 'wasm' | 'bitcode';

/** An `import` is a short member of a Windows import library. */
export type ObjectKind = 'relocatable' | 'executable' | 'library' | 'debug' | 'core' | 'import' | 'other';

/** Whose conventions a file follows for linking and naming. Bitcode follows those of its target. */
export type Platform = 'darwin' | 'windows' | 'other';

/** Whether an image always runs at the addresses it was linked for, does so if they are free, or has no preference. */
export type Loading = 'fixed' | 'preferred' | 'anywhere';

const PAGE_SIZE = 4096n;

/**
 * The interface over all object formats. Its defaults suit a format that lacks the feature. Opening reads
 * only the headers. Each method decodes its table when first called, and throws an `InputError` for that table alone.
 */
export abstract class ObjectFile {
  abstract readonly format: ObjectFormat;
  /** LLVM's name for the format, such as `elf64-x86-64` or `Mach-O arm64`. */
  abstract readonly formatName: string;
  /** The name in a target triple, such as `x86_64`, `aarch64`, `arm` or `wasm32`, or else `unknown`. */
  abstract readonly architecture: string;
  abstract readonly kind: ObjectKind;
  abstract readonly encoding: Encoding;
  readonly platform: Platform = 'other';
  /** What the format puts before every C name. */
  readonly symbolPrefix: '' | '_' = '';
  /** The index of the first real symbol and section. It is 1 where each table starts with a null entry. */
  readonly firstIndex: 0 | 1 = 0;
  /** Whether symbols record their sizes. Where they do not, only a common symbol has one. */
  readonly hasSymbolSizes: boolean = false;
  /** Whether relocations are stored in sections of their own, and not between the sections. */
  readonly hasRelocationSections: boolean = false;
  /** Whether the format has a separate symbol table for the loader. A given file may still lack it. */
  readonly supportsDynamicSymbols: boolean = false;

  constructor(readonly source: ByteSource) {}

  get loading(): Loading {
    return this.imageBase() === 0n ? 'anywhere' : 'preferred';
  }

  /** The link-time address of the first loaded byte. */
  imageBase(): bigint {
    const segments = this.segments().filter(({ loaded, readable, executable }) => loaded && (readable || executable));
    const lowest = segments.reduce((low, { address }) => (address < low ? address : low), segments[0]?.address ?? 0n);
    return lowest - (lowest % PAGE_SIZE);
  }

  /** The file header's fields in order, for display. */
  abstract headers(): HeaderField[];

  abstract symbols(): SymbolTable;

  entry(): bigint | undefined {
    return undefined;
  }

  /** The GNU build ID, the Mach-O UUID, the CodeView GUID and age, or Wasm's `build_id`. */
  buildId(): Buffer | undefined {
    return undefined;
  }

  /** Whether the symbol table was removed. It is false where the format's headers do not show that. */
  isStripped(): boolean {
    return false;
  }

  /** Whether the file says that another file holds its debug info. */
  hasExternalDebugInfo(): boolean {
    return this.sections().some(({ name }) => name === '.gnu_debuglink' || name === 'external_debug_info');
  }

  segments(): readonly Segment[] {
    return [];
  }

  sections(): readonly Section[] {
    return [];
  }

  /** Returns a section's bytes, decompressed. The result is empty if the file stores none. */
  contents(_section: Section): ByteSource {
    return this.source.slice(0, 0);
  }

  /** The headers and tables that lie outside all sections, as far as the format says where they are. */
  metadataRanges(): MetadataRange[] {
    return [];
  }

  /** Returns the loader's symbol table, or undefined if the file has none. */
  dynamicSymbols(): SymbolTable | undefined {
    return undefined;
  }

  /** Returns what to add to a symbol of this `SymbolKind` to get its address in its section, if it has one. */
  symbolBase(_kind: number): bigint | undefined {
    return 0n;
  }

  /** Whether the linker keeps one copy if several objects define this row of `symbols()`, as with a COMDAT. */
  isMergedByLinker(_row: number): boolean {
    return false;
  }

  relocations(): readonly RelocationTable[] {
    return [];
  }

  neededLibraries(): ByteString[] {
    return [];
  }

  imports(): Import[] {
    return [];
  }

  exports(): Export[] {
    return [];
  }
}

/** Call this before allocating a file's section headers. */
export function checkSectionCount(source: ByteSource, count: number): void {
  if (count <= MAX_SECTIONS) return;
  throw new InputError({ file: source.name }, `${count} sections are past the limit of ${MAX_SECTIONS}`);
}

export interface HeaderField {
  readonly name: string;
  readonly value: string;
}

export interface MetadataRange {
  readonly name: string;
  readonly start: number;
  readonly size: number;
}

export interface Permissions {
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
}

/** A range that the loader maps or reads. */
export interface Segment extends Permissions {
  /** The segment's name, such as `__TEXT`, or its type, such as `LOAD`, if it has no name. */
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
  /** The section's position in `sections()`, which may differ from the format's own number. */
  readonly index: number;
  readonly name: ByteString;
  /** The name of the Mach-O segment that the section belongs to. */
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
  /** The number of bytes that the section takes in the file, which is 0 for zero-fill. */
  readonly fileSize: number;
}

/** One table of relocations, as columns. */
export interface RelocationTable {
  /** The name of the section or table that holds the relocations. */
  readonly name: ByteString;
  /** The index of the patched section. It is undefined if `offsets` are addresses in the loaded image. */
  readonly section: number | undefined;
  readonly count: number;
  readonly offsets: BigUint64Array;
  readonly types: Uint32Array;
  /** This is undefined if the addends are stored in the patched bytes. */
  readonly addends: BigInt64Array | undefined;
  /** The table that `symbols` indexes. */
  readonly symbolTable: SymbolTable | undefined;
  /** Each relocation's row in `symbolTable`, or -1 if it names no symbol. */
  readonly symbols: Int32Array;
  typeName(row: number): string;
  /** The symbol, section or other thing that a relocation refers to. Empty where there is none. */
  targetName(row: number): ByteString;
}

export interface Import {
  /** The name is empty for an import by ordinal. */
  readonly name: ByteString;
  readonly library?: ByteString;
  readonly ordinal?: number;
  /** The address that the loader writes the import's address to, in a format that has no relocation for that. */
  readonly slot?: bigint;
  /** Text that the format adds, such as a version, a kind or `weak`. */
  readonly detail?: string;
}

export interface Export {
  /** The name is empty for an export by ordinal. */
  readonly name: ByteString;
  readonly address?: bigint;
  readonly ordinal?: number;
  /** Where a forwarded or re-exported name leads. */
  readonly forwardsTo?: ByteString;
  readonly detail?: string;
}
