import type { ByteString } from '../bytes';
import type { NamePattern } from './names';

/**
 * What to do to a file, as plain data. A field that is absent, false or empty asks for nothing, so `{}` is a copy.
 * A Mach-O section is named `segment,section`.
 */
export interface Edit {
  /** Reads the input in this format, whatever its contents. */
  readonly inputFormat?: 'binary' | 'ihex';
  /** An image format or one of `ELF_TARGETS`. By default the output has the input's format. */
  readonly outputTarget?: string;
  readonly gapFill?: number;
  readonly padTo?: bigint;
  /** Intel HEX: uses no segment records (02 and 03). */
  readonly linearRecords?: boolean;
  /** Keeps the dates, owners and modes of archive members. */
  readonly realArchiveHeaders?: boolean;
  readonly preserveDates?: boolean;

  readonly stripAll?: boolean;
  readonly stripAllGnu?: boolean;
  readonly stripDebug?: boolean;
  readonly stripDwo?: boolean;
  readonly stripNonAlloc?: boolean;
  readonly stripSections?: boolean;
  readonly stripUnneeded?: boolean;
  readonly stripSwiftSymbols?: boolean;
  /** On a command line, this comes with `stripDebug` and `keepFileSymbols`. */
  readonly discardAll?: boolean;
  readonly discardLocals?: boolean;
  readonly onlyKeepDebug?: boolean;
  readonly extractDwo?: boolean;
  /** The file that gets the `.dwo` sections. */
  readonly splitDwo?: string;
  readonly extractMainPartition?: boolean;
  readonly extractPartition?: ByteString;
  readonly debugLink?: string;

  readonly removeSections?: readonly NamePattern[];
  readonly onlySections?: readonly NamePattern[];
  readonly keepSections?: readonly NamePattern[];
  readonly allowBrokenLinks?: boolean;
  readonly addSections?: readonly SectionFile[];
  readonly updateSections?: readonly SectionFile[];
  readonly dumpSections?: readonly SectionFile[];
  /** LLVM does this only for DirectX containers, so no format here accepts it. */
  readonly extractSections?: readonly SectionFile[];
  readonly renameSections?: readonly SectionRename[];
  readonly sectionFlags?: readonly SectionOverride<readonly SectionFlag[]>[];
  readonly sectionTypes?: readonly SectionOverride<number>[];
  readonly sectionAlignments?: readonly SectionOverride<bigint>[];
  /** The last entry that matches a section applies. */
  readonly sectionAddresses?: readonly AddressChange[];
  readonly loadAddressShift?: bigint;
  readonly allocSectionPrefix?: ByteString;
  readonly compressDebug?: Compression;
  readonly decompressDebug?: boolean;
  /** The last entry that matches a section applies. */
  readonly compressSections?: readonly CompressionChange[];
  readonly removeNotes?: readonly NoteKind[];
  readonly skipNoteCheck?: boolean;

  readonly stripSymbols?: readonly NamePattern[];
  readonly stripUnneededSymbols?: readonly NamePattern[];
  readonly keepSymbols?: readonly NamePattern[];
  readonly keepFileSymbols?: boolean;
  readonly keepUndefined?: boolean;
  readonly localizeSymbols?: readonly NamePattern[];
  readonly localizeHidden?: boolean;
  readonly globalizeSymbols?: readonly NamePattern[];
  readonly keepGlobalSymbols?: readonly NamePattern[];
  readonly weakenSymbols?: readonly NamePattern[];
  readonly weaken?: boolean;
  readonly skipSymbols?: readonly NamePattern[];
  readonly renameSymbols?: readonly Rename[];
  readonly symbolPrefix?: ByteString;
  readonly removeSymbolPrefix?: ByteString;
  /** The last entry that matches a symbol applies. */
  readonly symbolVisibilities?: readonly VisibilityChange[];
  readonly addSymbols?: readonly NewSymbol[];
  readonly newSymbolVisibility?: Visibility;

  readonly start?: bigint;
  /** Added to `start`, or else to the input's entry point. */
  readonly startShift?: bigint;
  readonly subsystem?: Subsystem;
}

export type EditField = keyof Edit;

export const IMAGE_FORMATS = ['binary', 'ihex', 'srec'] as const;
export const COMPRESSIONS = ['zlib', 'zstd'] as const;
/** In the order of ELF's numbers. */
export const VISIBILITIES = ['default', 'internal', 'hidden', 'protected'] as const;
// prettier-ignore
export const SECTION_FLAGS = [
  'alloc', 'load', 'noload', 'readonly', 'exclude', 'debug', 'code', 'data', 'rom', 'share', 'contents', 'merge',
  'strings', 'large',
] as const;

export type ImageFormat = (typeof IMAGE_FORMATS)[number];
export type Compression = (typeof COMPRESSIONS)[number];
export type Visibility = (typeof VISIBILITIES)[number];
export type SectionFlag = (typeof SECTION_FLAGS)[number];

export interface SectionFile {
  readonly section: ByteString;
  readonly file: string;
}

export interface SectionOverride<Value> {
  readonly section: ByteString;
  readonly value: Value;
}

export interface Rename {
  readonly from: ByteString;
  readonly to: ByteString;
}

export interface SectionRename extends Rename {
  readonly flags?: readonly SectionFlag[];
}

export interface AddressChange {
  readonly sections: NamePattern;
  /** Whether `value` is added to the address, and so may be negative. */
  readonly relative: boolean;
  readonly value: bigint;
}

export interface CompressionChange {
  readonly sections: NamePattern;
  readonly format: Compression | 'none';
}

export interface NoteKind {
  /** If this is absent, notes of any owner match. */
  readonly owner?: ByteString;
  readonly type: number;
}

export interface VisibilityChange {
  readonly symbols: readonly NamePattern[];
  readonly visibility: Visibility;
}

export interface NewSymbol {
  readonly name: ByteString;
  /** An absolute symbol has none. */
  readonly section?: ByteString;
  readonly value: bigint;
  readonly binding?: 'global' | 'local' | 'weak';
  readonly type?: 'file' | 'section' | 'object' | 'function' | 'indirect-function';
  readonly visibility?: Visibility;
}

export interface Subsystem {
  /** An `IMAGE_SUBSYSTEM_` number. */
  readonly id: number;
  readonly major?: number;
  readonly minor?: number;
}

/** Returns the fields of `edit` that request a change. */
export function requestedFields(edit: Edit): EditField[] {
  return (Object.keys(edit) as EditField[]).filter((field) => {
    const value = edit[field];
    return value !== undefined && value !== false && !(Array.isArray(value) && value.length === 0);
  });
}
